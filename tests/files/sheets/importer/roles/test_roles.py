"""Workbooks that hold more than flows. Each table must get its role for a reason, or the user a question."""

import re
import shlex

import pytest

import dflp
from tests.files.sheets.books import (
    FLOWS,
    LIST,
    METRES,
    OTHER,
    PAIRS,
    PRODUCT,
    ROUTES,
    SUM,
    chart,
    notes_of,
    read,
    save,
    totals,
)

BESIDE_THE_FLOWS = {
    "words": {"Flow matrix": FLOWS, "Vehicle matrix": chart("cart", "crane", "AGV 2")},
    "words with no titles": {"Sheet1": chart("cart", "crane", "cart"), "Sheet2": FLOWS},
    "times": {"Flows": FLOWS, "Travel time matrix": OTHER},
    "times with no word for the flows": {"Data": FLOWS, "Time (min)": OTHER},
    "a picture's sheet": {"Flows": FLOWS, "Flow diagram": "See the drawing / Rev,3"},
    "a cover": {"Cover": "Layout study / Course,2027 / Group,4", "Data": FLOWS},
    "a parts list": {"Data": FLOWS, "Parts": "Code,Description,Quantity / B1,Bolt,3 / N1,Nut,8 / W1,Washer,2"},
    "a table of figures": {"Data": FLOWS, "Staff": "Shift,Men,Women / Early,4,5 / Late,3,2"},
    "demand without routings": {"Flows": FLOWS, "Demand": "Product,2027 / Bolt,5"},
    "routings without demand": {"Routings": ROUTES, "From-to": FLOWS},
    "operation times": {"Flows": FLOWS, "Ops": "Part,Op,Machine,Time / Bolt,1,Saw,2 / Bolt,2,Drill,3"},
    "products named as departments": {"Routes": "Part,Route / Saw,Saw>Drill / Drill,Saw>Paint", "Data": FLOWS},
    "prices by product": {"Routes": ROUTES, "Parts": "Part,Weight / Bolt,3 / Nut,1", "Data": FLOWS},
    "figures beside the departments": {"Flows": FLOWS, "Departments": "Name,,Rate,Hours / Saw,,high,3 / Drill,,low,4 / Paint"},
    "other settings": {"Flows": FLOWS, "Settings": "Forklift speed,2 / Population,50"},
    "another kind of locations": {"Flows": FLOWS, "Locations": "City,Country / Lyon,France"},
    "another kind of budget": {"Flows": FLOWS, "Budget": "Item,Price / Racks,900"},
    "a floor in words": {"Flows": FLOWS, "Floor plan": "See the drawing"},
    "a damaged scratch chart": {"Flows": FLOWS, "Scratch": OTHER.replace("Drill,0", ",0")},
    "a copy": {"Flows": FLOWS, "Flows (2)": FLOWS},
    "an old version": {"Flows": FLOWS, "Flows old": OTHER},
    "a season as scratch": {"Flows": FLOWS, "Summer": OTHER},
    "a numbered sheet": {"Flows": FLOWS, "Plan v2": OTHER},
    "the chart of a list": {"Flows": LIST, "From-to chart": FLOWS},
    "the chart of the routings": {"Routings": "Part,Route,Demand / A,Saw>Drill,40 / B,Drill>Paint,25 / C,Saw>Paint,6", "Flows": FLOWS},
    "both ways together": {"From-to": FLOWS, "Flow between": chart(40, 25, 6, both_ways=True)},
    "the parts of a sum": {"Bolts": chart(30, 5, 6), "Nuts": chart(10, 20, 0), "All": FLOWS},
    "the parts of a sum, by product": {"Flows part A": chart(30, 5, 6), "Flows part B": chart(10, 20, 0), "Total": FLOWS},
    "a blank form": {"Sheet1": FLOWS, "Sheet2": chart("", "", "")},
    "scores": {"Flows": FLOWS, "Closeness": chart(4, 2, -1)},
    "distances beside a floor": {"Flows": FLOWS, "Distances": METRES},
    "lengths below": f"{chart(40, 25, 6, corner='From/To')} /  / Path (ft) / {METRES} /  / Minutes / {OTHER}",
    "side tables with the same corner": " /  / ".join(f"{title} / From/To{text}" for title, text in (("From-to chart", FLOWS), ("AGV run", OTHER))),
    "a title left of its table": "Trips / ," + FLOWS.replace(" / ", " / ,") + " /  / Cranes / ," + OTHER.replace(" / ", " / ,"),
    "shares below": f"Trips / {FLOWS} /  / % of all / {OTHER}",
    "a column of weights": "From,To,Loads per week,Kg per load" + PAIRS.format(9, 8, 7),
    "a column of minutes": "From,To,Pallets,Minutes" + PAIRS.format(9, 8, 7),
    "an unknown column": "From,To,Trips,Foo" + PAIRS.format(9, 8, 7),
    "amounts in another language": "From,To,Fahrten,Entfernung" + PAIRS.format(9, 8, 7),
    "a worked-out column": "From,To,Trips,Distance,Cost / Saw,Drill,40,7,280 / Drill,Paint,25,9,225 / Saw,Paint,6,16,96",
    "columns and their total": "From,To,Bolts,Nuts,Total / Saw,Drill,30,10,40 / Drill,Paint,5,20,25 / Saw,Paint,6,0,6",
    "facts below": f"{FLOWS} /  / Speed,2 / Shifts,3",
    "a list of sizes": {"Data": FLOWS, "Rooms": "Code,Use,Length (m),Class / R1,Store,3,A / R2,Shop,8,E"},
    "a key beside a list": "from,to,amount,,Code,Meaning / Saw,Drill,40,,S,Saw / Drill,Paint,25,,D,Drill / Saw,Paint,6,,P,Paint / ,,,,X,Exit",
    "a table below a list": f"{LIST} /  / Areas / Room,Use,Size / Hall 1,Store,90",
}  # fmt: skip


