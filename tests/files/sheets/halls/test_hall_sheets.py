import openpyxl
import pytest

import dflp
from tests.files.sheets.halls.conftest import cells
from tests.files.sheets.plant.test_plants import write_folder
from tests.support import write_xlsx

FLOWS = "From,To,Amount / Saw,Drill,9 / Drill,Paint,5"
HALL = {"Flows": FLOWS, "Settings": "Hall width,12 / Hall length,8 / Max aspect,3"}
AREAS = "Department,Area / Saw,24 / Drill,8 / Paint,16"
DRAWN = "Saw,Saw,Saw,.,#,# / Saw,Saw,Saw,Drill,#,# / .,.,.,Drill,.,# / Paint,Paint,Paint,Paint,.,."
TODAY = [[0, 4, 6, 4], [6, 2, 2, 4], [0, 0, 8, 2]]
LISTED = "Department,X,Y,Width,Length / Saw,0,4,6,4 / Drill,6,2,2,4 / Paint,0,0,8,2"


@pytest.mark.parametrize("target", ["plant.xlsx", "plant"])
def test_the_template_is_the_example(cli, target):
    assert cli("template", target, "--hall").code == 0
    notes = []
    assert dflp.read(target, notes=notes.append) == dflp.read("example-aisles").replace(name="Furniture works")
    assert not [note for note in notes if "Left out" in note]


@pytest.mark.parametrize(
    ("sheets", "options"),
    [
        (HALL | {"Departments": AREAS}, {}),
        ({"Flows": FLOWS, "Departments": AREAS}, {"hall": "12x8", "max_aspect": 3}),
        (HALL | {"Departments": AREAS, "Settings": "Hall,12 x 8 / Max aspect,3"}, {}),
        (HALL | {"Sheet2": "Name,Floor area (m2) / Paint,16 / Saw,24 / Drill,8"}, {}),
        (HALL | {"Flows": "From/To,Saw,Drill,Paint,Area / Saw,0,9,0,24 / Drill,0,0,5,8 / Paint,0,0,0,16"}, {}),
    ],
)
def test_areas_and_the_hall_may_stand_in_several_places(read, sheets, options):
    plant = read(sheets, **options)
    assert dict(zip(plant.departments, plant.areas[0], strict=True)) == {"Saw": 24, "Drill": 8, "Paint": 16}
    assert (plant.hall.width, plant.hall.height, plant.max_aspect.min(), plant.flows.sum()) == (12, 8, 3, 14)
    assert not [note for note in read.notes if "Left out" in note]


def test_machines_limits_and_areas_by_period(read):
    table = "Department,Area,Area 2028,Width,Length,Min side / Saw,,,6,4 / Drill,8,0,,,2 / Paint,16,20"
    plant = read(HALL | {"Departments": table, "Periods": "Period / 2027 / 2028"})
    assert (dict(plant.sizes), plant.areas.tolist()) == ({"Saw": (6, 4)}, [[24, 8, 16], [24, 0, 20]])
    assert plant.min_side[0].tolist() == [0, 2, 0]


def test_an_area_that_falls_back_after_its_period_gets_a_remark(read):
    table = "Department,Area,Area 2028,Area 2029 / Saw,24,30 / Drill,8,9,9 / Paint,16,,20"
    read(HALL | {"Departments": table, "Periods": "Period / 2027 / 2028 / 2029"})
    assert [note for note in read.notes if "falls back" in note] == [
        "Check: the area of 'Saw' is 30 in 2028, and falls back to 24 in 2029. Fill in Area 2029 to keep it."
    ]


@pytest.mark.parametrize(
    "sheets",
    [
        HALL | {"Today": LISTED},
        HALL | {"Floor": DRAWN},
        {"Flows": FLOWS, "Floor": DRAWN, "Settings": "Cell width,2"},
        HALL
        | {"Departments": "Department,Area,X,Y,Width,Length / Saw,24,0,4,6,4 / Drill,8,6,2,2,4 / Paint,16,0,0,8,2"},
    ],
    ids=["listed", "drawn over the hall", "drawn in cells", "beside the areas"],
)
def test_todays_rectangles_are_listed_or_drawn(read, sheets):
    plant = read(sheets)
    assert (plant.initial_layout.tolist(), plant.areas.tolist(), dict(plant.sizes)) == (TODAY, [[24, 8, 16]], {})
    assert plant.hall.free_area == 96 - 20 * ("Floor" in sheets)


