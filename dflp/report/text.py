"""A plan on the terminal. Names are only ever passed as Text, which Rich does not take for markup."""

from collections.abc import Iterator
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from dflp.problem.checks import Array
from dflp.problem.cost import previous_layouts
from dflp.problem.instance import Instance
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.rectangles.instance import HallInstance
from dflp.problem.result import Costs, Result, money, printable, why_unproven
from dflp.report.accounts import closeness_score
from dflp.report.drawing import Drawing, drawing_of
from dflp.report.hall_text import HallText

_MOST_DRAWN_CELLS = 4000  # over all periods


def plan_text(instance: EitherInstance, layouts: Any, width: int) -> Iterator[RenderableType]:
    plan, costs = problem_of(instance).checked(layouts)
    if instance.name:
        yield Text(printable(instance.name), style="bold")
    if isinstance(instance, HallInstance):
        yield from _hall_periods(instance, plan, costs)
    elif instance.n_locations * instance.n_periods <= _MOST_DRAWN_CELLS:
        yield from _periods(instance, plan, costs, width)
    else:
        yield Text("The plan is too large to draw here; save it with -o or --report.")
    yield Text()
    figures = {
        "Handling cost": costs.handling_cost,
        **({"  of which ratings": score} if (score := closeness_score(instance, plan)) else {}),
        "Rearrangement cost": costs.rearrangement_cost,
        "Total cost": costs.cost,
    }
    for label, figure in figures.items():
        yield Text(
            f"{label:<20}{money(figure):>{len(money(costs.cost)) + 4}}", style="bold" if label == "Total cost" else ""
        )


def _heading(instance: EitherInstance, period: int, costs: Costs, moved: int, remark: str = "") -> Text:
    moves = f", {moved} moved for {money(costs.rearrangement_by_period[period])}" if moved else remark
    return Text(
        f"\nPeriod {printable(instance.periods[period])}: handling {money(costs.handling_by_period[period])}{moves}"
    )


def _hall_periods(instance: HallInstance, plan: Array, costs: Costs) -> Iterator[RenderableType]:
    has_moved = problem_of(instance).has_moved(plan)
    for period, layout in enumerate(plan):
        is_new = not period or has_moved[period].any() or (layout.any(axis=1) != plan[period - 1].any(axis=1)).any()
        yield _heading(instance, period, costs, has_moved[period].sum(), "" if is_new else ", in the same layout")
        if is_new:
            yield HallText(instance, layout, has_moved[period])
    if has_moved.any():
        yield Text("* moved at the start of the period", style="dim")


def _periods(instance: Instance, plan: Array, costs: Costs, width: int) -> Iterator[RenderableType]:
    drawing = drawing_of(instance)
    has_moved = plan != previous_layouts(instance, plan)
    for period, layout in enumerate(plan):
        yield _heading(instance, period, costs, has_moved[period].sum())
        labels = [Text(".", style="dim") for _ in instance.locations]
        for name, location, moved in zip(instance.departments, layout, has_moved[period], strict=True):
            labels[location] = Text(printable(name) + " *" * bool(moved), style="bold yellow" if moved else "")
        if drawing.is_schematic:
            labels = [
                Text.assemble((f"{printable(name)}: ", "dim"), label)
                for name, label in zip(instance.locations, labels, strict=True)
            ]
        yield _floor(drawing, labels, width)
    if has_moved.any():
        yield Text("* moved at the start of the period", style="dim")


def _floor(drawing: Drawing, labels: list[Text], width: int) -> RenderableType:
    grid = [
        [Text("#" if (row, column) in drawing.blocked else "", style="dim") for column in range(drawing.columns)]
        for row in range(drawing.rows)
    ]
    for (row, column), label in zip(drawing.cells, labels, strict=True):
        grid[row][column] = label
    if drawing.columns * (min(max(cell_len(label.plain) for label in labels), 6) + 3) > width:
        return Text("\n").join(Text(" | ").join(row) for row in grid)
    table = Table(box=box.SQUARE, show_header=False, show_lines=True)
    for _ in range(drawing.columns):
        table.add_column(justify="center", overflow="fold")
    for row_labels in grid:
        table.add_row(*row_labels)
    return table


def outcome_text(result: Result) -> Iterator[RenderableType]:
    if len(result.runs) > 1:
        costs = f"best {money(result.cost)}, mean {money(result.mean_cost)}, worst {money(result.worst_cost)}"
        yield Text(f"{len(result.runs)} runs: {costs}; mean time {result.mean_seconds:.2f} s")
    proof = ""
    if result.status != "optimal" and result.lower_bound is not None:
        proof = f"; proven gap {result.gap:.2%} (no plan costs less than {money(result.lower_bound)})"
    yield Text(f"Status: {result.status}{proof}{why_unproven(result)}")
    yield Text(
        f"Method: {result.method}, seed {result.seed}, {result.iterations:,} iterations, {result.seconds:.2f} s",
        style="dim",
    )