@pytest.mark.parametrize("sheets", BESIDE_THE_FLOWS.values(), ids=BESIDE_THE_FLOWS)
def test_what_has_no_role_is_left_out_and_named(tmp_path, sheets):
    assert read(tmp_path, sheets).flows.tolist() == [[[0, 40, 6], [0, 0, 25], [0, 0, 0]]]
    assert re.search("Left out: |not added", notes_of(tmp_path, sheets))


WITH_DISTANCES = {
    "by shape": {"Sheet1": FLOWS, "Sheet2": METRES},
    "by shape, first": {"Tabelle1": chart(7, 9, 16, corner="From/To"), "Tabelle2": chart(40, 25, 6, corner="From/To")},
    "by shape, on one sheet": f"{FLOWS} /  / {METRES}",
    "by a unit": f"{FLOWS} /  / Way (m) / {METRES}",
    "in another language": {"Flujos": FLOWS, "Distancias": METRES},
    "on a sheet for both": {"Flow and distance": f"Flow / {FLOWS} /  / Distance / {METRES}"} | {"Notes": "x"},
    "a titled product": {"Flow": FLOWS, "Distance": METRES, "Load-distance": chart(1, 2, 3)},
    "an untitled product": {"Sheet1": FLOWS, "Sheet2": METRES, "Sheet3": PRODUCT},
    "a product called cost": {"Flow": FLOWS, "Distance": METRES, "Cost": PRODUCT},
    "a product times a rate": {"Flow": FLOWS, "Distance": METRES, "Cost matrix": chart(70, 56.25, 24)},
    "a column": "source,target,qty,metres" + PAIRS.format(7, 9, 16),
    "a column that comes first": "from,to,Dist. (ft),Moves per day / Saw,Drill,7,40 / Drill,Paint,9,25 / Saw,Paint,16,6",
    "a sheet before a column": {"Flows": "from,to,trips,distance" + PAIRS.format(1, 1, 1), "Distances": METRES},
    "a list of amounts": {"Flows": FLOWS, "Distances": "from,to,amount / Saw,Drill,7 / Drill,Paint,9 / Saw,Paint,16"},
    "a list below a list": f"{LIST} /  / from,to,distance / Saw,Drill,7 / Drill,Paint,9 / Saw,Paint,16",
    "a chart below a list": f"{LIST} /  / Distances / {METRES}",
    "a list beside a list": "from,to,trips,,from,to,km / Saw,Drill,40,,Saw,Drill,7 / Drill,Paint,25,,Saw,Paint,16 / Saw,Paint,6,,Drill,Paint,9",
    "points by department": {"Flows": FLOWS, "Centres": "Department,X (m),Y (m) / Saw,0,0 / Drill,7,0 / Paint,16,0"},
    "points by name": {"Flows": FLOWS, "Coordinates": "Name,x coord,y coord / Saw,0,0 / Drill,7,0 / Paint,16,0"},
    "points without a heading": f"{FLOWS} /  / ,x,y / Saw,0,0 / Drill,7,0 / Paint,16,0",
}  # fmt: skip


