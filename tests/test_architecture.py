"""Holds the source to the table in docs/architecture.md. Imports in functions, and those for types alone, count too."""

import ast
import re

import networkx as nx

from dflp.kernels.cache import WATCHED
from tests.support import ROOT, module_of, source_files

FILES = {module_of(path).removesuffix(".__init__"): path for path in source_files()}


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            names = {f"{node.module}.{alias.name}" for alias in node.names} - {"dflp.__version__"}
            yield from (name if name in FILES else node.module for name in names)


IMPORTS = nx.DiGraph({module: list(set(imported_by(path)) & FILES.keys()) for module, path in FILES.items()})


def folder_of(module):
    return "dflp/cli/" if module == "dflp.__main__" else f"{FILES[module].parent.relative_to(ROOT).as_posix()}/"


def may_import():
    """From each folder to those in its row."""
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    graph = nx.DiGraph()
    for folder, lower in re.findall(r"^\| `(\S*/)` \| .* \| (.*) \|$", page, re.MULTILINE):
        graph.add_edges_from((folder, other) for other in re.findall("`(.*?)`", lower))
    return graph


def test_the_table_has_every_folder_and_no_circle():
    assert set(may_import()) == set(map(folder_of, FILES))
    assert list(nx.simple_cycles(may_import())) == []


def test_imports_follow_the_table():
    allowed = nx.transitive_closure(may_import(), reflexive=True)
    allowed.add_edges_from([(folder, "dflp/problem/halls/") for folder in allowed.predecessors("dflp/problem/")])
    assert IMPORTS.has_edge("dflp.solving.solver", "dflp.solving.methods")
    assert [edge for edge in IMPORTS.edges if not allowed.has_edge(*map(folder_of, edge))] == []


def test_no_modules_import_each_other_in_a_circle():
    assert [group for group in nx.strongly_connected_components(IMPORTS) if len(group) > 1] == []


def test_a_run_is_told_nothing_of_layouts():
    running = [module for module in FILES if folder_of(module) == "dflp/running/"]
    known = {other.removeprefix("dflp.problem.") for _, other in IMPORTS.out_edges(running) if other not in running}
    assert known == {"checks", "errors", "loading", "proofs", "result"}


def test_the_kernel_cache_watches_all_that_a_kernel_imports():
    compiled = set(IMPORTS.predecessors("dflp.kernels.compiler"))
    reached = compiled.union(*(nx.descendants(IMPORTS, module) for module in compiled))
    assert {module.split(".")[1] for module in reached} == set(WATCHED)


def test_each_folder_says_where_to_start_reading():
    for folder in set(map(folder_of, FILES)):
        introduction = ast.get_docstring(ast.parse((ROOT / folder / "__init__.py").read_text(encoding="utf-8")))
        assert "Start with" in introduction, folder
        named = re.findall(r"\b\w+(?:\.py|/(?!\w))|docs/\w+\.md", introduction)
        assert [name for name in named if not ((ROOT / folder / name).exists() or (ROOT / name).exists())] == []


def test_the_tests_have_the_same_folders():
    tested = {path.parent.relative_to(ROOT / "tests").as_posix() for path in (ROOT / "tests").glob("*/**/test_*.py")}
    assert tested == {folder.removeprefix("dflp/").rstrip("/") for folder in map(folder_of, FILES)} - {""}
