"""Any instance, written as a workbook, reads back the same: by the schema alone, and by the importer too."""

import random
from contextlib import suppress

import numpy as np
import openpyxl
import pytest

import dflp
from dflp.files.instance_json import instance_to_json

NAMES = [
    "Saw",
    "Total",
    "From",
    "=1+1",
    "007",
    "1",
    "A",
    "x",
    "#",
    ".",
    "Q1: a, b",
    "Saw > Drill",
    "yes",
    "Area",
    "ß€漢",
]
PERIODS = [
    "2027",
    "1",
    "Amount",
    "Amount 2",
    "Q1/27",
    "Total",
    "Scenario low",
    "To",
    "A very long name for just one period",
]
PLACES = ["North", "Hall 1, east", "Saw", "no", "7", "R1C1", "Total", "Dock"]
ZONES = [[0, 0, 40, 30], [0, 0, 70, 50], [0.1, 0, 60.4, 40]]


def figures(dice, *shape, share=1.0):
    """Whole or fractional, with all the digits that a float has."""
    draw = dice.choice([lambda: dice.randint(1, 99), lambda: dice.random() * 10])
    return np.reshape([draw() * (dice.random() < share) for _ in range(int(np.prod(shape)))], shape)


def sometimes(dice, **arguments):
    return {key: value for key, value in arguments.items() if dice.random() < 0.5}


def terms(dice, count, periods):
    names = dice.sample(NAMES, count)
    ratings = figures(dice, count, count, share=0.4)
    extras = sometimes(
        dice,
        departments=names,
        periods=dice.sample(PERIODS, periods),
        move_costs=figures(dice, *dice.choice([(count,), (periods, count)]), share=0.7),
        move_costs_per_distance=figures(dice, *dice.choice([(count,), (periods, count)]), share=0.5),
        budget=figures(dice, periods, share=0.8) * 1000,
        ratings=ratings,
        currency="€",
        length_unit="ft",
        metric="euclidean",
    )
    flows = figures(dice, periods, count, count, share=dice.choice([0, 0.1, 0.9])) + ratings * ("ratings" in extras)
    names = extras.get("departments", [f"D{number + 1}" for number in range(count)])
    return names, {"flows": flows, "name": "A plant"} | extras | sometimes(dice, apart=[(names[0], names[1], 1.5)])


def on_locations(dice):
    count = dice.randint(2, 4)
    periods = dice.randint(1, 3)
    names, arguments = terms(dice, count, periods)
    floor = {"rows": 2, "columns": 3, "cell_size": [2, dice.choice([1, 0.1 + 0.2])], "blocked": [[1, 2]]}
    site = dice.choice([{"floor": floor}, {"coordinates": figures(dice, 5, 2) - 3}, {}])
    if not site or dice.random() < 0.3:
        site["distances"] = figures(dice, 5, 5, share=0.9)
    rules = sometimes(
        dice,
        locations=dice.sample(PLACES, 5),
        initial_layout=dice.sample(range(5), count),
        allowed={name: dice.sample(range(5), dice.randint(1, 4)) for name in names[:2]},
        move_cost_table=figures(dice, periods, count, 5, 5, share=dice.choice([0, 0.1])),
    )
    return dflp.Instance(**arguments, **site, **rules)


def in_a_hall(dice):
    count = dice.randint(2, 4)
    periods = dice.randint(1, 3)
    names, arguments = terms(dice, count, periods)
    spots = [[10 * number, dice.random(), 4, 3 + dice.random()] for number in range(count)]
    shape = dice.choice([(count,), (periods, count)])
    rules = sometimes(
        dice,
        sizes={names[0]: [3, 4]},
        fixed={dice.choice(names[:2]): dice.choice([spots[1], [20, 20, 4, 3]])},
        initial_layout=[spot if dice.random() < 0.7 else None for spot in spots],
        max_aspect=figures(dice, *shape) + 2,
        min_side=figures(dice, *shape, share=0.5) / 100,
        clearance=dice.choice([0.25, figures(dice, count, share=0.6) / 50]),
        keep_todays_gaps=True,
        allowed={name: dice.sample(ZONES, dice.randint(1, 3)) for name in names[1:]},
        walls={names[-1]: dice.sample(["north", "south", "west", "east"], dice.randint(1, 4))},
    )
    rules |= sometimes(dice, unturned=list(rules.get("sizes", ())))
    last = arguments.get("periods", [periods])[-1]
    rules |= sometimes(dice, fixed_from=dict.fromkeys(rules.get("fixed", ()), last))
    areas = np.reshape([dice.choice([0, 5.5, 12, 12.05]) for _ in range(int(np.prod(shape)))], shape)
    hall = {"width": 60.5, "height": 40} | sometimes(dice, obstacles=[[50, 30, 2, 1 / 3], [-1, 35, 3, 9]])
    hall |= sometimes(dice, aisles=[[0, 10, 60.5, 3]], pillars=[[7, 7, 0.5, 0.5], [17, 7, 0.5, 0.5]])
    return dflp.HallInstance(**arguments, **rules, areas=areas, hall=hall)


