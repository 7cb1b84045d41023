"""Mutations of our own files give an instance or our own error. DFLP_FUZZ sets how many of each."""

import copy
import json
import os
import random
import zipfile
from contextlib import suppress

import pytest

import dflp
from dflp.data.halls.example import hall_template_sheets
from dflp.files.instance_json import instance_to_json
from dflp.files.instance_sheets import instance_to_sheets
from dflp.files.plans import read_plan
from dflp.files.sheets.schema import declared
from tests.files.halls import test_published as halls
from tests.files.sheets import books
from tests.files.sheets.halls import test_hall_sheets as test_halls
from tests.files.sheets.importer.tables.test_charts import CLEAN
from tests.files.sheets.importer.test_questions import QUESTIONS
from tests.files.sheets.plant.test_plants import AS_JSON, SHEETS, write_folder, write_ods
from tests.files.test_formats import PLANT, words
from tests.support import ROOT, write_xlsx

ROUNDS = int(os.environ.get("DFLP_FUZZ", 150))
ODD_VALUES = [
    None,
    "",
    "-",
    "x",
    "Total",
    "Saw",
    "from",
    "1,5",
    "1.200",
    "²",
    "١",
    -1,
    0,
    1,
    2.5,
    10**30,
    1e308,
    True,
    "R1C1:R9C9",
    "yes",
    "#",
]
ODD_JSON = [*ODD_VALUES, [], [[]], {}, {"rows": 1}, [1, [2]], float("nan"), "\ud800", 10**400]
IN_FORMAT_2 = {"apart": [["Dock", "Paint", 4]], "ratings": [[0, 1, 0], [0] * 3, [0] * 3], "currency": "$"}
SNIPPETS = [
    b"",
    b",",
    b";",
    b"\n",
    b'"',
    b"\0",
    b"\xff",
    b"-",
    b"9" * 30,
    b"1e999",
    b" ",
    b"[",
    b"{",
    b"Total",
    b"\t",
    b"0",
]
TEXTS = {
    "chart.csv": CLEAN,
    "plain.csv": "0,5,2\n5,0,1\n2,1,0",
    "list.csv": "period,from,to,amount\n01/02/2027,A,B,1\nQ2 2027,B,C,2.5\n",
    "single.txt": words((6, 2), PLANT.flows, PLANT.distances, PLANT.move_costs[0]),
    "q.dat": words(6, PLANT.flows[0], PLANT.distances),
    "q.qap": words((6, -90, 99), *PLANT.flows[0], *PLANT.distances),
    "input.txt": words((6, 1), range(1, 7), range(6), "part"),
    "rel.csv": "No,Name,1,2,3\n1,Saw,,A/1,X\n2,Drill,,,E\n3,Paint\n",
    "sides.csv": "Trips,A,B\nA,0,5\nB,1,0\n\nfrom,to,km,cost\nA,B,3,2\n\nWinter,A,B\nA,0,5\nB,1,0\n",
    "operations.csv": "Part,Step,Machine,Qty\nA,1,Saw,20\nA,2,Drill,20\nB,1,Drill,3\nB,2,Saw,3\n",
    "rows.csv": json.dumps([{"from": "A", "to": "B", "amount": 1}, {"from": "B", "to": "C", "amount": 2}]),
    "plant.json": json.dumps(AS_JSON),
    "full.txt": halls.FULL,
    "sparse.txt": halls.SPARSE,
}
WITH_RULES = dflp.read(ROOT / "tests/fixtures/format-3/rules.json")
DRAWN_HALL = {name: test_halls.cells(text) for name, text in (test_halls.HALL | {"Floor": test_halls.DRAWN}).items()}


WITH_MORE = {
    name: [row.split(",") for row in text.split(" / ")]
    for name, text in {
        "Routes": books.ROUTES,
        "Sales": "Year,Bolt,Nut / 2027,5,1 / 2028,2,2",
        "Sheet2": books.METRES,
        "Sheet3": books.PRODUCT,
        "Points": ",x,y / Saw,0,0 / Drill,7,0 / Paint,16,0",
        "REL": "Saw,A,U / Drill,I / Paint",
        "Apart": "One,Other,Distance / Saw,Paint",
        "Settings": "Rating weight,2 / Rating scale,A=9 / Currency,$",
    }.items()
}


def as_sample(sheets, flags):
    """The cells of each sheet, and the options for `read`."""
    texts = {"Data": sheets} if isinstance(sheets, str) else sheets
    options = {flags[0].removeprefix("--"): flags[1]} if flags else {}
    return {name: books.rows_of(text) for name, text in texts.items()}, options


IN_QUESTION = [as_sample(sheets, flags) for sheets, flags, _ in QUESTIONS.values()]


def mutated_bytes(content, dice):
    for _ in range(dice.randint(1, 3)):
        at = dice.randrange(len(content) + 1)
        content = (
            content[:at]
            + dice.choice([*SNIPPETS, content[at : at + 20]])
            + content[at + dice.choice([0, 1, 1, 5, 40]) :]
        )
    return content


def mutated_tree(tree, values, dice, least_depth=0):
    tree = copy.deepcopy(tree)
    for _ in range(dice.randint(1, 3)):
        node = tree
        depth = 0
        while node:
            key = dice.choice(list(node)) if isinstance(node, dict) else dice.randrange(len(node))
            if isinstance(node[key], list | dict) and (depth < least_depth or dice.random() < 0.7):
                node = node[key]
                depth = depth + 1
                continue
            if dice.random() < 0.25:
                del node[key]
            else:
                node[key] = copy.deepcopy(dice.choice(values))
            break
    return tree


