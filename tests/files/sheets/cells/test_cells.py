import re
import zipfile

import pytest

import dflp
from dflp.files.sheets.cells.entries import rating_of
from tests.support import write_xlsx


@pytest.mark.parametrize("cell", ["A", "a", "A1", "A/2", "A-3", "A (1, 2)", "A 1,4", "A\n2", "1/A", "A:12"])
def test_a_rating_may_have_reasons(cell):
    assert rating_of(cell) == "A"


@pytest.mark.parametrize("cell", ["B", "AE", "A100", "Assembly", "n/a", 4, None])
def test_other_text_is_no_rating(cell):
    assert rating_of(cell) is None


@pytest.mark.parametrize(
    "document",
    [
        [{"source": 0, "dest": 1, "amount": 8}, {"amount": 3, "dest": 2, "source": 1}],
        [["A", "B", 8], ["B", "C", 3]],
        [[0, 8, 0], [0, 0, 3], [0, 0, 0]],
        {"name": "Shop", "flows": [{"from": "A", "to": "B", "volume": 8}, {"from": "B", "to": "C", "volume": 3}]},
        {"nodes": [{"id": "A"}], "links": [{"source": "A", "target": "B", "weight": 8}, {"source": "B", "target": "C", "weight": 3}]},
        [{"part": "P", "route": ["A", "B", "C"], "demand": 3}, {"part": "Q", "route": ["A", "B"], "demand": 5}],
    ],
    ids=["records", "triples", "a square", "under a key", "a graph", "routings"],
)  # fmt: skip
def test_json_that_is_a_list_of_flows(write, document):
    assert dflp.read(write("flows.json", document), floor="1x3").flows.tolist() == [[[0, 8, 0], [0, 0, 3], [0, 0, 0]]]


def with_results(path, results, *, asks_for_calculation):
    """As a library writes formulas: with the results that it was given, or else with zeros."""
    rows = [[None, "A", "B", "Out"], ["A", 0, 2, "=3*4"], ["B", 5, 0, "=1-1"], ["Out"]]
    with zipfile.ZipFile(write_xlsx(path, {"Flows": rows})) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
        saved = iter(results)
    with zipfile.ZipFile(path, "w") as archive:
        for name, xml in parts.items():
            xml = re.sub("</f><v ?/>|</f><v></v>", lambda _: f"</f><v>{next(saved)}</v>", xml)
            archive.writestr(name, xml if asks_for_calculation else xml.replace('fullCalcOnLoad="1"', ""))
    return path


def test_zeros_that_stand_for_uncalculated_formulas_are_refused(tmp_path):
    with pytest.raises(dflp.InputError, match=r"cell D2: .*formula without a saved value"):
        dflp.read(with_results(tmp_path / "p.xlsx", [0, 0], asks_for_calculation=True), floor="1x3")


@pytest.mark.parametrize(("results", "asks"), [([12, 0], True), ([0, 0], False)])
def test_zeros_that_were_calculated_count(tmp_path, results, asks):
    plant = dflp.read(with_results(tmp_path / "p.xlsx", results, asks_for_calculation=asks), floor="1x3")
    assert plant.flows.sum() == 7 + results[0]
