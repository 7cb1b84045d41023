"""What the page, the terminal and the DXF file show of a hall's rules, its areas and its moves."""

import re
from pathlib import Path

import ezdxf
import numpy as np
import openpyxl
import pytest

import dflp
from dflp.problem.halls.hall import make_hall
from dflp.report.halls.outline import true_outline
from dflp.report.halls.tables import rated_pairs
from tests.browser import measured_in_chromium, printed_by_chromium
from tests.report.test_page import table
from tests.support import write_xlsx

HOSTILE = "<b>=1+1 %%d"
HALL = {
    "width": 20,
    "height": 12,
    "obstacles": [[15, 8, 5, 4]],
    "aisles": [[0, 4, 20, 2]],
    "pillars": [[2, 2, 0.5, 0.5]],
    "names": [["Yard", [15, 8, 5, 4]], ["Main aisle", [0, 4, 20, 2]], [HOSTILE, [2, 2, 0.5, 0.5]]],
}
TODAY = [[0, 0, 6, 4], [6, 0, 4, 4], [0, 6, 5, 4.25]]
PLANNED = [[4, 0, 6, 4], [0, 0, 4, 4], TODAY[2]]


@pytest.fixture
def works(cli):
    """Store and Saw trade places."""
    plant = dflp.HallInstance(
        [[[0, 1, 0], [0, 0, 90], [0, 0, 0]]],
        hall=HALL,
        areas=[24, 16, 20],
        max_aspect=3,
        allowed={"Dock": [[0, 6, 15, 6]]},
        departments=["Store", "Saw", "Dock"],
        initial_layout=TODAY,
        move_costs=10,
        length_unit="m",
    )
    result = dflp.solve(plant, "hybrid", iterations=0, target=1e9, start=[PLANNED])
    dflp.save("plan.json", plant, result)
    return plant, result


def page_of(plant, result):
    dflp.save("plan.html", plant, result)
    return Path("plan.html").read_text(encoding="utf-8")


@pytest.mark.thorough
def test_the_page_draws_and_names_each_kind_of_fixture(works):
    page = page_of(*works)
    for kind in ("blocked", "aisle", "pillar", "zone"):
        assert (page.count(f'class="cell {kind}"'), page.count(f'class="key {kind}"')) == (2, 1)
    written = re.findall(r'<text class="tag[^>]*>(.*?)</text>', page) + re.findall(
        r'<bdi class="[^"]*">(.*?)</bdi>', page
    )
    assert {"Yard", "Main aisle", "&lt;b&gt;=1+1 %%d", "For Dock"} <= set(written)


@pytest.mark.thorough
def test_the_balance_of_areas_adds_up_to_the_hall(works):
    rows = [re.sub(r" [0-9]+(&nbsp;|\s)%", "", row) for row in table(page_of(*works), "balance")]
    assert [" ".join(row.split()) for row in rows] == [
        *("Departments 61.25 61.25", "Aisles 40 40", "Obstacles 20 20", "Free floor 118.8 118.8"),
        *("The hall 240 240", "The departments need 60"),
    ]


@pytest.mark.thorough
def test_every_output_says_who_waits_outside(cli, works):
    dflp.save("plan.xlsx", *works)
    dflp.save("plant.json", works[0])
    moves = [(row[1], *row[5:]) for row in openpyxl.load_workbook("plan.xlsx")["Moves"].values]
    assert moves[1:] == [("Store", 1, None), ("Saw", 2, "from before move 1")]
    assert 'Take <bdi class="who">Saw</bdi> out. It waits outside until move 2.' in page_of(*works)
    shown = cli("evaluate", "plant.json", "plan.json").out
    assert "Before move 1, take Saw out. It waits outside until move 2." in shown
    assert ": aisle, # obstacle, o pillar" in shown


def test_the_dxf_file_has_the_outline_the_fixtures_the_dimensions_and_the_moves(works):
    dflp.save("plan.dxf", *works)
    drawing = ezdxf.readfile("plan.dxf")
    space = drawing.modelspace()
    assert not drawing.audit().has_errors
    assert space.query('*[layer=="Hall"]').first.get_points("xy") == [
        (0, 0),
        (20, 0),
        (20, 8),
        (15, 8),
        (15, 12),
        (0, 12),
    ]
    texts = {layer: [text.plain_text() for text in own] for layer, own in space.query("TEXT").groupby("layer").items()}
    assert [texts[layer] for layer in ("Obstacles", "Aisles", "Zones")] == [["Yard"], ["Main aisle"], ["For Dock"]]
    assert (len(texts["Pillars"]), texts["Moves 1"]) == (1, ["Move 1", "Move 2, outside from move 1"])
    assert [(line.dxf.start.vec2, line.dxf.end.vec2) for line in space.query("LINE")] == [
        ((3, 2), (7, 2)),
        ((8, 2), (2, 2)),
    ]
    shown = [text.text for each in space.query("DIMENSION") for text in each.get_geometry_block().query("MTEXT")]
    assert shown == ["20", "12", "6", "4", "4", "4", "5", "4.25"]