def reads(path, **options):
    """1 for an instance and 0 for our own error. Anything else is raised."""
    with suppress(dflp.DflpError):
        return int(isinstance(dflp.read(path, **options), dflp.Instance | dflp.HallInstance))
    return 0


@pytest.mark.thorough
@pytest.mark.parametrize("name", TEXTS)
def test_text_files(write, name):
    dice = random.Random(name)
    options = {"floor": "2x3"} if name.endswith("csv") else {}
    write("part1.txt", words(PLANT.flows[0], PLANT.distances))
    assert (
        0
        < sum(reads(write(name, mutated_bytes(TEXTS[name].encode(), dice)), **options) for _ in range(ROUNDS))
        < ROUNDS
    )


@pytest.mark.parametrize(
    "plant",
    [AS_JSON | IN_FORMAT_2, instance_to_json(dflp.read("example-hall")), instance_to_json(WITH_RULES)],
    ids=["floor", "hall", "rules"],
)
def test_json_values(write, plant):
    dice = random.Random(0)
    assert 0 < sum(reads(write("p.json", mutated_tree(plant, ODD_JSON, dice))) for _ in range(ROUNDS)) < ROUNDS


@pytest.mark.thorough
@pytest.mark.parametrize(
    "sheets",
    [SHEETS, WITH_MORE, hall_template_sheets(), DRAWN_HALL, instance_to_sheets(WITH_RULES)],
    ids=["the manual's", "with more", "hall", "drawn hall", "rules"],
)
def test_cells(tmp_path, sheets):
    dice = random.Random(0)
    plants = (
        write_folder(tmp_path / str(number), mutated_tree(sheets, ODD_VALUES, dice, 2)) for number in range(ROUNDS)
    )
    assert 0 < sum(map(reads, plants)) < ROUNDS


def odd_statements(dice, names, words):
    """Mostly well formed, and otherwise anything."""
    odd = [*map(str, ODD_VALUES), "=", "a!b", "A1:C9", "Flows!A1:Z99", "column B", "row 2", "\0", "\ud800", "x" * 300]
    pairs = [
        [dice.choice(odd if dice.random() < 0.15 else good) for good in (names, words)]
        for _ in range(dice.randint(0, 2))
    ]
    return dict(pairs) if dice.random() < 0.5 else list(map("=".join, pairs))


@pytest.mark.thorough
def test_columns_and_tables(tmp_path):
    dice = random.Random(0)
    meanings = [*(name for form in declared.SHEETS.values() for name in form.fields), *declared.SETTINGS]
    meanings += ["ignore", "step", "step 2", "area 2028", "amount 2027", "demand x"]
    roles = [*declared.Kind, "ignore", "flows 2027", "demand 2027"]
    plants = [(SHEETS, {}), (WITH_MORE, {}), (hall_template_sheets(), {}), (DRAWN_HALL, {})]
    plants += IN_QUESTION
    outcomes = []
    for number, (sheets, options) in enumerate(plants):
        path = write_folder(tmp_path / str(number), sheets)
        cells = [str(cell) for rows in sheets.values() for row in rows[:2] for cell in row if cell is not None]
        for _ in range(ROUNDS // 10):
            told = {
                "columns": odd_statements(dice, cells, meanings),
                "tables": odd_statements(dice, list(sheets) * 5 + cells[:3], roles),
            }
            outcomes.append(reads(path, **told, **options))
    assert 0 < sum(outcomes) < len(outcomes)


@pytest.mark.thorough
def test_the_cells_of_files_that_raise_a_question(tmp_path):
    dice = random.Random(0)
    outcomes = []
    for sheets, options in IN_QUESTION:
        for _ in range(ROUNDS // 10):
            path = write_folder(tmp_path / str(len(outcomes)), mutated_tree(sheets, ODD_VALUES, dice, 2))
            outcomes.append(reads(path, **options))
    assert 0 < sum(outcomes) < len(outcomes)


@pytest.mark.thorough
@pytest.mark.parametrize("writer", [write_xlsx, write_ods])
def test_workbook_parts(tmp_path, writer):
    dice = random.Random(0)
    outcomes = []
    with zipfile.ZipFile(writer(tmp_path / "clean", SHEETS)) as clean:
        parts = {name: clean.read(name) for name in clean.namelist()}
    for _ in range(ROUNDS):
        spoilt = dice.choice(list(parts))
        with zipfile.ZipFile(tmp_path / "plant", "w") as archive:
            for name, content in parts.items():
                archive.writestr(name, mutated_bytes(content, dice) if name == spoilt else content)
        outcomes.append(reads(tmp_path / "plant"))
    assert 0 < sum(outcomes) < ROUNDS


@pytest.mark.thorough
@pytest.mark.withdraws
@pytest.mark.parametrize(
    ("name", "text"), [("tiny", b"3 14\n1 2 3"), ("shed", halls.LAYOUT.encode())], ids=["floor", "hall"]
)
def test_results_and_plans(tmp_path, write, request, name, text):
    tiny = request.getfixturevalue(name)
    dice = random.Random(0)
    result = dflp.solve(tiny)
    opened = 0
    for name in ("result.json", "plan.csv"):
        dflp.save(tmp_path / name, tiny, result)
    document = json.loads((tmp_path / "result.json").read_text())
    table = (tmp_path / "plan.csv").read_bytes()
    for _ in range(ROUNDS):
        with suppress(dflp.DflpError):
            opened += bool(dflp.load_result(write("spoilt.json", mutated_tree(document, ODD_JSON, dice))))
        for content in (table, text):
            with suppress(dflp.DflpError):
                opened += bool(dflp.evaluate(tiny, read_plan(write("spoilt", mutated_bytes(content, dice)), tiny)))
    assert 0 < opened < 3 * ROUNDS
