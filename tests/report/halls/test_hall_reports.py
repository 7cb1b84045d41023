import csv
import re
from pathlib import Path

import ezdxf
import numpy as np
import openpyxl
import pytest
from rich.console import Console

import dflp
from dflp.data.generators import small_hall
from dflp.report import cad
from dflp.report.halls.site import HallSite
from dflp.report.halls.text import HallText
from tests.problem.halls.test_cost import MIRRORED, STRIPS, over_periods
from tests.support import slow_but

NAMES = ["=1+1", "<script>%%d\\U+0041", "[bold]\x1b\u951a"]


def result_of(plant, layouts):
    return dflp.solve(plant, "hybrid", iterations=0, start=layouts)


@pytest.fixture
def moving(shed, cli):
    """A saved hall, in which C leaves and the others move."""
    plant = over_periods(shed, 2, areas=[[12, 4, 8], [12, 4, 0]], initial_layout=STRIPS, departments=NAMES)
    plant = plant.replace(periods=["a/b", "a:b"], length_unit="m")
    dflp.save("hall.json", plant)
    return plant, result_of(plant, [STRIPS, [*MIRRORED[:2], None]])


def test_the_terminal_draws_to_scale(shed):
    console = Console(width=25, record=True)
    site = HallSite(shed.replace(departments=["A", "Too long", "C"]))
    console.print(HallText(site, site.scene(np.array(STRIPS, dtype=float))))
    lines = console.export_text().splitlines()
    assert lines[0] == "┌───────────┬───┬───────┐"
    assert lines[8] == "└───────────┴───┴───────┘"
    assert re.search("A +│ 2 │ +C", lines[4])


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv", "plan.json"])
def test_a_saved_plan_is_priced_as_it_was(cli, moving, name):
    dflp.save(name, *moving)
    assert cli("evaluate", "hall.json", name, "--json").json["cost"] == pytest.approx(moving[1].cost, rel=1e-12)
    assert "\x1b" not in cli("evaluate", "hall.json", name).out


def test_the_columns_of_the_csv_file_add_up(moving):
    dflp.save("plan.csv", *moving)
    rows = list(csv.DictReader(Path("plan.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert (
        sum(float(row["move cost"]) + float(row["handling cost of outgoing flows"]) for row in rows) == moving[1].cost
    )


def test_an_edited_workbook_is_priced_or_its_fault_is_named(cli, moving):
    dflp.save("plan.xlsx", *moving)
    book = openpyxl.load_workbook("plan.xlsx")
    assert book["Layouts"]["B2"].data_type == "s"
    for x, outcome in ((0, '"cost": 154.5'), (2.5, "overlap by 0.5"), ("left", "cell C6")):
        book["Layouts"]["C6"] = x
        book.save("plan.xlsx")
        told = cli("evaluate", "hall.json", "plan.xlsx", "--json")
        assert outcome in told.out + told.err


def test_the_dxf_file_has_a_layer_for_each_period(moving):
    dflp.save("plan.dxf", *moving)
    drawing = ezdxf.readfile("plan.dxf")
    assert not drawing.audit().has_errors
    assert drawing.units == ezdxf.units.M
    by_layer = drawing.modelspace().query("LWPOLYLINE").groupby("layer")
    assert {name: len(own) for name, own in by_layer.items()} == {
        "Hall": 1,
        "Period a_b": 3,
        "Period a_b (2)": 2,
        "Moves a_b": 2,
        "Today": 3,
    }
    assert by_layer["Period a_b (2)"][1].get_points("xy") == [(2, 0), (3, 0), (3, 4), (2, 4)]
    assert [drawing.layers.get(name).is_on() for name in by_layer] == [True, True, False, False, False]


def test_a_grid_has_a_dxf_file_too_and_what_is_missing_is_said_before_the_solve(cli, tiny, monkeypatch):
    dflp.save("tiny.json", tiny)
    assert cli("solve", "tiny.json", "-o", "plan.dxf").code == 0
    texts = [text.dxf.text for text in ezdxf.readfile("plan.dxf").modelspace().query("TEXT")]
    assert texts == [*"ABCABC", "Move 1", "Move 2, outside from move 1"]
    monkeypatch.setattr(cad, "find_spec", lambda name: None)
    told = cli("solve", "tiny.json", "-o", "other.dxf")
    assert (told.code, told.out) == (2, "")
    assert "needs the package ezdxf" in told.err


@pytest.mark.thorough
def test_the_page_draws_to_scale_and_keeps_names_as_text(moving):
    dflp.save("plan.html", *moving)
    page = Path("plan.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "left:50.000%;top:0.000%;width:16.667%;height:100.000%" in page
    assert "1 × 4 at 3, 0" in page


@pytest.mark.thorough
@pytest.mark.parametrize("seed", slow_but([0, 3, 9, 13, 32], range(36)))
def test_every_feature_has_a_page_and_a_picture(tmp_path, seed):
    result = dflp.solve(plant := small_hall(seed), "hybrid", iterations=300)
    for name in ("plan.html", "plan.svg", "plan.json"):
        dflp.save(tmp_path / name, plant, result)
    assert dflp.load_result(tmp_path / "plan.json")[1].layouts == result.layouts
    assert not re.search(r"\b(nan|inf|None)\b", (tmp_path / "plan.html").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("unit", "code"),
    [("metres", 6), ("M", 6), ("feet", 2), ("Ft.", 2), ("inches", 1), ("km", 7), ("", 0), ("paces", 0)],
)
def test_a_dxf_file_has_its_unit_and_its_extents(tmp_path, shed, caplog, unit, code):
    plant = shed.replace(length_unit=unit)
    dflp.save(tmp_path / "plan.dxf", plant, dflp.solve(plant, "hybrid", iterations=0, start=[STRIPS]))
    drawing = ezdxf.readfile(tmp_path / "plan.dxf")
    assert (drawing.units, "the drawing has no unit" in caplog.text) == (code, unit == "paces")
    assert [*drawing.header["$EXTMIN"], *drawing.header["$EXTMAX"]] == pytest.approx([0, 0, 0, 6, 4, 0], abs=1e-6)


@pytest.mark.thorough
@pytest.mark.parametrize("kind", ["png", "svg"])
def test_a_plot_says_once_that_no_font_has_a_names_letters(cli, shed, kind):
    dflp.save("plant.json", shed.replace(departments=["\u1208\u121d", "\u121d", "S\u00e4ge"]))
    dflp.save("latin.json", shed)
    told, silent = (
        cli("solve", name, "--iterations", 20, "-o", f"plan.{kind}") for name in ("plant.json", "latin.json")
    )
    assert (told.err.count("Warning"), "some letters (\u1208\u121d)" in told.err) == (1, True)
    assert "Warning" not in silent.err


@pytest.mark.thorough
def test_the_page_of_a_hall_claims_no_more_than_the_run_shows(tmp_path, shed):
    plant = shed.replace(initial_layout=[[0, 0, 3, 4], [5, 0, 1, 4], [3, 0, 2, 4]], move_costs=1)
    dflp.save(tmp_path / "plan.html", plant, dflp.solve(plant, "hybrid", iterations=300))
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert [words for words in ("good sign", "are exact", "far nearer", ">Amount<") if words in page] == []
    for words in ("between the departments\u2019 centres", "no aisles", "short solves"):
        assert words in page
