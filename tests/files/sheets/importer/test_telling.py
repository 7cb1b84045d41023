"""--column and --table: the user says outright what is meant, and that is followed or refused, never passed over."""

import pytest

import dflp
from tests.files.sheets.books import FLOWS, LIST, METRES, OTHER, PAIRS, SIZES, read, save, totals

TWO = {"Alpha": FLOWS, "Beta": OTHER}
MACHINES = f"Maschine,Breite (m),Länge (m) / {SIZES}"
SIDES = {"Breite (m)": "width", "länge (M)": "Length"}


@pytest.mark.parametrize(
    ("sheets", "options", "expected"),
    [
        (TWO, {"tables": {"Alpha": "ignore"}}, {"1": 65}),
        ({"A": LIST, "B": "Von,Foo / x,1"}, {"tables": {"B": "ignore"}, "columns": {"Foo": "area"}}, {"1": 71}),
        (TWO, {"tables": ["alpha=Flows"]}, {"1": 71}),
        (TWO, {"tables": {"Alpha": "flows", "Beta": "flows"}}, {"1": 136}),
        (TWO, {"tables": {"Alpha": "Flows Sommer", "Beta": "flows Winter"}}, {"Sommer": 71, "Winter": 65}),
        ({"Distances": FLOWS, "Flows": OTHER}, {"tables": {"Distances": "flows", "Flows": "ignore"}}, {"1": 71}),
        (TWO, {"tables": {"Beta": "unit costs"}}, {"1": 40 * 3 + 25 * 50 + 6 * 12}),
        (f"{FLOWS} /  / {OTHER}", {"tables": {"A1:D4": "ignore"}}, {"1": 65}),
        (f"Eins{FLOWS} /  / Zwei{OTHER}", {"tables": {"Zwei": "flows"}}, {"1": 65}),
        (f"Eins / {FLOWS} /  / Zwei / {OTHER}", {"tables": {"Zwei": "ignore"}}, {"1": 71}),
        ("From,To,Trips,Foo" + PAIRS.format(1, 1, 1), {"columns": {"Foo": "amount"}}, {"1": 3}),
        ("From,To,Foo,Bar" + PAIRS.format(1, 1, 1), {"columns": "Foo=ignore"}, {"1": 3}),
        ("From,To,a,b" + PAIRS.format(1, 1, 1), {"columns": {"a": "amount", "b": "amount"}}, {"1": 74}),
        ("From,To,a,b" + PAIRS.format(1, 1, 1), {"columns": ["a=amount Mai", "b=amount Juni"]}, {"Mai": 71, "Juni": 3}),
        ("From,To,a,b" + PAIRS.format(2, 2, 2), {"columns": {"b": "unit_cost"}}, {"1": 142}),
        ({"A": LIST, "B": LIST.replace("40", "1")}, {"columns": {"B!amount": "ignore"}}, {"1": 71}),
        (FLOWS, {"columns": {"Paint": "ignore"}}, {"1": 40}),
        ("T,S1,S2,Stk / A,Saw,Drill,4", {"columns": {"T": "product", "S1": "step 1", "S2": "step 2"}}, {"1": 4}),
        ({"R": "Part,Route / A,Saw>Drill", "Bedarf": "Teil,Stk / A,4"}, {"tables": {"Bedarf": "demand"}}, {"1": 4}),
    ],
    ids=range(19),
)
def test_what_the_user_says_of_the_flows_counts(tmp_path, sheets, options, expected):
    assert totals(read(tmp_path, sheets, **options)) == expected


def test_a_column_can_be_said_to_run_the_other_way(tmp_path):
    plant = read(tmp_path, "From,To,Trips / Saw,Drill,4", columns={"From": "to", "To": "from"})
    assert (plant.departments, plant.flows.tolist()) == (("Drill", "Saw"), [[[0, 4], [0, 0]]])


