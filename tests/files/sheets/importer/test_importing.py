"""Files that have only one plausible reading get it, with no option."""

import pytest

import dflp
from tests.files.sheets.books import FLOWS, LIST, SIZES, chart, notes_of, read, totals

MACHINES = {"Saw": (4, 3), "Drill": (6, 2.5), "Paint": (2, 2)}
RECTANGLES = [[0, 0, 4, 3], [5, 0, 6, 2.5], [0, 5, 2, 2]]
PLACES = "Saw,0,0,4,3 / Drill,5,0,6,2.5 / Paint,0,5,2,2"
CENTRES = "Saw,2,1.5,4,3 / Drill,8,1.25,6,2.5 / Paint,1,6,2,2"


def in_a_hall(folder, sheets, **options):
    return read(folder, sheets, floor=None, hall="20x12", **options)


@pytest.mark.parametrize(
    ("sheets", "departments"),
    [
        (",Mill,Lathe,Out / In,7,1, / Mill,,2,5 / Lathe,,,3", "In Mill Lathe Out"),
        (",Saw,Drill / Drill,4 / Paint,1,2", "Drill Paint Saw"),
        ("Sum,Drill,Paint,Saw,Ship / Dock,,,9 / Drill,,25 / Paint,,,,31 / Saw,40,6", "Dock Drill Paint Saw Ship"),
        (",D1,D2,D3 / D1,0,4,1 / D2,0,0,9", "D1 D2 D3"),
        (",Saw,Drill,Paint / Saw,,A,O / Drill,,,E", "Saw Drill Paint"),
        (",Saw,Drill,Storage area / Saw,0,4,0 / Drill,0,0,4", "Saw Drill Storage area"),
        (",Saw,Drill / Dock,4,0 / Saw,0,4 / Drill,0,0", "Dock Saw Drill"),
        ({"Flows": ",Saw,Drill,Paint / Saw,0,4,1 / Drill,0,0,9", "Departments": "Name / Saw / Drill / Paint"}, "Saw Drill Paint"),
    ],
    ids=["a source and a sink", "a lower triangle", "a pivot table", "a series", "ratings", "a sink", "a source", "listed"],
)  # fmt: skip
def test_a_label_on_one_side_is_a_department_for_a_good_reason(tmp_path, sheets, departments):
    assert " ".join(read(tmp_path, sheets).departments) == departments


@pytest.mark.parametrize("label", ["Drl", "Boring"])
def test_a_slip_in_a_label_makes_no_department(tmp_path, label):
    with pytest.raises(dflp.InputError, match=f"'Drill' is only a row, and '{label}' is only a column"):
        read(tmp_path, FLOWS.replace(",Drill,Paint", f",{label},Paint"))


def test_the_columns_beside_a_chart_are_read_by_the_schemas_headings(tmp_path):
    text = "Dept,1,2,3,Area,Aspect Ratio,Move cost / 1,0,0,0,40,3,7 / 2,30,0,0,65,3,8 / 3,12,25,0,80,2,9"
    plant = in_a_hall(tmp_path, text)
    found = (plant.areas[0].tolist(), plant.max_aspect[0].tolist(), plant.move_costs[0].tolist(), totals(plant))
    assert found == ([40, 65, 80], [3, 3, 2], [7, 8, 9], {"1": 67})


@pytest.mark.parametrize(
    "sheets",
    [
        {"Departments": "Department,Width,Length,Height / Saw,4,3,9 / Drill,6,2.5,9 / Paint,2,2,9"},
        {"Departments": "Department,Height,Width,Depth / Saw,9,4,3 / Drill,9,6,2.5 / Paint,9,2,2"},
        {"Departments": "Dept,Name,Width,Length / S,Saw,4,3 / D,Drill,6,2.5 / P,Paint,2,2"},
        {"Departments": "Department,Saw,Drill,Paint / Width,4,6,2 / Length,3,2.5,2"},
        {"Rooms": f"Room,Width,Length / {SIZES}"},
        {"Departments": f"name,width,length / {SIZES}", "Building": "name,width,length / Building,30,30"},
        {"Machines": f"name,width,length / {SIZES}", "Building": "name,width,length / Building,20,12"},
    ],
    ids=["a height", "a depth", "codes and names", "across", "by its names", "a building", "the hall"],
)
def test_machines_sizes(tmp_path, sheets):
    assert dict(in_a_hall(tmp_path, {"Flows": LIST} | sheets).sizes) == MACHINES


