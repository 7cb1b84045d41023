"""Merged cells count, and hidden ones get a remark, in each format of workbook."""

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

import dflp
from dflp.files.sheets.cells.sheet import parse_range
from tests.files.sheets.books import LIST, rows_of, totals
from tests.support import write_xlsx


def as_xlsx(path, sheets, merged, hidden):
    """The first sheet has these merged ranges. `hidden` gives a row and a column of it."""
    book = openpyxl.load_workbook(write_xlsx(path.with_suffix(".xlsx"), sheets))
    sheet = book.worksheets[0]
    for cells in merged:
        sheet.merge_cells(cells)
    if hidden:
        row, column = hidden
        sheet.row_dimensions[row + 1].hidden = True
        sheet.column_dimensions["ABCDE"[column]].hidden = True
    book.save(path)


def as_xls(path, sheets, merged, hidden):
    book = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title, cell_overwrite_ok=True)
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                sheet.write(row, column, value)
    sheet = book.get_sheet(0)
    for top, left, bottom, right in map(parse_range, merged):
        sheet.merge(top, bottom, left, right)
    if hidden:
        row, column = hidden
        sheet.row(row).hidden = True
        sheet.col(column).hidden = True
    book.save(path)


def ods_cell(value, span):
    spans = (
        {"numberrowsspanned": span.bottom - span.top + 1, "numbercolumnsspanned": span.right - span.left + 1}
        if span
        else {}
    )
    if value is None:
        return table.TableCell()
    kind = {"valuetype": "string"} if isinstance(value, str) else {"valuetype": "float", "value": value}
    cell = table.TableCell(**kind, **spans)
    cell.addElement(text.P(text=str(value)))
    return cell


def as_ods(path, sheets, merged, hidden):
    book = opendocument.OpenDocumentSpreadsheet()
    spans = {span[:2]: span for span in map(parse_range, merged)}
    for title, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=title))
        if hidden:
            sheet.addElement(table.TableColumn(numbercolumnsrepeated=hidden[1]))
            sheet.addElement(table.TableColumn(visibility="collapse"))
        for row, values in enumerate(rows):
            sheet.addElement(line := table.TableRow(visibility="filter" if hidden and row == hidden[0] else "visible"))
            for column, value in enumerate(values):
                line.addElement(ods_cell(value, spans.get((row, column))))
        spans = {}
        hidden = None
    book.save(path)


@pytest.fixture(params=[as_xlsx, as_xls, as_ods])
def read(request, tmp_path):
    def read_sheets(sheets, merged=(), hidden=None, **options):
        path = tmp_path / "plant"
        request.param(path, {title: rows_of(lines) for title, lines in sheets.items()}, merged, hidden)
        notes = []
        return dflp.read(path, notes=notes.append, **options), " ".join(notes)

    return read_sheets


@pytest.mark.parametrize("heading", ["Department", "Machine"], ids=["strict", "imported"])
def test_a_merged_move_cost_holds_for_each_department(read, heading):
    sheets = {"Departments": f"{heading},Move cost / Saw,5000 / Drill / Paint,700", "Flows": LIST}
    plant, notes = read(sheets, ["B2:B3"], floor="2x2")
    assert plant.move_costs.tolist() == [[5000, 5000, 700]]
    assert "a merged figure counts in full in each cell that it covers: B2:B3" in notes


@pytest.mark.parametrize(
    ("lines", "merged", "expected"),
    [
        ("Product,Route,2027,2028 / A,Saw > Drill,100 / B,Saw > Paint,1,2", ["C2:D2"], {"2027": 101, "2028": 102}),
        (",Saw,Drill,Paint / Saw,0,5 / Drill,0,0,1 / Paint", ["C2:D2"], {"1": 11}),
        ("From,To,Trips / Saw,Drill,4 / ,Paint,1", ["A2:A3"], {"1": 5}),
        ("From,To,Trips / Saw,Drill,4 /  / Drill,Paint,1", ["A2:A3", "B2:B3", "C2:C3"], {"1": 5}),
        ("Flows of the works / From,To,Trips / Saw,Drill,4", ["A1:C1"], {"1": 4}),
        ("From,To,Trips,,Remark / Saw,Drill,4,,x", ["C1:D1", "C2:D2"], {"1": 4}),
        ("Part,Step 1,Step 2,Step 3,Qty / A,Saw,,Drill,4", ["B2:C2"], {"1": 4}),
        ("Part,Route / A,Saw>Drill /  / Year,A / 2027,5 / 2028", ["B5:B6"], {"2027": 5, "2028": 5}),
    ],
    ids=["a demand", "a chart", "a name", "records of two rows", "a title", "a wide column", "a step", "years down"],
)
def test_merged_cells_in_the_flows(read, lines, merged, expected):
    assert totals(read({"Data": lines}, merged, floor="2x2")[0]) == expected


def test_a_merged_figure_counts_though_its_first_column_is_left_out(read):
    lines = "From,To,2027,2028 / Saw,Drill,4 / Drill,Paint,1,2"
    plant, _ = read({"Data": lines}, ["C2:D2"], floor="2x2", columns={"2027": "ignore"})
    assert totals(plant) == {"2028": 6}


@pytest.mark.parametrize("title", ["", "The hall today / "], ids=["strict", "with a title"])
def test_merged_names_draw_a_hall(read, title):
    down = bool(title)
    merged = [f"A{1 + down}:B{1 + down}", f"C{1 + down}:C{3 + down}", f"A{2 + down}:B{3 + down}", *["A1:C1"] * down]
    sheets = {
        "Floor": f"{title}Saw,,Paint / Drill",
        "Flows": LIST,
        "Departments": "Department / Saw / Drill / Paint",
        "Settings": "Setting,Value / Hall width,30 / Hall length,30",
    }
    assert read(sheets, merged)[0].initial_layout.tolist() == [[0, 20, 20, 10], [0, 0, 20, 20], [20, 0, 10, 30]]


def test_merged_marks_block_each_cell(read):
    plant, _ = read({"Floor": "Saw,#, / Drill,Paint,.", "Flows": LIST}, ["B1:C1"])
    assert plant.floor.blocked == ((0, 1), (0, 2))


def test_hidden_rows_and_columns_count_and_are_named(read):
    plant, notes = read({"Flows": LIST}, hidden=(2, 2), floor="2x2")
    assert totals(plant) == {"1": 71}
    assert "has hidden or filtered cells, and they count: row 3, column C." in notes


def test_a_hidden_operation_is_named(read):
    operations = "Part,Step,Machine,Qty / A,1,Saw,4 / A,2,Drill,4"
    assert "they count: row 3" in read({"Routings": operations}, hidden=(2, 4), floor="2x2")[1]


def test_a_hidden_row_outside_the_tables_gets_no_remark(read):
    assert "hidden" not in read({"Flows": f"Title / {LIST}"}, hidden=(0, 4), floor="2x2")[1]


def test_a_range_that_cuts_a_merged_figure_keeps_its_value(read):
    plant, _ = read({"Data": "0,7,1 / 2,,3 / 4,5,0 / 6,8,9"}, ["B1:B2"], floor="2x2", cell_range="A2:C4")
    assert plant.flows[0, 0].tolist() == [2, 7, 3]