@pytest.mark.parametrize("sheets", WITH_DISTANCES.values(), ids=WITH_DISTANCES)
def test_distances_are_told_from_flows(tmp_path, sheets):
    plant = read(tmp_path, sheets, floor=None)
    assert (totals(plant), plant.distances[0].tolist()) == ({"1": 71}, [0, 7, 16])
    assert plant.initial_layout.tolist() == [0, 1, 2]


def test_two_squares_without_labels_are_flows_and_distances(tmp_path):
    plant = read(tmp_path, "0,7,16 / 7,0,9 / 16,9,0 /  / 0,40,6 / 0,0,25 / 0,0,0", floor=None)
    assert (totals(plant), plant.distances[0].tolist()) == ({"1": 71}, [0, 7, 16])


@pytest.mark.parametrize(
    "names",
    [
        ("Summer", "Winter"),
        ("Sommer", "Winter"),
        ("Лето", "Зима"),
        ("Peak", "Off-peak"),
        ("High season", "Low season"),
        ("Now", "Later"),
        ("P1", "P2"),
        ("Jan", "Feb"),
        ("2027", "2028"),
    ],
    ids=" ".join,
)
@pytest.mark.parametrize("form", ["sheets", "flow sheets", "titles", "corners", "columns", "demand", "lists"])
def test_periods_named_by_words_or_numbers(tmp_path, names, form):
    one, two = names
    sheets = {
        "sheets": {one: FLOWS, two: OTHER},
        "flow sheets": {f"Flows {one}": FLOWS, f"Flows {two}": OTHER, "Total flows": SUM},
        "titles": f"Material flows /  / {one} / {FLOWS} /  / {two} / {OTHER}",
        "corners": f"{one}{FLOWS} /  / {two}{OTHER}",
        "columns": f"from,to,{one},{two},Distance" + PAIRS.format("3,1", "50,1", "12,1"),
        "demand": f"part,route,{one},{two} / A,Saw>Drill,40,3 / B,Drill>Paint,31,62",
        "lists": {one: LIST, two: "from,to,amount / Saw,Paint,65"},
    }[form]
    assert totals(read(tmp_path, sheets)) == {one: 71, two: 65}


@pytest.mark.parametrize(
    ("sheets", "options"),
    [
        ({"Flows Alpha": FLOWS, "Flows Beta": OTHER}, {}),
        ({"Alpha": FLOWS, "Beta": OTHER, "Periods": "Period / Alpha / Beta"}, {}),
        ({"Alpha": FLOWS, "Beta": OTHER}, {"flows": ["alpha", "Beta"]}),
        ("from,to,Alpha,Beta" + PAIRS.format(3, 50, 12), {"flows": ["Alpha", "Beta"]}),
    ],
    ids=["the manual's form", "listed", "told", "told columns"],
)
def test_any_name_is_a_period_for_a_reason(tmp_path, sheets, options):
    assert totals(read(tmp_path, sheets, **options)) == {"Alpha": 71, "Beta": 65}


def test_periods_are_no_sums_copies_or_distances_by_chance(tmp_path):
    sheets = {"2027": FLOWS, "2028": OTHER, "2029": SUM, "2030": SUM, "2031": METRES, "2032": chart(0, 0, 0)}
    assert list(totals(read(tmp_path, sheets)).values()) == [71, 65, 136, 136, 64, 0]


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        ({"Routings": "Part,Route,Demand / A,Saw>Drill,4", "Material flows": FLOWS}, {"1": 75}),
        ({"Flows": LIST, "Rework flows": "from,to,amount / Paint,Saw,4"}, {"1": 75}),
        ({"Flows": OTHER, "Flows 2027": FLOWS, "Flows 2028": FLOWS}, {"2027": 136, "2028": 136}),
        ({"Average flows": OTHER, "Flows 2027": FLOWS, "Flows 2028": FLOWS}, {"2027": 71, "2028": 71}),
        ({"Trips": FLOWS, "Cost per trip": chart(2, 1, 1)}, {"1": 111}),
        ({"ab1_viagens9": FLOWS, "ab1_custos9": chart(2, 1, 1)}, {"1": 111}),
        ({"Cost matrix": FLOWS, "Notes": "priced"}, {"1": 71}),
        ("from,to,cost / Saw,Drill,71", {"1": 71}),
        ({"Bikes": "Part,Route,Demand / A,Saw>Drill,3", "Carts": "Part,Route,Demand / B,Saw>Paint,4"}, {"1": 7}),
        ({"One": "year,from,to,amount / 1,A,B,3", "Rest": "year,from,to,amount / 2,B,A,4"}, {"1": 3, "2": 4}),
    ],
    ids=range(10),
)
def test_tables_that_add_up_or_multiply(tmp_path, sheets, expected):
    assert totals(read(tmp_path, sheets)) == expected


