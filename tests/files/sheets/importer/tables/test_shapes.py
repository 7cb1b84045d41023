"""Charts and routings in the shapes that planners give them."""

import pytest

import dflp
from tests.files.sheets.books import FLOWS, ROUTES, notes_of, read, totals

CHARTS = {
    "areas": "Dept,Area (m²),Saw,Drill,Paint / Saw,90,0,40,6 / Drill,20,0,0,25 / Paint,55,0,0,0",
    "areas last": ",Saw,Drill,Paint,Space required / Saw,0,40,6,90 / Drill,0,0,25,20 / Paint,0,0,0,55",
    "a row of areas": f"{FLOWS} / Floor area,90,20,55",
    "a column of words": "Dept,Hall,Saw,Drill,Paint / Saw,North,0,40,6 / Drill,North,0,0,25 / Paint,South,0,0,0",
    "rows above": ",,Saw,Drill,Paint / sizes:,,9,2,5 / heads:,,Ann,Bo,Cy / trips: / ,Saw,0,40,6 / ,Drill,0,0,25 / ,Paint,0,0,0",
    "rows above, under the corner": ",Saw,Drill,Paint / heads:,Ann,Bo,Cy / crew:,9,2,5 / Saw,0,40,6 / Drill,0,0,25 / Paint,0,0,0",
    "two rows of headings": ",,1,2,3 / ,,Saw,Drill,Paint / 1,Saw,0,40,6 / 2,Drill,0,0,25 / 3,Paint,0,0,0",
    "sums and shares": ",Saw,Drill,Paint,Outflow,% / Saw,0,40,6,46,65 / Drill,0,0,25,25,35 / Paint,0,0,0,0,0 / Inflow,0,40,31",
    "names at the right": "Saw,Drill,Paint, / 0,40,6,Saw / 0,0,25,Drill / 0,0,0,Paint",
    "names among the figures": "Saw,From/To,Drill,Paint / 0,Saw,40,6 / 0,Drill,0,25 / 0,Paint,0,0",
    "facts above": f"Plant,North / Departments,3 / Shifts,2 /  / {FLOWS}",
    "numbers and names": "#,Name,1,2,3 / 1,Saw,0,40,6 / 2,Drill,0,0,25 / 3,Paint,0,0,0",
    "numbers and names, no corner": ",,1,2,3 / 1,Saw,,40,6 / 2,Drill,,,25 / 3,Paint",
    "names and numbers": "Name,No,1,2,3 / Saw,1,0,40,6 / Drill,2,0,0,25 / Paint,3,0,0,0",
    "numbers, names and areas": "No,Name,Area,1,2,3,Total / 1,Saw,9,0,40,6,46 / 2,Drill,2,0,0,25,25 / 3,Paint,5,0,0,0,0",
    "letters and names": "Code,Name,S,D,P / S,Saw,0,40,6 / D,Drill,0,0,25 / P,Paint,0,0,0",
    "numbered names": "From/To,1,2,3 / 1. Saw,0,40,6 / 2. Drill,0,0,25 / 3. Paint,0,0,0",
    "numbered rows": "No,Dept,Saw,Drill,Paint / 1,Saw,0,40,6 / 2,Drill,0,0,25 / 3,Paint,0,0,0",
    "units under the headings": "From,To,Flow,Way / ,,per day,m / Saw,Drill,40,1 / Drill,Paint,25,1 / Saw,Paint,6,1",
    "a list by product": "Part,From,To,Loads / A,Saw,Drill,40 / A,Drill,Paint,25 / B,Saw,Paint,6",
}  # fmt: skip


@pytest.mark.parametrize("text", CHARTS.values(), ids=CHARTS)
def test_only_the_departments_of_a_chart_count(tmp_path, text):
    plant = read(tmp_path, text)
    assert (plant.departments, plant.flows.tolist()) == (
        ("Saw", "Drill", "Paint"),
        [[[0, 40, 6], [0, 0, 25], [0, 0, 0]]],
    )


@pytest.mark.parametrize("names", [("Source", "Mill", "Dest"), ("Parts", "Machine", "Cell"), ("X", "Y", "Z")])
def test_departments_may_be_named_as_headings_are(tmp_path, names):
    assert read(tmp_path, ",{0},{1},{2} / {0},0,1,2 / {1},0,0,3 / {2}".format(*names)).departments == names


def test_a_header_whose_first_department_is_a_rating_letter_is_no_record(tmp_path):
    plant = read(tmp_path, "Dept,Hall,A,B,C / A,North,0,40,6 / B,North,0,0,25 / C,South,0,0,0")
    assert (plant.departments, totals(plant)) == (("A", "B", "C"), {"1": 71})


def test_empty_rows_do_not_end_a_list(tmp_path):
    text = "year,from,to,amount / 2027,Saw,Drill,3 /  / 2028,Saw,Drill,1 /  / ,Store,Saw, /  / ,Drill,Paint,4"
    assert totals(read(tmp_path, text)) == {"2027": 3, "2028": 5}
    assert totals(read(tmp_path, "from,to,amount / Saw,Drill,3 /  / Parts,Saw,4")) == {"1": 7}


