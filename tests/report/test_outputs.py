import csv
import html
import json
from pathlib import Path

import openpyxl
import pytest
from matplotlib import pyplot

import dflp
from dflp import plots
from dflp.report.locations.site import drawing_of

HOSTILE = ["<b>bold</b>", "=1+1", "[red]x[/red]", "$x^$", "\x1b[2Jwipe", "انبار مواد اولیه"]


@pytest.fixture(params=["floor", "distances"])
def hostile(request, cli):
    plant = dflp.generate(6, 2, floor="2x4", move_cost=0.2).replace(
        departments=HOSTILE, periods=["@now", "<i>"], name="{{ 7*7 }}"
    )
    if request.param == "distances":
        plant = plant.replace(floor=None, distances=plant.distances**2, locations=[f"-{k}" for k in range(8)])
    dflp.save("plant.json", plant)
    outputs = [part for suffix in ("xlsx", "csv", "svg", "html", "json") for part in ("-o", f"plan.{suffix}")]
    outcome = cli("solve", "plant.json", "--method", "hybrid", "--iterations", 2000, *outputs)
    assert outcome.code == 0, outcome.err
    return outcome


@pytest.mark.thorough
def test_names_stay_text_everywhere_and_plans_read_back(cli, hostile):
    assert all(name in hostile.out for name in HOSTILE[:4])
    assert "\x1b" not in hostile.out
    page = Path("plan.html").read_text(encoding="utf-8")
    assert ("<b>bold" in page, "<i>" in page, "{{ 7*7 }}" in page, html.escape(HOSTILE[0]) in page) == (
        False,
        False,
        True,
        True,
    )
    cells = [cell for sheet in openpyxl.load_workbook("plan.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    rows = list(csv.DictReader(Path("plan.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert not any(value.startswith(tuple("=+-@")) for row in rows for value in row.values())
    cost = json.loads(Path("plan.json").read_text(encoding="utf-8"))["cost"]
    assert sum(int(row["move cost"]) + int(row["handling cost of outgoing flows"]) for row in rows) == cost
    assert [cli("evaluate", "plant.json", f"plan.{suffix}", "--json").json["cost"] for suffix in ("xlsx", "csv")] == [
        cost
    ] * 2


def test_a_planner_edits_the_workbook_and_prices_it(cli, tiny):
    dflp.save("tiny.json", tiny)
    cli("solve", "tiny.json", "-o", "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert [cell.value for cell in book["Layouts"][5]][1:] == ["A", "C", "B"]
    book["Layouts"]["C5"] = "b "
    book["Layouts"]["D5"] = "C"
    book.save("edited.xlsx")
    assert cli("evaluate", "tiny.json", "edited.xlsx", "--json").json["cost"] == 14 + 28
    assert cli("report", "tiny.json", "edited.xlsx").code == 0
    book["Layouts"]["D5"] = "B"
    book.save("edited.xlsx")
    assert "sheet 'Layouts', cell D5: 'B' appears twice" in cli("evaluate", "tiny.json", "edited.xlsx").err


def test_plots_draw_on_the_axes_given(tiny):
    result = dflp.solve(tiny.replace(budget=[1, 9]))
    ax = plots.plot_costs(tiny.replace(budget=[1, 9]), result)
    assert [bar.get_height() for bar in ax.patches] == [0, 5, 14, 20]
    assert plots.plot_layout(tiny, result, 1, ax) is ax
    assert [text.get_text() for text in ax.texts] == ["A", "C", "2", "B", "1", "9", "9", "1"]  # moves, then flows
    assert plots.plot_progress(result).lines[0].get_ydata()[-1] == 39


def test_plots_belong_to_pyplot_but_saved_images_do_not(tiny, tmp_path):
    """A notebook shows the figures that pyplot holds at the end of a cell."""
    result = dflp.solve(tiny)
    pyplot.close("all")
    dflp.save(tmp_path / "plan.png", tiny, result)
    assert pyplot.get_fignums() == []
    axes = [plots.plot_layout(tiny, result), plots.plot_costs(tiny, result), plots.plot_progress(result)]
    figures = [*(ax.figure for ax in axes), plots.plot_plan(tiny, result)]
    assert list(map(pyplot.figure, pyplot.get_fignums())) == figures
    pyplot.close("all")


def test_published_grids_are_drawn_row_by_row():
    for floor in ("2x3", "3x2", "1x4"):
        plant = dflp.generate(4, 1, floor=floor)
        drawing = drawing_of(dflp.Instance(plant.flows, plant.distances))
        assert drawing.cells == (plant.floor.cells if floor != "1x4" else [(0, column) for column in range(4)])
