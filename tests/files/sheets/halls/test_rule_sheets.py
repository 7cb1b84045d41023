"""A planner's rules in a workbook."""

import openpyxl
import pytest

import dflp
from tests.files.sheets.halls.test_hall_sheets import AREAS, HALL, LISTED

RECTANGLE = "Name,X,Y,Width,Length"
NEWEST = HALL | {"Settings": f"Setting,Value / Format,3 / {HALL['Settings']}"}
RULES = NEWEST | {
    "Settings": f"{NEWEST['Settings']} / Clearance,1 / Keep existing gaps,yes",
    "Departments": (
        "Department,Area,Width,Length,Clearance,May turn,Zone,Outside wall"
        " / Saw,,6,4,2,no,crane; Bay, / Drill,8,,,0,,,yes / Paint,16,,,,,any,South or east"
    ),
    "Aisles": f"{RECTANGLE} / Main aisle,11,0,1,8",
    "Pillars": f"{RECTANGLE} / A1,9,7,1,1",
    "Zones": f"{RECTANGLE} / Crane,0,0,8,4 / Crane,0,4,8,4 / Bay,2,2,7,5 / Spare,0,0,1,1",
}


@pytest.mark.parametrize("further", [{}, {"Notes": "Rent,900"}], ids=["strictly", "by the importer"])
def test_every_rule_has_its_place(read, further):
    plant = read(RULES | further)
    assert (plant.hall.aisles, plant.hall.pillars, plant.hall.obstacles) == (((11, 0, 1, 8),), ((9, 7, 1, 1),), ())
    assert plant.allowed == {"Saw": ((0, 0, 8, 4), (0, 4, 8, 4), (2, 2, 7, 5))}
    assert plant.walls == {"Drill": ("west", "south", "east", "north"), "Paint": ("south", "east")}
    assert (plant.unturned, plant.clearance.tolist(), plant.keep_todays_gaps) == (("Saw",), [2, 0, 1], True)
    assert sorted({name for name, _ in plant.hall.names}) == ["A1", "Bay", "Crane", "Main aisle", "Spare"]
    assert any(
        "1 pillar(s), 1 department(s) in zones, 2 department(s) at an outside wall" in note for note in read.notes
    )


def test_a_converted_workbook_keeps_the_names(read, tmp_path):
    plant = read(RULES)
    dflp.save(tmp_path / "plant.json", plant)
    dflp.save(tmp_path / "copy.xlsx", dflp.read(tmp_path / "plant.json"))
    assert set(dflp.read(tmp_path / "copy.xlsx").hall.names) == set(plant.hall.names)


def test_a_department_is_fixed_at_a_new_place_from_a_period_on(read):
    sheets = {"Departments": AREAS, "Today": LISTED, "Periods": "Period / 2027 / 2028 / 2029"}
    plant = read(NEWEST | sheets | {"Fixed places": "Department,X,Y,Width,Length,From period / Drill,10,0,2,4,2028"})
    assert (plant.fixed, plant.fixed_from) == ({"Drill": (10, 0, 2, 4)}, {"Drill": "2028"})


def test_a_sheet_of_pillars_keeps_its_meaning_in_an_older_workbook(read):
    pillars = {"Departments": AREAS, "Pillars": RULES["Pillars"]}
    assert read(HALL | pillars) == read(HALL | {"Departments": AREAS, "Obstacles": RULES["Pillars"]})
    assert sum("write Format 3" in note for note in read.notes) == 1


def test_a_dock_on_a_listed_obstacle_is_told_of_the_sheet_pillars(read):
    sheets = {"Departments": "Department,Pinned / Saw,yes / Drill / Paint", "Today": LISTED}
    with pytest.raises(dflp.InfeasibleError, match=r"on the obstacle 'Pillar 1' .* list those on a sheet Pillars"):
        read(HALL | sheets | {"Obstacles": f"{RECTANGLE} / Pillar 1,1,5,1,1"})


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"Departments": "Department,Area,Zone / Saw,24,Dirty / Drill,8 / Paint,16,Clean"}, "there is no sheet Zones"),
        ({"Departments": AREAS, "Zones": "Zone,Foreman / Dirty,first shift / Clean,second shift"}, "'Zones'"),
        ({"Departments": AREAS, "Aisles": "Name,Width / Main,4 / Cross,3"}, "'Aisles'"),
    ],
)
def test_notes_on_zones_and_aisles_are_left_out_as_they_were(read, sheets, words):
    assert read(HALL | sheets) == read(HALL | {"Departments": AREAS})
    assert any(note.startswith("Left out") and words in note for note in read.notes)


@pytest.mark.parametrize("headings", ["Name,Links,Unten,Breite,Tiefe", "Name,X,Y,Width,Tiefe"])
def test_aisles_under_unknown_headings_are_not_passed_over(read, headings):
    with pytest.raises(dflp.InputError, match="has no column for"):
        read(HALL | {"Departments": AREAS, "Aisles": f"{headings} / Main,11,0,1,8"})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("crane; Bay", "Crane; Bai", "G2: the sheet Zones has no zone 'Bai'. Did you mean 'Bay'"),
        ("South or east", "south and east", "H4: write yes for any outside wall"),
        (",no,", ",never,", "F2: write no to keep"),
        ("Drill,8,,,0,", "Drill,8,,,0,no", "F3: only a machine turns"),
        ("Keep existing gaps,yes", "Keep existing gaps,often", "write yes or no"),
        ("Main aisle,11", "Main aisle,12", "A2: this aisle lies outside"),
    ],
)
def test_a_fault_is_named_at_its_cell(read, old, new, message):
    with pytest.raises(dflp.InputError, match=message):
        read({title: text.replace(old, new) for title, text in RULES.items()})


@pytest.mark.parametrize("further", [None, "Scratch"])
def test_the_template_takes_the_rules_as_it_stands(cli, further):
    assert cli("template", "hall.xlsx", "--hall").code == 0
    book = openpyxl.load_workbook("hall.xlsx")
    book["Pillars"].append(["A1", 40, 12, 0.5, 0.5])
    headings = [cell.value for cell in book["Departments"][1]]
    book["Departments"].cell(3, headings.index("Outside wall") + 1, "north")
    if further:
        book.create_sheet(further).append(["Rent", 900])
    book.save("hall.xlsx")
    plant = dflp.read("hall.xlsx")
    assert (len(plant.hall.pillars), plant.walls) == (1, {"Timber store": ("north",)})