def lopsided(make, count):
    dice = random.Random(make.__name__)
    plants = []
    while len(plants) < count:
        with suppress(dflp.DflpError):
            plants.append(make(dice))
    return plants


def is_read_strictly(path):
    return {table["why"] for table in dflp.inspect(path)["tables"]} == {"the workbook is laid out as the template"}


@pytest.mark.thorough
@pytest.mark.parametrize("make", [on_locations, in_a_hall])
def test_every_kind_of_instance_reads_back_the_same(tmp_path, make):
    for plant in lopsided(make, 100):
        dflp.save(tmp_path / "plant.xlsx", plant)
        copy = dflp.read(tmp_path / "plant.xlsx")
        given, read = (instance_to_json(each) for each in (plant, copy))
        # A layout in which every department is new is no layout.
        if not any(place is not None for place in given.get("initial_layout", [0])):
            del given["initial_layout"]
        # A workbook lists a department's zones by name, so each has got one.
        read.get("hall", {}).pop("names", None)
        assert (copy, read) == (plant, given)


@pytest.mark.parametrize("name", ["example", "example-hall", "gen-dense-n6-t3-s1", "gen-sparse-n20-t3-s1"])
def test_convert_writes_a_workbook_of_the_schema(cli, name):
    assert cli("convert", name, "-o", "plant.xlsx").code == 0
    notes = []
    assert dflp.read("plant.xlsx", notes=notes.append) == dflp.read(name)
    assert is_read_strictly("plant.xlsx")
    assert [note for note in notes if note.startswith(("Left out", "Check"))] == []


@pytest.mark.parametrize("name", ["example", "example-hall", "gen-dense-n6-t3-s1"])
def test_a_sheet_of_the_users_own_changes_nothing(tmp_path, name):
    plant = dflp.read(name)
    plant = plant.replace(move_costs_per_distance=np.arange(plant.move_costs.size).reshape(plant.move_costs.shape))
    dflp.save(path := tmp_path / "plant.xlsx", plant)
    book = openpyxl.load_workbook(path)
    book.create_sheet("Scratch").append(["Rent", 900])
    book.save(path)
    assert (is_read_strictly(path), dflp.read(path)) == (False, plant)


def stated_format(path):
    return openpyxl.load_workbook(path)["Settings"]["B2"].value


def test_the_format_is_the_oldest_that_holds_the_plant(tmp_path):
    plant = dflp.read("example-hall")
    dflp.save(tmp_path / "plain.xlsx", plant)
    dflp.save(tmp_path / "newer.xlsx", plant.replace(max_aspect=[[3] * 11, [3] * 11, [4] * 11]))
    assert [stated_format(tmp_path / name) for name in ("plain.xlsx", "newer.xlsx")] == [2, 3]


def test_a_whole_figure_that_no_float_holds_is_kept(tmp_path):
    plant = dflp.Instance([[[0, 2**53 + 1], [0, 0]]], floor="1x2", name="Large")
    dflp.save(tmp_path / "plant.xlsx", plant)
    assert dflp.read(tmp_path / "plant.xlsx").flows[0, 0, 1] == 2**53 + 1


@pytest.mark.parametrize("names", [["Saw", "saw"], ["Saw", "Band  saw"]])
def test_what_a_workbook_cannot_hold_is_refused_and_nothing_is_written(tmp_path, names):
    plant = dflp.Instance([[[0, 1], [0, 0]]], floor="1x2", departments=names)
    with pytest.raises(dflp.InputError, match=r"plant\.xlsx: a workbook cannot hold this.*Write it as \.json instead"):
        dflp.save(tmp_path / "plant.xlsx", plant)
    assert not (tmp_path / "plant.xlsx").exists()


def test_convert_does_not_overwrite_its_input(cli):
    assert cli("template", "plant.xlsx").code == 0
    assert cli("convert", "plant.xlsx", "-o", "plant.xlsx").code == 2
