"""Where another reading is plausible, the importer refuses. What it prints is run here, and must settle the matter."""

import re
import shlex

import pytest

import dflp
from tests.files.sheets.books import FLOWS, LIST, OTHER, ROUTES, SIZES, save

ON_A_FLOOR = ("--floor", "2x3")
IN_A_HALL = ("--hall", "20x12")
THREE = {"departments": ["Saw", "Drill", "Paint"], "flows": [[[0, 40, 6], [0, 0, 25], [0, 0, 0]]]}
MACHINES = THREE | {"sizes": {"Saw": [4, 3], "Drill": [6, 2.5], "Paint": [2, 2]}}
AREAS = THREE | {"areas": [30, 20, 10]}
PLACES = "Saw,0,0,4,3 / Drill,5,0,6,2 / Paint,0,5,2,2"
TODAY = {"initial_layout": [[0, 0, 4, 3], [5, 0, 6, 2], [0, 5, 2, 2]]}
SIZED = {"Flows": LIST, "Departments": f"Department,Width,Length / {SIZES}"}
PAIRS = "Saw,Drill,40 / Drill,Paint,25 / Saw,Paint,6"
BY_YEAR = "2027,Saw,Drill,4 / 2027,Drill,Paint,3 / 2028,Saw,Drill,1"
TWO_YEARS = {"periods": ["2027", "2028"]}

