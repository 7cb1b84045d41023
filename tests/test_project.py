"""The project as a whole: the installed package, and the examples in the docs."""

import doctest
import importlib
import json
import re
import shlex
import subprocess
import sys

import pytest

from tests.support import ROOT, blocks, module_of, source_files, unpacked_wheel

# A hall has a plan only after some search, so `solve` is limited by a count. The others always have one.
BRIEFLY = {
    "solve": ("--iterations", "200"),
    **dict.fromkeys(("bound", "compare", "tradeoff"), ("--time-limit", "0.3")),
    "validate": ("--count", "2"),
    "bench": ("--runs", "1", "--time-limit", "0.05", "--bound-time", "0", "--no-validate"),
}


@pytest.mark.thorough
def test_docstring_examples():
    modules = [module_of(path) for path in source_files() if ">>>" in path.read_text(encoding="utf-8")]
    outcomes = [doctest.testmod(importlib.import_module(module)) for module in modules]
    assert (sum(outcome.failed for outcome in outcomes), len(outcomes) > 3) == (0, True)


@pytest.mark.thorough
@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        *(f"docs/{name}.md" for name in ("guide", "python", "formats", "spreadsheets", "halls", "semidefinite")),
    ],
)
def test_the_examples_in_the_docs(cli, write, page):
    """A csv or json block is saved under the name in backticks that ends the line before it."""
    text = (ROOT / page).read_text(encoding="utf-8")
    for name, content in re.findall(r"`([\w.]+)`:\n\n```(?:csv|json)\n(.*?)```", text, re.DOTALL):
        write(name, content)
    commands = [line for block in blocks(page, "sh") for line in block.splitlines() if line.startswith("dflp ")]
    for command in commands:
        arguments = shlex.split(command, comments=True)[1:]
        outcome = cli(*arguments, *BRIEFLY.get(arguments[0], ()))
        assert outcome.code == 0, f"{command}: {outcome.err}"
    names = {}
    for block in blocks(page, "python"):
        exec(re.sub(r"time_limit=\d+", "time_limit=1", block), names)
    assert commands or names


def test_links_in_the_docs_lead_somewhere():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    links = [
        page.parent / link for page in pages for link in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert (len(links) > 10, [link for link in links if not link.exists()]) == (True, [])


@pytest.mark.thorough
def test_the_wheel_holds_everything_and_runs_beside_a_users_own_modules(tmp_path, write):
    shipped = unpacked_wheel(tmp_path)
    assert {module_of(path).replace(".", "/") + ".py" for path in source_files()} | {
        *(f"dflp/report/{name}.html" for name in ("page", "parts", "style", "halls/style")),
        "dflp/data/instances.csv",
    } <= shipped
    assert {name.split("/")[0].split("-")[0] for name in shipped} == {"dflp"}
    for name in ("models", "heuristics", "validation", "data"):
        write(f"work/{name}.py", "raise SystemExit('the user’s own module was imported')")
    script = (
        "import sys; sys.path.insert(1, '../site'); import dflp.models as m; "
        "assert 'site' in m.__file__; import dflp.cli.main as c; c.main()"
    )
    arguments = ["solve", "gen-dense-n3-t2-s0", "--method", "mip", "--json"]
    outcome = subprocess.run(
        [sys.executable, "-c", script, *arguments], cwd=tmp_path / "work", capture_output=True, text=True
    )
    assert json.loads(outcome.stdout or "{}").get("status") == "optimal", outcome.stderr


@pytest.mark.parametrize("flags", [[], ["-S"]], ids=["editable", "plain"])
def test_of_a_checkout_only_the_four_folders_join_the_package(flags):
    """-S keeps the editable install out, as after a plain 'pip install .' when Python starts in the checkout."""
    names = sorted({path.stem for path in ROOT.iterdir() if path.stem.isidentifier()} - {"__pycache__"})
    script = f"import importlib.util as u; print(*(name for name in {names} if u.find_spec('dflp.' + name)))"
    found = subprocess.check_output([sys.executable, *flags, "-c", script], cwd=ROOT, text=True)
    assert found.split() == ["data", "heuristics", "models", "validation"]
