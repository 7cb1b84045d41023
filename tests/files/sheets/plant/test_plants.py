import datetime

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

import dflp
from dflp.data.template import template_sheets
from tests.support import write_xlsx

SHEETS = {
    "Departments": [
        ["Department", "Move cost", "Move cost 2028", "Move cost per distance", "Pinned", "Allowed"],
        ["Dock", 0, None, None, "yes"],
        ["Saw", 5, 8, 0.5, None, "row 2, R1C3"],
        ["Paint", 9],
    ],
    "Floor": [["The hall today"], ["Dock", "#", "saw "], [".", "Paint", "free"]],
    "Periods": [["Period", "Budget"], [2027, 10], [2028, None]],
    "Routings": [["Product", "Route", "Unit cost"], ["Chair", "Dock > Saw > Paint", 2]],
    "Demand": [["Product", 2027, 2028], ["chair", 10, 20]],
    "Flows 2028": [[None, "Dock", "Paint"], ["Paint", 7]],
    "Settings": [
        ["Setting", "Value"],
        ["Name", "Joinery"],
        ["Cell width", 4],
        ["Cell height", 3],
        ["Distances", "aisles"],
    ],
}
AS_JSON = {
    "name": "Joinery",
    "departments": ["Dock", "Saw", "Paint"],
    "periods": ["2027", "2028"],
    "floor": {"rows": 2, "columns": 3, "cell_size": [4, 3], "blocked": [[0, 1]]},
    "metric": "aisles",
    "flows": [[[0, 20, 0], [0, 0, 20], [0, 0, 0]], [[0, 40, 0], [0, 0, 40], [7, 0, 0]]],
    "move_costs": [[0, 5, 9], [0, 8, 9]],
    "move_costs_per_distance": [0, 0.5, 0],
    "initial_layout": [0, 1, 3],
    "allowed": {"Dock": [0], "Saw": [1, 2, 3, 4]},
    "budget": [10, 0],
}
CHART = [[None, "In", "Mill", "Out"], ["In", None, 4], ["Mill", None, None, 3]]


def write_xls(path, sheets):
    book = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                sheet.write(row, column, value)
    book.save(path)
    return path


def write_ods(path, sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for title, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=title))
        for values in rows:
            sheet.addElement(row := table.TableRow())
            for value in values:
                kind = (
                    {}
                    if value is None
                    else {"valuetype": "string"}
                    if isinstance(value, str)
                    else {"valuetype": "float", "value": value}
                )
                row.addElement(cell := table.TableCell(**kind))
                if value is not None:
                    cell.addElement(text.P(text=str(value)))
        sheet.addElement(filler := table.TableRow(numberrowsrepeated=1_000_000))  # as LibreOffice pads formatted sheets
        filler.addElement(table.TableCell(numbercolumnsrepeated=1024))
    book.save(path)
    return path


def write_folder(path, sheets):
    path.mkdir()
    for title, rows in sheets.items():
        (path / f"{title}.csv").write_text(
            "\n".join(";".join("" if cell is None else str(cell) for cell in row) for row in rows)
        )
    return path


@pytest.mark.parametrize("writer", [write_xlsx, write_xls, write_ods, write_folder])
def test_a_workbook_csv_files_and_json_give_the_same_instance(tmp_path, write, writer):
    assert dflp.read(writer(tmp_path / "plant", SHEETS)) == dflp.read(write("plant.json", AS_JSON))