IN_DOUBT = {
    "two sheets": {"Sheet1": FLOWS, "Sheet2": OTHER},
    "two products": {"Bolts": FLOWS, "Nuts": OTHER},
    "two numbered products": {"Product 1": FLOWS, "Product 2": OTHER},
    "two kinds of vehicle": {"Flows forklift": FLOWS, "Flows crane": OTHER},
    "a season and something": {"Summer": FLOWS, "Other stuff": OTHER},
    "two scenarios": {"Scenario low": FLOWS, "Scenario high": OTHER},
    "two scenarios for a year": {"Scenario A 2027": FLOWS, "Scenario B 2027": OTHER},
    "low and high": {"Low": FLOWS, "High": OTHER},
    "a series": {"Run 1": FLOWS, "Run 2": OTHER},
    "two versions": {"Flows": FLOWS, "Flows (2)": OTHER},
    "two charts": f"{FLOWS} /  / {OTHER}",
    "two columns": "from,to,Forklift trips,Cart's trips" + PAIRS.format(3, 50, 12),
    "two unknown columns": "from,to,Foo,Bar" + PAIRS.format(3, 50, 12),
}


@pytest.mark.thorough
@pytest.mark.parametrize("sheets", IN_DOUBT.values(), ids=IN_DOUBT)
def test_where_two_readings_remain_each_option_printed_settles_it(cli, tmp_path, sheets):
    command = ("convert", save(tmp_path, sheets), "--floor", "2x3", "--move-cost", 5)
    refusal = cli(*command)
    assert (refusal.code, "which table holds the flows?" in refusal.err) == (2, True)
    options = re.search(r"give (--flows .*), and --dist.* give (--flows .*)\. To add them up, give (.*)", refusal.err)
    readings = [
        dflp.Instance(cli(*command, *shlex.split(words)).json["flows"], floor="2x3") for words in options.groups()
    ]
    assert [list(totals(plant).values()) for plant in readings] == [[71], [71, 65], [136]]


def test_two_tables_of_distances_are_asked_about(tmp_path):
    sheets = f"Trips / {FLOWS} /  / Aisle (m) / {METRES} /  / Direct (m) / {chart(5, 5, 8)}"
    with pytest.raises(dflp.InputError, match=r'Give --distances "Aisle \(m\)" or --distances "Direct \(m\)"'):
        read(tmp_path, sheets, floor=None)
    assert read(tmp_path, sheets, floor=None, distances="direct (m)").distances[0].tolist() == [0, 5, 8]


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Flows 2027": FLOWS, "Flows 2028": OTHER.replace("Drill,0", ",0")}, "'Flows 2028', cell A3: this row has"),
        ({"Summer": FLOWS, "Winter": OTHER.replace("Drill,0", ",0")}, "'Winter', cell A3: this row has"),
        ({"Summer": FLOWS, "Winter": chart("many", "few", "some")}, "'Winter', cell C2: 'many' is not a number"),
        ({"Flows 2027": FLOWS, "Flows 2028": "Saw,3 / Drill,4 / Paint,9"}, "'Flows 2028': no table found"),
        ({"Flows": chart("40 loads", "25 loads", "6 loads"), "Sheet2": OTHER}, "cell C2: '40 loads' is not a number"),
        (chart(7, 9, 16, corner="Distances"), "no flows found.*says distances.*Give --flows Distances"),
        ({"Sheet1": "Saw,3 / Drill,4 / Paint,9", "Sheet2": METRES}, "'Sheet1': no table found"),
        (ROUTES, "the routings have no demand. Add a column headed 'Demand'"),
        ("Part,Step,Machine,Minutes / A,1,Saw,2 / A,2,Drill,3", "the routings have no demand"),
    ],
    ids=range(9),
)
def test_what_the_plant_needs_is_never_passed_over(tmp_path, sheets, message):
    with pytest.raises(dflp.InputError, match=message):
        read(tmp_path, sheets)