# Each has its sheets, its options, and what the instance must hold once the printed options are added.
QUESTIONS = {
    "a list under unknown headings": (f"Von,Nach,Menge / {PAIRS}", ON_A_FLOOR, THREE),
    "such a list by year": (f"Jahr,Von,Nach,Menge / {BY_YEAR}", ON_A_FLOOR, TWO_YEARS),
    "such a list without headings": (BY_YEAR, ON_A_FLOOR, TWO_YEARS),
    "years under an unknown heading": (f"Jahr,From,To,Amount / {BY_YEAR}", ON_A_FLOOR, TWO_YEARS),
    "a list of numbered pairs": ("i,j,f / 1,2,40 / 2,3,25 / 1,3,6", ON_A_FLOOR, {"flows": THREE["flows"]}),
    "routes": ("Teil,Ablauf,Menge / A,Saw > Drill,40 / B,Drill > Paint,25 / C,Saw > Paint,6", ON_A_FLOOR, THREE),
    "operations": ({"Routings": "Teil,Nr,Platz,Menge / A,2,Drill,4 / A,1,Saw,4", "Notes": "x"}, ON_A_FLOOR, {"departments": ["Saw", "Drill"]}),
    "steps": ({"Routings": "Teil,Erst,Dann,Stk / A,Saw,Drill,4 / B,Saw,Paint,1", "Notes": "x"}, ON_A_FLOOR, {"departments": THREE["departments"]}),
    "two kinds of station": ("Part,Step,Machine,Department,Qty / A,1,Saw,Shop,4 / A,2,Drill,Shop,4", ON_A_FLOOR, {"departments": ["Saw", "Drill"]}),
    "two kinds of period": ("Year,Quarter,From,To,Trips / 2027,1,Saw,Drill,4 / 2028,1,Saw,Drill,2", ON_A_FLOOR, TWO_YEARS),
    "the hall's sides beside a chart": (",Saw,Drill,Paint,Facility / Saw,0,40,6,14 / Drill,0,0,25,20 / Paint,0,0,0", ON_A_FLOOR, THREE),
    "a column before the names": ("Dept,Yta,Saw,Drill,Paint / Saw,30,0,40,6 / Drill,20,0,0,25 / Paint,10,0,0,0", IN_A_HALL, AREAS),
    "a column beyond a series": (",1,2,3,9 / 1,0,40,6,5 / 2,0,0,25,5 / 3,0,0,0,5", ON_A_FLOOR, {"flows": THREE["flows"]}),
    "a column that may be a sink": (",Saw,Drill,Paint / Saw,0,4,0 / Drill,0,0,25", ON_A_FLOOR, {"departments": THREE["departments"]}),
    "labels that differ": (",1,2,3,4 / 1,,A,O,U / 2A,,,E,U / 2,,,,A / 3", ON_A_FLOOR, {"departments": ["1", "2A", "2", "3", "4"]}),
    "a row of sizes below": (f"{FLOWS} / Yta,30,20,10", IN_A_HALL, AREAS),
    "a row of sizes above": (",,Saw,Drill,Paint / ytor:,,30,20,10 / ,Saw,0,40,6 / ,Drill,0,0,25 / ,Paint,0,0,0", IN_A_HALL, AREAS),
    "a row of sizes elsewhere": ({"Flows": LIST, "Ytor": ",Saw,Drill,Paint / Yta,30,20,10"}, IN_A_HALL, AREAS),
    "sizes in another language": ({"Flows": LIST, "Maschinen": f"Maschine,Breite (m),Länge (m) / {SIZES}"}, IN_A_HALL, MACHINES),
    "some sizes in another language": ({"Flows": LIST, "Departments": "Department,Area,Breite,Tiefe / Saw,,4,3 / Drill,20 / Paint,10"}, IN_A_HALL, {"sizes": {"Saw": [4, 3]}}),
    "some sizes on another sheet": ({"Flows": LIST, "Departments": "Department,Area / Saw / Drill,20 / Paint,10", "Geräte": "Gerät,Breite,Tiefe / Saw,4,3"}, IN_A_HALL, {"sizes": {"Saw": [4, 3]}}),
    "areas beside today's rectangles": ({"Flows": LIST, "Departments": "Department,Room (m2) / Saw,30 / Drill,20 / Paint,10", "Today": f"Department,X,Y,Width,Length / {PLACES}"}, IN_A_HALL, AREAS),
    "a demand beside operations": ("Part,Step,Machine,Stk / A,1,Saw,4 / A,2,Drill,4", ON_A_FLOOR, {"flows": [[[0, 4], [0, 0]]]}),
    "sizes without headings": ({"Flows": LIST, "Sizes": SIZES}, IN_A_HALL, MACHINES),
    "a length and a depth": ({"Flows": LIST, "Rooms": "Name,Count,Length,Depth / Saw,1,3,4 / Drill,1,2.5,6 / Paint,1,2,2"}, IN_A_HALL, {"flows": THREE["flows"]}),
    "bare areas": ({"Trips": "0,40,6 / 0,0,25 / 0,0,0", "Areas": "30 / 20 / 10"}, IN_A_HALL, {"areas": [30, 20, 10]}),
    "areas in two units": ({"Flows": LIST, "Space": "Department,Room (sq ft),Room (sq m) / Saw,323,30 / Drill,215,20 / Paint,108,10"}, IN_A_HALL, AREAS),
    "two columns of areas": ({"Flows": LIST, "Departments": "Department,Area (m2),Area (ft2) / Saw,30,323 / Drill,20,215 / Paint,10,108"}, IN_A_HALL, AREAS),
    "sizes of something else": ({"Flows": LIST, "Machines": f"Name,Width,Length / {SIZES}", "Site": "Name,Width,Length / Yard,30,12"}, IN_A_HALL, MACHINES),
    "a misspelt heading": ({"Flows": LIST, "Departments": "Department,Move cots / Saw,1 / Drill,2 / Paint,3"}, ON_A_FLOOR, {"move_costs": [1, 2, 3]}),
    "a unit that looks like a period": ({"Flows": LIST, "Departments": "Department,Move cost EUR / Saw,1 / Drill,2 / Paint,3"}, ON_A_FLOOR, {"move_costs": [1, 2, 3]}),
    "a misspelt setting": ({"Flows": LIST, "Settings": "Curency,CHF"}, ON_A_FLOOR, {"currency": "CHF"}),
    "departments in another language": ({"Flows": LIST, "Departments": "Abteilung,Leute / Paint,1 / Drill,2 / Saw,3"}, ON_A_FLOOR, {"departments": ["Paint", "Drill", "Saw"]}),
    "other departments": ({"Flows": LIST, "Departments": "Name,Head count / Sales,4 / Finance,2"}, ON_A_FLOOR, THREE),
    "locations in a hall": (SIZED | {"Departments": "Department,Width,Length,Location / Saw,4,3,North / Drill,6,2.5 / Paint,2,2"}, IN_A_HALL, MACHINES),
    "today in another language": ({"Flows": LIST, "Today": f"Abt,Links,Unten,Breite,Tiefe / {PLACES}"}, IN_A_HALL, TODAY),
    "today by corner or centre": ({"Flows": LIST, "Today": f"Department,Pos X,Pos Y,Width,Length / {PLACES}"}, IN_A_HALL, TODAY),
    "machines by corner or centre": ({"Flows": LIST, "Machines": f"Name,X pos,Y pos,Width,Length / {PLACES}"}, IN_A_HALL, TODAY),
    "today without sizes": (SIZED | {"Today": "Department,X,Y / Saw,0,0 / Drill,5,0 / Paint,0,5"}, IN_A_HALL, MACHINES),
    "today's locations": ({"Flows": LIST, "Today": "Department,Platz / Saw,R1C2 / Drill,R1C1 / Paint,R2C1"}, ON_A_FLOOR, {"initial_layout": [1, 0, 3]}),
    "today's cells beside a floor": ({"Flows": LIST, "Today": "Department,X,Y / Saw,0,0 / Drill,1,0 / Paint,0,1"}, ON_A_FLOOR, THREE),
    "today as a drawing": ({"Flows": LIST, "Today": "Drill,Saw / Paint,."}, (), {"departments": ["Drill", "Saw", "Paint"], "initial_layout": [0, 1, 2]}),
    "periods in another language": ({"2027": FLOWS, "2028": OTHER, "Periods": "Jahr,Budget / 2027,4 / 2028,5"}, ON_A_FLOOR, {"budget": [4, 5]}),
    "obstacles in another language": (SIZED | {"Obstacles": "Was,a,b,c,d / Pfeiler,9,8,1,2"}, IN_A_HALL, {"hall": {"width": 20, "height": 12, "obstacles": [[9, 8, 1, 2]]}}),
    "two figures for keeping apart": ({"Flows": LIST, "Apart": "A,B,Rule,Gap / Saw,Paint,7,2"}, ON_A_FLOOR, {"apart": [["Saw", "Paint", 2]]}),
    "two lists of points": ({"Flows": LIST, "Now": "Name,X,Y / a,0,0 / b,1,0 / c,2,0", "Idea": "Name,X,Y / d,0,0 / e,1,0 / f,5,0"}, (), {"locations": ["a", "b", "c"]}),
    "an unused demand": ({"Routes": "Part,Route,Qty / A,Saw>Drill,4", "Product demand": "Model,Units / K1,9"}, ON_A_FLOOR, {"departments": ["Saw", "Drill"]}),
    "signed ratings": ("From/To,Saw,Drill,Paint / Saw,,2,-1 / Drill,,,1 / Paint", ON_A_FLOOR, {"apart": [["Saw", "Paint", 2]]}),
    "a heading that a shell would mangle": ({"Flows": LIST, "Rooms": "Name,$ize \"m\" = it's / Saw,30 / Drill,20 / Paint,10"}, IN_A_HALL, AREAS),
}  # fmt: skip


