"""The published layout of single and double rows, and the aisle width in files and options."""

import json
from pathlib import Path

import pytest

import dflp
from dflp.data import catalogue, download
from tests.support import write_xlsx

ROWS = "3\n2 4 6\n\n0 5 1\n5 0 2\n1 2 0\n"


def test_a_single_row_costs_what_is_published(write):
    row = dflp.read(write("three.txt", ROWS), rows=1)
    layout = [[0, 0, 2, 0.25], [2, 0, 4, 0.25], [6, 0, 6, 0.25]]
    assert dflp.evaluate(row, [layout]).cost == 5 * 3 + 1 * 8 + 2 * 5


def test_a_double_row_costs_the_same_and_the_legs(write):
    notes = []
    rows = dflp.read(write("three.txt", ROWS), rows=2, notes=notes.append)
    layout = [[1, 0, 2, 0.25], [0, 0.75, 4, 0.25], [3, 0, 6, 0.25]]
    assert dflp.evaluate(rows, [layout]).cost == 5 * 0 + 1 * 4 + 2 * 4 + 6
    assert "add 6" in notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "3\r\n2,4,6\r\n0,5,1\r\n5,0,2\r\n1,2,0",
        "\ufeff3\n2\t4\t6\n0 5 1\n0 0 2\n0 0 0\n",
        ROWS + "\n-----Matrix in Edge Format:-----\n1 2\n1 3\n",
    ],
)
def test_other_spellings_give_the_same_rows(write, text):
    assert dflp.read(write("a/three.txt", text), rows=2) == dflp.read(write("three.txt", ROWS), rows=2)


@pytest.mark.parametrize(
    ("text", "rows", "message"),
    [
        (ROWS, None, "give --rows 1 or --rows 2"),
        (ROWS, 3, "rows is 3; the limit is 2"),
        (ROWS[:-2], 2, "ends early: it holds 12 numbers, and a row of 3 machines needs 13"),
        (ROWS + "7", 2, "is too long"),
        (ROWS.replace("2 4 6", "2 0 6"), 1, "line 2: the length of machine 2 must be above 0"),
        (ROWS.replace("5 0 2", "4 0 2"), 1, "line 4: the weight from machine 1 to 2 is 5, and back it is 4"),
        (ROWS.replace("1 2 0", "1 -2 0"), 1, "line 6: the weight is negative"),
        ("From,To,Amount\nA,B,1\n", 2, "--rows is for a file of machines"),
    ],
)
def test_bad_rows_are_named(write, text, rows, message):
    with pytest.raises(dflp.InputError, match=message):
        dflp.read(write("three.txt", text), rows=rows)


@pytest.mark.parametrize("name", catalogue.sets()["double-rows"])
def test_the_catalogue_has_each_double_rows_legs(published, name):
    entry = catalogue.published()[name]
    assert (entry.legs, download.is_downloadable(name)) == (0.75 * published(name).flows.sum(), True)
    assert entry.best_known == entry.cost + entry.legs


@pytest.mark.thorough
def test_the_smallest_published_double_row_is_met(published):
    known = catalogue.published()["dr-s9"].best_known
    assert dflp.solve(published("dr-s9"), target=known + 1e-3, time_limit=120).cost == pytest.approx(known)


@pytest.mark.parametrize("name", ["plant.json", "plant.xlsx"])
def test_the_aisle_width_is_stored_and_the_option_changes_it(cli, name):
    instance = dflp.read("example-aisles")
    dflp.save(name, instance)
    assert dflp.read(name) == instance
    assert dflp.read(name, aisle_width=2.5) == instance.replace(aisle_width=2.5)
    assert dflp.read(name, aisle_width=0) == instance.replace(metric="manhattan")
    assert cli("convert", "example-hall", "--aisle-width", 2, "-o", "driven.json").code == 0
    stored = json.loads(Path("driven.json").read_text())
    assert (stored["format"], stored["metric"], stored["aisle_width"]) == (3, "aisles", 2)


def workbook(settings, **sheets):
    areas = [["Department", "Area", "Pinned"], ["Dock", 4, "yes"], ["Saw", 4, "yes"]]
    today = [["Department", "X", "Y", "Width", "Length"], ["Dock", 0, 0, 2, 2], ["Saw", 0, 8, 2, 2]]
    plant = {"Departments": areas, "Today": today, "Flows": [["From", "To", "Amount"], ["Dock", "Saw", 1]]}
    write_xlsx("plant.xlsx", plant | sheets | {"Settings": [["Setting", "Value"], ["Hall", "10x10"], *settings]})
    return "plant.xlsx"


@pytest.mark.usefixtures("cli")
@pytest.mark.parametrize("label", ["Aisle width", "Aisle width (m)"])
def test_one_setting_is_enough_in_an_older_workbook(label):
    instance = dflp.read(workbook([["Format", 2], ["Distances", "manhattan"], [label, 2]]))
    assert (instance.metric, instance.aisle_width) == ("aisles", 2)


def test_aisles_without_a_width_ask_for_it(cli):
    assert "beside Aisle width" in cli("solve", workbook([["Distances", "aisles"]])).err


def test_an_aisle_that_is_listed_as_an_obstacle_is_asked_about(cli):
    rows = [["Name", "X", "Y", "Width", "Length"], ["Main aisle", 0, 4, 10, 2]]
    assert "list those on a sheet Aisles" in cli("solve", workbook([], Obstacles=rows), "--aisle-width", 2).err
    assert dflp.read(workbook([], Aisles=rows), aisle_width=2).hall.aisles == ((0, 4, 10, 2),)


def test_equal_locations_refuse_the_option(cli):
    outcome = cli("solve", "example", "--aisle-width", 3)
    assert (outcome.code, "--aisle-width is for a hall" in outcome.err) == (2, True)