def test_a_table_can_be_said_to_hold_the_distances(tmp_path):
    plant = read(tmp_path, {"Alpha": METRES, "Beta": FLOWS}, floor=None, tables={"Beta": "distances"})
    assert (totals(plant), plant.distances[0].tolist()) == ({"1": 64}, [0, 40, 6])


@pytest.mark.parametrize("where", ["a sheet", "a title", "a file"])
def test_machines_in_another_language(tmp_path, write, where):
    name = "Maschinen"
    sheets = {
        "a sheet": {"Flows": LIST, name: MACHINES},
        "a title": f"{FLOWS} /  / {name} / {MACHINES}",
        "a file": LIST,
    }
    if where == "a file":
        name = str(write("maschinen.csv", MACHINES.replace(" / ", "\n")))
    plant = read(tmp_path, sheets[where], floor=None, hall="20x12", tables={name: "departments"}, columns=SIDES)
    assert (dict(plant.sizes), plant.length_unit) == ({"Saw": (4, 3), "Drill": (6, 2.5), "Paint": (2, 2)}, "m")


def test_a_whole_workbook_in_another_language_is_imported_once(cli, tmp_path):
    sheets = {"Wege": LIST, "Maschinen": MACHINES, "Halle": "Breite,20 / Länge,12"}
    tables = ("--table", "Maschinen=departments", "--table", "Halle=settings")
    meanings = {**SIDES, "Breite": "hall width", "Länge": "hall length"}
    columns = [word for heading, meaning in meanings.items() for word in ("--column", f"{heading}={meaning}")]
    assert cli("convert", save(tmp_path, sheets), *tables, *columns, "-o", "clean.xlsx").code == 0
    plant = dflp.read("clean.xlsx")
    assert (plant.hall.width, plant.sizes["Drill"], totals(plant)) == (20, (6, 2.5), {"1": 71})


def test_a_file_that_a_table_option_names_is_not_overwritten(cli, tmp_path):
    (tmp_path / "more").mkdir()
    other = save(tmp_path / "more", {"Departments": "Department / Saw / Drill / Paint"})
    options = ("--floor", "2x3", "--table", f"{other}=departments")
    assert [cli("convert", save(tmp_path, LIST), *options, "-o", path).code for path in ("ok.xlsx", other)] == [0, 2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": ["Foo"]}, "--column takes HEADING=MEANING, not 'Foo'"),
        ({"columns": 3}, "--column takes texts such as HEADING=MEANING"),
        ({"columns": {"Foo": "widht"}}, "the template has no heading 'widht'. Did you mean 'width'"),
        ({"columns": {"Fooo": "width"}}, "nothing is headed 'Fooo'. Did you mean 'Foo'"),
        ({"columns": ["Foo=amount", "foo=distance"]}, "says two things of 'foo'"),
        ({"columns": {"Foo": "width"}}, "'Foo' cannot be the width"),
        ({"tables": {"Cover": "period"}}, "the template has no sheet 'period'. Did you mean 'periods'"),
        ({"tables": {"Covr": "ignore"}}, "there is no sheet, file or table 'Covr'.*Did you mean 'Cover'"),
        ({"tables": {"Cover": "periods"}}, "'Cover': this cannot be read as the periods"),
        ({"tables": {"Foo": "ignore"}}, "'Foo' is a column of a list"),
        ({"tables": {"Cover": "ignore", "plant.xlsx": "flows"}}, "two roles"),
    ],
    ids=range(11),
)
def test_what_cannot_be_followed_is_refused(tmp_path, options, message):
    with pytest.raises(dflp.InputError, match=message):
        read(tmp_path, {"Data": "From,To,Trips,Foo" + PAIRS.format(1, 1, 1), "Cover": "Hello"}, **options)


def test_the_options_are_for_spreadsheets_only():
    with pytest.raises(dflp.InputError, match="--column is for spreadsheets"):
        dflp.read("example", columns={"a": "area"})