@pytest.mark.parametrize(("sheets", "options", "expected"), QUESTIONS.values(), ids=QUESTIONS)
def test_the_printed_options_settle_each_question(cli, tmp_path, sheets, options, expected):
    command = ("convert", save(tmp_path, sheets), *options)
    refusal = cli(*command)
    assert refusal.code == 2
    printed = re.search(r"(?:give|is) (--(?:column|table|ratings) .*)", refusal.err)[1]
    plant = cli(*command, *shlex.split(printed)).json
    assert {key: plant.get(key) for key in expected} == expected


PARTS = {"Parts": ROUTES}
BILLS_OF_MATERIALS = {
    "products across": {"Product demand": "Year,K1,K2 / 2031,400,9", "Bill": "Part,Parts in 2031 / ,K1,K2 / Bolt,4, / Nut,1,1"},
    "products that look like periods": {"Sales": "Year,P1,P2 / 2031,400,9", "Bill": "Part,P1,P2 / Bolt,4, / Nut,1,1"},
    "a row for each part": {"Forecast": "Product,2031 / K1,400 / K2,9", "Bill": "Part,Used in,Qty / Bolt,K1,4 / Nut,K1,1 / Nut,K2,1"},
    "one product": {"Sales": "Product,Units / Table,400", "Bill": "Part,Quantity per table / Bolt,4 / Nut,1"},
}  # fmt: skip


@pytest.mark.parametrize("sheets", BILLS_OF_MATERIALS.values(), ids=BILLS_OF_MATERIALS)
def test_a_bill_of_materials_is_no_demand(tmp_path, sheets):
    with pytest.raises(dflp.InputError, match=r"Their own demand is missing|the routings have no demand"):
        dflp.read(save(tmp_path, sheets | PARTS), floor="2x3")


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("hall.dxf", "  0\nSECTION\n  2\nHEADER\n  0\nENDSEC\n  0\nEOF\n", "a DXF drawing, and no plant"),
        ("other.json", '{"grid": {"width": 3}, "machines": {}, "flow": []}', "no dflp instance"),
        ("scan.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0", "not text, nor a workbook"),
    ],
)
def test_a_foreign_file_is_told_what_it_is_not(write, name, content, words):
    with pytest.raises(dflp.InputError, match=f"{words}.*docs/formats.md"):
        dflp.read(write(name, content))