@pytest.mark.parametrize(
    ("obstacles", "corners"),
    [
        ([[4, 4, 2, 2]], 4),
        ([[0, 4, 10, 2]], 4),
        ([[4, -1, 2, 3]], 8),
        ([[0, 0, 2, 2], [8, 0, 2, 2]], 8),
        ([[0, 0, 1, 3], [1, 1, 5, 5]], 10),
        ([[0, 0, 3, 3], [3, 3, 2, 2]], 6),
    ],
    ids=["within", "from wall to wall", "a notch", "a T", "behind another", "corner to corner"],
)
def test_the_outline_leaves_out_what_lies_at_the_walls(obstacles, corners):
    outline = np.array(true_outline(make_hall({"width": 10, "height": 10, "obstacles": obstacles})))
    assert len(outline) == corners
    assert ((outline == np.roll(outline, 1, axis=0)).sum(axis=1) == 1).all()


def test_a_rated_pair_is_met_side_by_side_or_across_an_aisle():
    ratings = np.array([[0, 4, 3, 2], [0, 0, 4, 3], [0, 0, 0, 0], [0, 0, 0, 0]])
    terms = {"ratings": ratings, "rating_scale": {"A": 4, "E": 3, "I": 2}, "departments": [*"PQRS"], "clearance": 1}
    plant = dflp.HallInstance([ratings] * 2, hall=HALL, areas=4, **terms)
    first = [[0, 2, 2, 2], [3, 2, 2, 2], [0, 6, 2, 2], [3, 9, 2, 2]]
    second = [first[0], [4, 2, 2, 2], *first[2:]]
    pairs = rated_pairs(plant, np.array([first, second], dtype=float))
    assert list(pairs) == [
        ("A", "P", "Q", 2, 1, 2, False),
        ("A", "Q", "R", 2, 0, 2, False),
        ("E", "P", "R", 2, 2, 2, True),
        ("E", "Q", "S", 5, 0, 2, False),
    ]


@pytest.mark.thorough
def test_the_page_of_a_chart_goes_by_its_letters_and_not_by_its_highest_weights(cli):
    chart = [[None, "P", "Q", "R"], ["P", None, "E", "I"], ["Q", None, None, "E"], ["R", None, None, None]]
    write_xlsx(
        "plant.xlsx", {"Ratings": chart, "Departments": [["Department", "Area"], *([name, 4] for name in "PQR")]}
    )
    plant = dflp.read("plant.xlsx", hall="10x2", max_aspect=1, rating_weight=50)
    result = dflp.solve(plant, "hybrid", iterations=0, target=1e9, start=[[[0, 0, 2, 2], [2, 0, 2, 2], [7, 0, 2, 2]]])
    page = page_of(plant, result)
    assert "Pairs rated A and E: 1 of 2 met" in page
    assert table(page, "rated") == ["E P \u2013 Q 0 Yes", "E Q \u2013 R 3 No"]


MEASURE = """
const names = all('.floors .cell bdi'), badges = all('.floors .cell .badge');
return {badges: badges.length > 30,
  fills: all('.floors .floor').every(floor => box(floor).width > 0.98 * box(all('.floors')[0]).width),
  spilt: [...names, ...badges].filter(each => outside(box(each), box(each.closest('.cell')))).length,
  clipped: names.filter(name => name.scrollHeight > name.clientHeight + 3).length,
  covered: names.filter(name => badges.some(badge => meet(box(name), box(badge)))).length};
"""


@pytest.fixture
def crowded(cli):
    """A page with the longest opening that a hall can have: all its cautions, and many moves in each period."""
    plant = dflp.generate(28, 3, kind="sparse", fill=0.75, obstacles=1, rules=True, move_cost=0.05, seed=2)
    names = [
        f"{name} {('Saw', 'Final inspection', 'Heat treatment line')[i % 3]}"
        for i, name in enumerate(plant.departments)
    ]
    renamed = {
        key: {names[int(name[1:]) - 1]: each for name, each in getattr(plant, key).items()}
        for key in ("sizes", "walls", "allowed")
    }
    today = plant.initial_layout.copy()
    today[0] = 0
    rules = {
        "unturned": None,
        "keep_todays_gaps": False,
        "initial_layout": today,
        "ratings": plant.flows.min(axis=0) // 2,
    }
    plant = plant.replace(departments=names, clearance=0.8, currency="EUR", length_unit="m", **renamed, **rules)
    page_of(plant, dflp.solve(plant, "hybrid", iterations=2000, threads=1))
    return Path("plan.html")


@pytest.mark.thorough
def test_in_a_browser_the_floors_fill_the_page_and_the_first_is_printed_on_the_first_sheet(crowded):
    assert measured_in_chromium(crowded, MEASURE) == {
        "badges": True,
        "fills": True,
        "spilt": 0,
        "clipped": 0,
        "covered": 0,
    }
    first_sheet = " ".join(printed_by_chromium(crowded)[0].split())
    assert ("Before: today" in first_sheet, "D2 Final" in first_sheet) == (True, True)
