"""Measures, and writes each table into its place in the docs. Run nothing else meanwhile."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from dflp.files.raw.atomic import write_file
from dflp.report.tables import Rows, as_markdown
from dflp.validation.benchmarks import ablation, editor, overhead, proofs, published, relaxation, searches, sparse
from dflp.validation.benchmarks.halls import aisles
from dflp.validation.benchmarks.halls import bounds as hall_bounds
from dflp.validation.benchmarks.halls import searches as halls

# Each takes the docs folder, for its plots and plans, and returns a table.
STUDIES: dict[str, Callable[[Path], Rows]] = {
    "quality": searches.quality,
    "growth": searches.growth,
    "lines": sparse.lines,
    "sparse": sparse.sparse,
    "against-tabu": sparse.against_tabu,
    "first-run": sparse.first_run,
    "ablation": ablation.ablation,
    "small-gains": ablation.small_gains,
    "speed": searches.speed,
    "best-costs": published.best_costs,
    "qaplib": published.qaplib,
    "exact": proofs.exact,
    "twelves": proofs.twelves,
    "other-floors": proofs.other_floors,
    "bounds": proofs.bounds,
    "solve-gaps": relaxation.solve_gaps,
    "ten-minutes": relaxation.ten_minutes,
    "other-gaps": relaxation.other_gaps,
    "iteration-times": relaxation.iteration_times,
    "hall-costs": halls.costs,
    "hall-proofs": halls.proofs,
    "hall-agreement": halls.agreement,
    "hall-rules": halls.under_rules,
    "hall-bounds": hall_bounds.raw_claims,
    "hall-gaps": hall_bounds.published_gaps,
    "large-halls": halls.large,
    "aisles": aisles.plants,
    "double-rows": aisles.double_rows,
    "large-aisles": aisles.large,
    "editor": editor.editor,
    "overhead": overhead.overhead,
    "scaling": searches.scaling,
}


def main(
    names: Annotated[list[str], typer.Argument(help=f"Any of: {', '.join(STUDIES)}, results.")],
    docs: Annotated[Path, typer.Option(help="The folder whose pages are rewritten.")] = Path("docs"),
) -> None:
    """Published instances come from DFLP_DATA, or from where 'dflp fetch' puts them."""
    if unknown := set(names) - {*STUDIES, "results"}:
        raise typer.BadParameter(f"there is no study {min(unknown)}")
    for name in names:
        if name == "results":
            published.results_page(docs)
        else:
            print(table := as_markdown(STUDIES[name](docs)), flush=True)
            fill_in(docs / "benchmarks.md", name, table)


def fill_in(page: Path, name: str, table: str) -> None:
    slot = re.compile(f"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    text, count = slot.subn(lambda match: f"{match[1]}{table}\n{match[2]}", page.read_text(encoding="utf-8"))
    if count != 1:
        raise typer.BadParameter(f"{page} has no place marked <!-- {name} -->")
    write_file(page, text)


if __name__ == "__main__":
    typer.run(main)
