"""Holds the source to docs/architecture.md. Imports in functions, and those for types alone, count too."""

import ast
import re

import networkx as nx

from dflp.kernels.cache import WATCHED
from dflp.models.halls import model, packing_bound
from dflp.problem.halls.distances import DRIVEN, METRICS
from tests.support import ROOT, module_of, source_files

FILES = {module_of(path).removesuffix(".__init__"): path for path in source_files()}
TREES = {module: ast.parse(path.read_text(encoding="utf-8")) for module, path in FILES.items()}
PAGE = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
KINDS = {"Instance", "HallInstance", "EqualAreas", "HallProblem"}


def imported_by(module):
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            names = {f"{node.module}.{alias.name}" for alias in node.names} - {"dflp.__version__"}
            yield from (name if name in FILES else node.module for name in names)


IMPORTS = nx.DiGraph({module: list(set(imported_by(module)) & FILES.keys()) for module in FILES})


def path_of(module):
    return FILES[module].relative_to(ROOT).as_posix()


def folder_of(module):
    return "dflp/cli/" if module == "dflp.__main__" else path_of(module).rpartition("/")[0] + "/"


def may_import():
    """From each folder to those in its row."""
    graph = nx.DiGraph()
    for folder, lower in re.findall(r"^\| `(\S*/)` \| .* \| (.*) \|$", PAGE, re.MULTILINE):
        graph.add_edges_from((folder, other) for other in re.findall("`(.*?)`", lower))
    return graph


LAYERS = may_import()


def layer_of(folder):
    return folder if folder in LAYERS else re.sub("(halls|locations|aisles)/$", "", folder)


def modules_with(is_found):
    """A module's path for each of its nodes that is found."""
    return sorted(path_of(module) for module, tree in TREES.items() for node in ast.walk(tree) if is_found(node))


def words_in(node):
    return {getattr(part, "id", None) or getattr(part, "attr", None) for part in ast.walk(node)}


def asks_for_the_kind(node):
    if isinstance(node, ast.MatchClass):
        return bool(words_in(node.cls) & KINDS)
    if isinstance(node, ast.Compare):
        return "type" in words_in(node) and bool(words_in(node) & KINDS)
    name = getattr(getattr(node, "func", None), "id", None)
    if name in ("hasattr", "getattr"):
        return getattr(node.args[1], "value", None) in ("hall", "areas", "locations", "distances")
    return name in ("isinstance", "issubclass") and bool(words_in(node.args[1]) & KINDS)


def test_the_table_has_every_folder_and_no_circle():
    assert set(LAYERS) == {layer_of(folder_of(module)) for module in FILES}
    assert list(nx.simple_cycles(LAYERS)) == []


def test_imports_follow_the_table():
    allowed = nx.transitive_closure(LAYERS, reflexive=True)
    assert IMPORTS.has_edge("dflp.solving.solver", "dflp.solving.methods")
    assert [edge for edge in IMPORTS.edges if not allowed.has_edge(*(layer_of(folder_of(end)) for end in edge))] == []


def test_no_modules_import_each_other_in_a_circle():
    assert [group for group in nx.strongly_connected_components(IMPORTS) if len(group) > 1] == []


def test_only_one_line_asks_for_the_kind_of_floor():
    assert modules_with(asks_for_the_kind) == ["dflp/problem/kinds.py"]


def test_the_page_lists_every_table_by_kind():
    def makes_a_table(node):
        return isinstance(node, ast.Call) and "ByKind" in words_in(node.func)

    listed = re.findall(r"^\| `(\S*\.py)` \|", PAGE, re.MULTILINE)
    assert set(modules_with(makes_a_table)) == set(listed)
    assert len(listed) < 8


def test_outside_its_folders_only_the_tables_and_the_makers_know_a_halls_classes():
    users = modules_with(lambda node: isinstance(node, ast.Name) and node.id in ("HallInstance", "HallProblem"))
    outside = {path for path in users if "/halls/" not in path}
    assert outside <= {"dflp/problem/kinds.py", "dflp/problem/instance.py", "data/generators.py"}


def test_no_module_outside_a_folder_of_halls_is_named_for_them():
    assert [module for module in FILES if "hall" in module and ".halls" not in module] == []


def test_a_halls_metrics_are_named_only_by_their_owner_and_the_bounds():
    """The others name a metric to make an instance or to check one."""
    naming = modules_with(lambda node: isinstance(node, ast.Constant) and node.value == "euclidean")
    computing = {path for path in naming if "/halls/" in path and not path.startswith(("data/", "dflp/files/"))}
    assert computing == {
        "dflp/problem/halls/distances.py",
        "models/halls/model.py",
        "models/halls/packing_bound.py",
        "validation/halls/reference.py",
    }


def test_each_bound_in_a_hall_holds_for_every_metric_that_it_takes():
    assert set(packing_bound.HOLDS_FOR) == set(METRICS)
    assert set(model.HOLDS_FOR) == set(METRICS) - {DRIVEN}


def test_drawings_take_no_geometry_but_from_a_scene():
    drawers = ["cad", "plots", "page", "text", "picture", "halls.picture", "halls.text", "locations.picture"]
    imported = {other for _, other in IMPORTS.out_edges(f"dflp.report.{name}" for name in drawers)}
    assert "dflp.report.scene" in imported
    assert [module for module in imported if module.startswith(("dflp.problem.halls", "dflp.problem.floor"))] == []


def test_a_run_is_told_nothing_of_layouts():
    running = [module for module in FILES if folder_of(module) == "dflp/running/"]
    known = {other.removeprefix("dflp.problem.") for _, other in IMPORTS.out_edges(running) if other not in running}
    assert known == {"checks", "errors", "loading", "proofs", "result"}


def test_the_kernel_cache_watches_all_that_a_kernel_imports():
    compiled = set(IMPORTS.predecessors("dflp.kernels.compiler"))
    reached = compiled.union(*(nx.descendants(IMPORTS, module) for module in compiled))
    assert {module.split(".")[1] for module in reached} == set(WATCHED)


def test_each_line_has_one_assignment():
    def assigns_several(node):
        return isinstance(node, ast.Assign) and (
            len(node.targets) > 1 or all(isinstance(side, ast.Tuple) for side in (*node.targets, node.value))
        )

    assert modules_with(assigns_several) == []


def test_each_folder_says_where_to_start_reading():
    for folder in set(map(folder_of, FILES)):
        introduction = ast.get_docstring(ast.parse((ROOT / folder / "__init__.py").read_text(encoding="utf-8")))
        assert "Start with" in introduction, folder
        named = re.findall(r"\b\w+(?:\.py|/(?!\w))|docs/\w+\.md", introduction)
        assert [name for name in named if not ((ROOT / folder / name).exists() or (ROOT / name).exists())] == []


def test_the_tests_have_the_same_layers():
    tested = {path.parent.relative_to(ROOT / "tests").as_posix() for path in (ROOT / "tests").glob("*/**/test_*.py")}
    folders = {folder.removeprefix("dflp/").rstrip("/") for folder in map(folder_of, FILES)}
    layers = {layer.removeprefix("dflp/").rstrip("/") for layer in LAYERS} - {""}
    assert layers <= tested <= folders