DEMAND = "Part,Demand / Bolt,20 / Nut,7"
ROUTINGS = {
    "a row for each operation": "Part,Op,Machine,Qty / Bolt,10,Saw,20 / Bolt,20,Drill,20 / Bolt,30,Paint,20 / Nut,10,Saw,7 / Nut,20,Paint,7",
    "out of order": "Item,Sequence,Work centre,Minutes,Volume / Bolt,3,Paint,1,20 / Nut,2,Paint,2,7 / Bolt,1,Saw,3,20 / Nut,1,Saw,4,7 / Bolt,2,Drill,5,20",
    "operations by name": "Part,Seq,Operation,Qty / Bolt,1,Saw,20 / Bolt,2,Drill,20 / Bolt,3,Paint,20 / Nut,1,Saw,7 / Nut,2,Paint,7",
    "operations with words": "Part,Op no,Operation,Machine,Qty / Bolt,1,cut,Saw,20 / Bolt,2,bore,Drill / Bolt,3,coat,Paint / Nut,1,cut,Saw,7 / Nut,2,coat,Paint",
    "merged cells": "Product,Demand,Station / Bolt,20,Saw / ,,Drill / ,,Drill / ,,Paint / Nut,7,Saw / ,,Paint",
    "operations and demand": {"Ops": "Part no,Step,Dept,Time / Bolt,1,Saw,3 / Bolt,2,Drill,1 / Bolt,3,Paint,2 / Nut,1,Saw,1 / Nut,2,Paint,1", "Sales": DEMAND},
    "two rows of headings": {"Routings": "Part,Process / ,Op 1,Op 2,Op 3 / Bolt,Saw,Drill,Paint / Nut,Saw,Paint", "Demand": DEMAND},
    "steps out of order": "Part,Step 3,Step 1,Step 2,Demand / Bolt,Paint,Saw,Drill,20 / Nut,,Saw,Paint,7",
    "numbered steps": "Part,Demand,Route / ,,1,2,3 / Bolt,20,Saw,Drill,Paint / Nut,7,Saw,Paint",
    "one heading over the steps": "Part,Demand,Routing / Bolt,20,Saw,Drill,Paint / Nut,7,Saw,Paint",
    "other columns": "Part,Operation sequence,Annual demand,Batch size / Bolt,Saw-Drill-Paint,20,5 / Nut,Saw-Paint,7,2",
    "demand on any sheet": {"Routes": ROUTES, "Forecast": "Article,Units / Nut,7 / Bolt,20"},
    "demand below": f"{ROUTES} /  / {DEMAND}",
    "demand across": {"Routings": ROUTES, "Demand": ",Bolt,Nut / Demand,20,7"},
}  # fmt: skip


@pytest.mark.parametrize("sheets", ROUTINGS.values(), ids=ROUTINGS)
def test_routings(tmp_path, sheets):
    plant = read(tmp_path, sheets)
    assert (plant.departments, plant.flows.tolist()) == (
        ("Saw", "Drill", "Paint"),
        [[[0, 20, 7], [0, 0, 20], [0, 0, 0]]],
    )


def test_a_product_with_one_operation_is_named(tmp_path):
    text = ROUTINGS["a row for each operation"].replace("Bolt,10", "Blot,10")
    assert "cell A2, which has only one operation" in notes_of(tmp_path, text)


@pytest.mark.parametrize(
    "sheets",
    [
        {"Routings": ROUTES, "Demand": "Forecast /  / Year,Nut,Bolt,Sum / 2028,1,2,3 / 2027,7,20,27 / Total,8,22,30"},
        {"Routings": ROUTES, "Demand": "Part,Demand / ,2027,2028 / Bolt,20,2 / Nut,7,1"},
        {"Routings": ROUTES, "Demand": "Year,Part,Qty / 2027,Bolt,20 / 2027,Nut,7 / 2028,Bolt,2 / 2028,Nut,1"},
        {"Routings": ROUTES, "Demand 2027": DEMAND, "Demand 2028": "Part,Qty / Bolt,2 / Nut,1"},
    ],
    ids=["years down", "years under a heading", "a list", "a sheet each"],
)
def test_demand_by_year(tmp_path, sheets):
    assert totals(read(tmp_path, sheets)) == {"2027": 47, "2028": 5}


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (
            {"Routings": ROUTES, "Demand": "Year,Bolt,Nut / 2027,20,7 / 2028,?,1"},
            "'Demand', cell B3: '\\?' is not a number",
        ),
        ("Part,Step,Machine,Qty / A,1,Saw,20 / A,2,Drill,18", "cell D3: this differs from the product's other rows"),
    ],
)
def test_a_fault_in_routings_is_named_at_its_cell(tmp_path, sheets, message):
    with pytest.raises(dflp.InputError, match=message):
        read(tmp_path, sheets)
