import pytest

import dflp
from tests.support import write_xlsx


def cells(text):
    return [[int(cell) if cell.isdigit() else cell or None for cell in row.split(",")] for row in text.split(" / ")]


@pytest.fixture
def read(tmp_path):
    """Reads a workbook whose sheets are given as text, with / between the rows. It keeps the remarks in `notes`."""

    def read_sheets(sheets, **options):
        path = write_xlsx(tmp_path / "plant.xlsx", {name: cells(text) for name, text in sheets.items()})
        return dflp.read(path, notes=read_sheets.notes.append, **options)

    read_sheets.notes = []
    return read_sheets
