"""The strict reader, and the manual's tables of the schema."""

import re

import pytest

import dflp
from dflp.data.halls.example import hall_template_sheets
from dflp.data.template import template_sheets
from dflp.files.sheets.schema.declared import SETTINGS, SHEETS
from tests.files.sheets.books import FLOWS, LIST, read, save, totals
from tests.files.test_instance_sheets import is_read_strictly
from tests.support import ROOT, write_xlsx

MANUAL = (ROOT / "docs/spreadsheets.md").read_text(encoding="utf-8")


def manuals_table(first_heading):
    """Its rows, as lists of cells."""
    lines = re.search(rf"^\| {first_heading} \|.*\n.*\n((?:\|.*\n)+)", MANUAL, re.MULTILINE)[1].splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


def as_written(field):
    """Bold if it is required, with a dagger if it is new in format 3."""
    name = f"`{field.name.capitalize().replace('Centre x', 'Centre X').replace('Centre y', 'Centre Y')}`"
    return (f"**{name}**" if field.is_required else name) + "†" * (field.since == 3)


def test_the_manual_has_every_sheet_with_its_columns_and_no_other():
    expected = []
    for kind, form in SHEETS.items():
        columns = ", ".join(map(as_written, form.columns)) + "; or a chart" * form.may_be_chart
        expected.append(
            [f"`{kind.capitalize()}`" + "†" * (form.since == 3), form.only or "any", columns or "A drawing"]
        )
    assert [row[:3] for row in manuals_table("sheet")] == expected


def test_the_manual_has_every_setting_and_no_other():
    written = [(name, floor) for names, floor, _ in manuals_table("setting") for name in names.split(", ")]
    assert written == [(as_written(setting), setting.only or "any") for setting in SETTINGS.values()]


def test_the_manual_has_every_column_that_may_be_for_one_period():
    sentence = re.search(r"These may be given for one period.*?:(.*?)\.\s", MANUAL, re.DOTALL)[1]
    fields = {field for form in SHEETS.values() for field in form.columns if field.by_period_since}
    declared = {(field.name.capitalize(), "†" * (field.by_period_since == 3)) for field in fields}
    assert set(re.findall("`(.*?)`(†?)", sentence)) == declared


@pytest.mark.parametrize("sheets", [template_sheets(), hall_template_sheets()], ids=["locations", "hall"])
def test_the_templates_take_the_strict_path_and_the_importer_agrees(tmp_path, sheets):
    strict = write_xlsx(tmp_path / "strict.xlsx", sheets)
    shifted = write_xlsx(tmp_path / "other.xlsx", {title: [[], *rows] for title, rows in sheets.items()})
    assert (is_read_strictly(strict), is_read_strictly(shifted)) == (True, False)
    assert dflp.read(strict) == dflp.read(shifted)


def test_nothing_is_weighed_in_a_template(tmp_path):
    """The importer would drop the list as a copy of the routings, and take no period for minutes."""
    sheets = {
        "Periods": "Period / Minutes / Distance",
        "Routings": "Product,Route,Minutes,Distance / A,Saw > Drill,4,2",
        "Flows": "From,To,Minutes,Distance / Saw,Drill,4,2",
    }
    assert totals(read(tmp_path, sheets)) == {"Minutes": 8, "Distance": 4}


ROSTER = "Department,Move cost / Saw,1 / Drill,2 / Paint,3"
NO_TEMPLATES = {
    "a total": {"Departments": f"{ROSTER} / Total,6"},
    "a second table": {"Departments": f"{ROSTER} /  / Shift,Crew / Early,4"},
    "a repeated header": {"Departments": ROSTER.replace(" / Paint", " / Department,Move cost / Paint")},
    "a note beside a row": {"Departments": ROSTER.replace("Saw,1", "Saw,1,,ask the foreman")},
    "the chart of the routings": {"Departments": ROSTER, "Flows": FLOWS, "Routings": "Product,Route,Demand / A,Saw>Drill,40 / B,Drill>Paint,25 / C,Saw>Paint,6"},
    "routings without demand": {"Departments": ROSTER, "Routings": "Product,Route / A,Saw>Drill"},
    "distances between departments": {"Departments": ROSTER, "Distances": FLOWS},
}  # fmt: skip


@pytest.mark.parametrize("sheets", NO_TEMPLATES.values(), ids=NO_TEMPLATES)
def test_what_only_looks_like_the_template_goes_to_the_importer(tmp_path, sheets):
    plant = read(tmp_path, {"Flows": LIST} | sheets)
    assert (plant.departments, totals(plant), plant.move_costs.tolist()) == (
        ("Saw", "Drill", "Paint"),
        {"1": 71},
        [[1, 2, 3]],
    )


def test_a_newer_format_asks_for_an_upgrade_before_anything_else(tmp_path):
    with pytest.raises(dflp.InputError, match=r"has format 9.*upgrade dflp"):
        dflp.read(
            save(tmp_path, {"Departments": "Kind,Rule / a,1", "Settings": "Setting,Value / Novelty,1 / Format,9"})
        )


def test_the_demand_may_have_a_sheet_of_its_own(tmp_path):
    sheets = {
        "Demand": "Product,Period,Demand / Nut,2028,1 / Bolt,2027,5",
        "Routings": "Product,Route,Unit cost / Bolt,Saw > Drill,2 / Nut,Saw > Paint",
        "Floor": ".,.,.",
    }
    path = save(tmp_path, sheets)
    assert (is_read_strictly(path), totals(dflp.read(path))) == (True, {"2027": 10, "2028": 1})


ON_A_FLOOR = {"Departments": ROSTER, "Floor": "Saw,Drill,Paint"}
IN_A_HALL = {
    "Departments": "Department,Area,Pinned / Saw,4,yes / Drill,4 / Paint,4",
    "Settings": "Setting,Value / Hall,20x12",
}
MOVE = "1,Saw,R1C1,R1C2,5"
PLACE = "Department,X,Y,Width,Length / Saw,{},0,2,2"


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (ON_A_FLOOR | {"Move cost table": f"Period,Department,From,To,Move cost / {MOVE} / {MOVE}"}, "cell E3: this move is listed before"),
        (ON_A_FLOOR | {"Location names": "Location / North / South"}, "a name for each cell that is not blocked"),
        (ON_A_FLOOR | {"Settings": "Setting,Value / Literal names,maybe"}, "cell B2: write yes or no"),
        (ON_A_FLOOR | {"Costs": "Name,Move cost / Saw,9 / Drill,2"}, "another table gives this department the move cost 1"),
        (IN_A_HALL | {"Today": PLACE.format(0), "Fixed places": PLACE.format(5)}, "pinned, but has another fixed place"),
        (IN_A_HALL | {"Rooms": "Name,Area / Saw,9 / Drill,4"}, "another table gives 'Saw' another area"),
    ],
    ids=range(6),
)  # fmt: skip
def test_tables_that_contradict_each_other_are_refused(tmp_path, sheets, message):
    with pytest.raises(dflp.InputError, match=message):
        dflp.read(save(tmp_path, {"Flows": LIST} | sheets))