@pytest.mark.parametrize(
    ("sheet", "rows", "message"),
    [
        (
            "Flows 2028",
            [["from", "to", "amount"], ["Dock", "Piant", 1]],
            "'Flows 2028', cell B2: 'Piant' is not a department.*Did you mean 'Paint'",
        ),
        ("Routings", [["Product", "Route"], ["Chair", "Dock > Sow"]], "'Routings', cell B2: 'Sow' is not a department"),
        ("Floor", [["Dock", "Saw", "Pain"], [".", ".", "."]], "'Floor', cell C1: 'Pain' is not a department"),
        ("Floor", [["Dock", "Saw", "Saw"], ["Paint", ".", "."]], "cell C1: 'Saw' stands at two locations"),
        ("Floor", [["Dock", "Saw", "."], [".", ".", "."]], "'Paint' has no place today"),
        ("Demand", [["Product", 2027, 2029], ["Chair", 1, 2]], "cell C1: '2029' is not a period"),
        ("Demand", [["Product", 2027, 2028], ["Chair", "=1+1", 2]], "cell B2: .*formula without a saved value"),
        ("Demand", [["Product", 2027, 2028], ["Chair", 1, "#REF!"]], "cell C2: '#REF!' is not a number"),
        ("Demand", [["Product", 2027, 2028], ["Chair", 1, datetime.date(2027, 3, 1)]], "cell C2: .* is not a number"),
        ("Departments", [["Department", "Move cots"], ["Dock", 1]], "cell B1: unknown heading.*'move cost'"),
        ("Settings", [["Setting", "Value"], ["Format", 4]], "upgrade dflp"),
    ],
    ids=range(11),
)
def test_a_fault_names_its_sheet_and_cell(tmp_path, sheet, rows, message):
    with pytest.raises(dflp.InputError, match=message):
        dflp.read(write_xlsx(tmp_path / "plant.xlsx", SHEETS | {sheet: rows}))


def test_two_tables_on_one_sheet_with_docks_that_are_also_locations(tmp_path):
    flows = [
        ["From-to", "Mill", "Lathe", "Out"],
        ["In", 9, 1, None, None, "a note"],
        ["Mill", None, None, 9],
        ["Lathe"],
    ]
    distances = [["Distances", "P1", "P2", "Out"], ["In", 5, 1, 9], ["P1", "3M", 2, 1], ["P2", 8, "3M", 2]]
    rows = [[], *([None, *row] for row in [*flows, [], [], *distances])]
    path = write_xlsx(tmp_path / "study.xlsx", {"Data": rows, "Result": [["Location", "Machine"]]})
    instance = dflp.read(path)
    assert (dict(instance.allowed), instance.distances[1:3, 1:3].tolist()) == (
        {"In": (0,), "Out": (3,)},
        [[0, 2], [8, 0]],
    )
    assert dflp.solve(instance).cost == 9 * 1 + 1 * 5 + 9 * 2
    assert dflp.read(path, sheet="data", cell_range="B2:E5", distances=f"{path}#Data!B8:E11") == instance


def test_coordinates_give_distances_and_todays_layout(tmp_path):
    places = [
        ["Location", "X", "Y", "Department"],
        ["North", 0, 4, "Out"],
        ["West", -3, 0, "In"],
        ["Hub", 0, 0, "Mill"],
    ]
    settings = [["Setting", "Value"], ["Distances", "euclidean"]]
    instance = dflp.read(write_xlsx(tmp_path / "p.xlsx", {"Flows": CHART, "Coordinates": places, "Settings": settings}))
    assert (instance.departments, instance.distances[0].tolist(), instance.initial_layout.tolist()) == (
        ("Out", "In", "Mill"),
        [0, 5, 4],
        [0, 1, 2],
    )


def test_a_needed_distance_may_not_be_missing(tmp_path):
    distances = [[None, "P", "Q", "R"], ["P", 0, 1, None], ["Q", 2, 0, 1], ["R", 3, 1, 0]]
    with pytest.raises(dflp.InputError, match="cell D2: there is no distance from 'P' to 'R'"):
        dflp.read(write_xlsx(tmp_path / "p.xlsx", {"Flows": CHART, "Distances": distances}))


def test_sheets_named_by_period_are_sorted_and_hidden_ones_left_out(tmp_path):
    path = write_xlsx(tmp_path / "p.xlsx", {"2028": CHART, "2027": CHART, "2026": CHART, "scratch": CHART})
    notes = []
    book = openpyxl.load_workbook(path)
    book["2026"].sheet_state = "hidden"
    book.save(path)
    assert dflp.read(path, floor="1x3", notes=notes.append).periods == ("2027", "2028")
    assert all(word in " ".join(notes) for word in ("hidden sheets: 2026", "'scratch'", "moves are free"))


def test_the_template_solves_as_it_is_and_is_not_overwritten(cli):
    assert [cli("template", name).code for name in ("plant.xlsx", "folder", "plant.xlsx")] == [0, 0, 2]
    assert dflp.read("plant.xlsx") == dflp.read("folder")
    assert cli("solve", "plant.xlsx", "--iterations", 3000, "--json").json["rearrangement_cost"] > 0
    explained = {row[0] for row in template_sheets()["Read me"]}
    assert explained >= template_sheets().keys() - {"Read me"}