def test_merged_cells_draw_a_department_too(tmp_path):
    sheets = HALL | {"Floor": "Saw,,,.,#,# / ,,,Drill,#,# / .,.,.,,.,# / Paint,,,,.,."}
    path = write_xlsx(tmp_path / "plant.xlsx", {name: cells(text) for name, text in sheets.items()})
    book = openpyxl.load_workbook(path)
    for span in ("A1:C2", "D2:D3", "A4:D4"):
        book["Floor"].merge_cells(span)
    book.save(path)
    assert dflp.read(path).initial_layout.tolist() == TODAY


def test_where_only_pinned_departments_have_rectangles_the_plant_is_new(read):
    table = "Department,Area,Pinned / Saw,24,yes / Drill,8 / Paint,16"
    plant = read(HALL | {"Departments": table, "Today": "Department,X,Y,Width,Length / Saw,0,4,6,4"})
    assert (dict(plant.fixed), plant.initial_layout) == ({"Saw": (0, 4, 6, 4)}, None)


def test_areas_on_equal_cells_are_said_to_be_unused(read):
    assert isinstance(read({"Flows": FLOWS, "Departments": AREAS}, floor="1x3"), dflp.Instance)
    assert "'Departments', cell B1 are not used" in read.notes[-1]
    assert "--hall 60x40" in read.notes[-1]
    for options in ({}, {"floor": "1x2"}):
        with pytest.raises(dflp.InputError, match="or give --hall 60x40, to use the areas"):
            read({"Flows": FLOWS, "Departments": AREAS}, **options)


def test_a_halls_size_beside_equal_locations_and_no_areas_is_a_mere_note(read):
    sheets = {"Flows": FLOWS, "Floor": "Saw,Drill,Paint"}
    assert read(sheets | {"Settings": "Hall width,12 / Hall length,8"}) == read(sheets)
    assert [note for note in read.notes if "Left out" in note and "Hall width" in note]


def test_a_planner_hears_of_thin_strips_new_departments_and_a_layout_that_cannot_stay(read):
    listed = LISTED.rpartition(" / ")[0]
    read({"Flows": FLOWS, "Departments": AREAS.replace("24", "25"), "Today": listed}, hall="12x8")
    assert [note.split()[0] for note in read.notes[-3:]] == ["Some", "Without", "Today's"]


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"Departments": AREAS.replace(",8", "")}, "'Drill' has no area"),
        ({"Departments": AREAS.replace(",8", ",big")}, "cell B3"),
        ({"Departments": "Department,Width,Length / Saw,6 / Drill,2,4 / Paint,8,2"}, "cell C2: 'length' is missing"),
        ({"Departments": "Department,Area,Max aspekt / Saw,24,2 / Drill,8 / Paint,16"}, "Did you mean 'max aspect'"),
        ({"Departments": "Department,Area,Pinned / Saw,24,yes / Drill,8 / Paint,16"}, "no rectangle today"),
        ({"Departments": "Department,Area,Allowed / Saw,24,row 1 / Drill,8 / Paint,16"}, "a hall has none"),
        (
            {"Departments": AREAS.replace("Area", "Area (sq ft)"), "Settings": "Hall width (m),12 / Hall length,8"},
            "one unit",
        ),
        ({"Departments": AREAS, "Settings": "Hall width,12"}, "only one side"),
        ({"Departments": AREAS, "Obstacles": "X,Y / 1,2"}, "no column for 'width', 'length'"),
        ({"Departments": AREAS, "Obstacles": "X,Y,Width,Length / 12,2,1,1"}, "cell A2: this obstacle lies outside"),
        ({"Floor": DRAWN.replace("Saw,Saw,Saw,Drill", "Saw,Saw,.,Drill")}, "cell C2: 'Saw' reaches over A1:C2"),
        ({"Floor": DRAWN, "Today": LISTED.replace("Saw,0", "Saw,1")}, "drawn elsewhere"),
    ],
)
def test_what_is_in_doubt_is_asked(read, sheets, words):
    with pytest.raises(dflp.InputError, match=words):
        read(HALL | sheets)


def test_decimal_commas_in_a_folder(tmp_path):
    folder = write_folder(tmp_path / "plant", {name: cells(text) for name, text in HALL.items()})
    (folder / "Departments.csv").write_text("Department;Area\nSaw;24,5\nDrill;8\nPaint;16\n")
    assert dflp.read(folder).areas.tolist() == [[24.5, 8, 16]]


def test_a_chart_without_labels_is_asked_for_its_areas(write):
    with pytest.raises(dflp.InputError, match="'D1' has no area"):
        dflp.read(write("bare.csv", "0,9,1\n0,0,5\n2,0,0\n"), hall="12x8")