def test_a_lone_sheet_of_departments_takes_its_flows_from_another_file(tmp_path, write):
    flows = write("flows.csv", LIST.replace(" / ", "\n"))
    plant = in_a_hall(tmp_path, {"Departments": f"Department,Width,Length / {SIZES}"}, flows=flows)
    assert (dict(plant.sizes), totals(plant)) == (MACHINES, {"1": 71})


@pytest.mark.parametrize(
    ("name", "text", "sizes"),
    [
        ("Machines", f"name,x,y,width,length / {PLACES}", MACHINES),
        ("Machines", f"name,center_x,center_y,w,h / {CENTRES}", MACHINES),
        ("Today", f"Department,Centre X,Centre Y,Width,Length / {CENTRES}", {}),
        ("Current layout", f"name,x,y,width,length / {PLACES}", {}),
    ],
)
def test_rectangles_give_todays_layout_and_those_of_machines_their_sizes(tmp_path, name, text, sizes):
    plant = in_a_hall(tmp_path, {"Trips": LIST, name: text})
    assert (plant.initial_layout.tolist(), dict(plant.sizes)) == (RECTANGLES, sizes)


def test_move_costs_and_todays_locations_are_not_dropped(tmp_path):
    sheets = {
        "Flows": LIST,
        "Costs": "Machine,Move cost / Saw,4 / Drill,6 / Paint,2",
        "Today": "Department,Location / Saw,R1C2 / Drill,R1C1 / Paint,R2C1",
    }
    plant = read(tmp_path, sheets)
    assert (plant.move_costs.tolist(), plant.initial_layout.tolist()) == ([[4, 6, 2]], [1, 0, 3])


def test_a_second_block_on_the_sheet_departments_counts_if_it_matters(tmp_path):
    blocks = "Department,Pinned,,Name,{} / Paint,,,Saw,4 / Drill,,,Drill,6 / Saw,,,Paint,2"
    plants = [read(tmp_path, {"Flows": LIST, "Departments": blocks.format(head)}) for head in ("Move cost", "Crew")]
    assert [(plant.departments[0], plant.move_costs.tolist()) for plant in plants] == [
        ("Paint", [[2, 6, 4]]),
        ("Paint", [[0, 0, 0]]),
    ]


def test_a_list_of_rooms_is_no_flows(tmp_path):
    rooms = "code,room_type,group,count,length_m / Saw,Shop,OPEN,1,9 / Drill,Shop,SHUT,2,12 / Paint,Yard,YARD,1,5"
    plant = read(tmp_path, {"relationship_matrix": chart(1, 2, 3), "rooms": rooms})
    assert (plant.n_departments, totals(plant), plant.ratings.sum()) == (3, {"1": 6}, 6)


@pytest.mark.parametrize(
    "text", [",Saw,Drill,Paint / Saw,-,A,O / Drill,U,-,U / Paint,U,U,-", ",Saw,Drill,Paint / Saw,U,U,U / Drill,A,U,U / Paint,O,U,U"]
)  # fmt: skip
def test_a_half_that_is_all_u_is_filler(tmp_path, text):
    assert totals(read(tmp_path, text)) == {"1": 5}


@pytest.mark.parametrize("top", ["0,1,2", "1,2,3"])
def test_a_square_under_a_row_of_numbers(tmp_path, top):
    plant = read(tmp_path, f"{top} / inf,4,5 / 4,inf,1 / 5,1,inf")
    assert (",".join(plant.departments), totals(plant)) == (top, {"1": 20})


@pytest.mark.parametrize("below", [",,41.5", ",3.5,2 /  / Saw,30.25"])
def test_figures_below_a_chart_are_left_out_and_named(tmp_path, below):
    assert totals(read(tmp_path, f"{FLOWS} /  / {below}")) == {"1": 71}
    assert "figure(s) outside the tables" in notes_of(tmp_path, f"{FLOWS} /  / {below}")


@pytest.mark.parametrize("option", ["distances", "flows"])
def test_centroids_give_the_distances_beside_flows_that_have_only_some(write, option):
    files = {
        "flows": write("flows.csv", "from,to,flow,distance_ft\nSaw,Drill,40,7\nDrill,Paint,25,9\n"),
        "distances": write("points.csv", "process,centroid_x,centroid_y\nSaw,0,0\nDrill,7,0\nPaint,7,9\n"),
    }
    named = {option: files.pop(option)}
    plant = dflp.read(*files.values(), **named)
    assert (totals(plant), plant.distances[0].tolist()) == ({"1": 65}, [0, 7, 16])
