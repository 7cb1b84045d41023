"""Small workbooks, written as text: a sheet is CSV, with ' / ' for a new line."""

import csv

import dflp
from tests.support import write_xlsx


def chart(*pairs, corner="", both_ways=False):
    """Saw to Drill, Drill to Paint, and Saw to Paint."""
    a, b, c = pairs
    back = pairs if both_ways else (0, 0, 0)
    return f"{corner},Saw,Drill,Paint / Saw,0,{a},{c} / Drill,{back[0]},0,{b} / Paint,{back[2]},{back[1]},0"


FLOWS = chart(40, 25, 6)
OTHER = chart(3, 50, 12)
METRES = chart(7, 9, 16, both_ways=True)  # totals 71 and 65
SUM = chart(43, 75, 18)
PRODUCT = chart(280, 225, 96)  # FLOWS plus OTHER, and FLOWS times METRES
PAIRS = " / Saw,Drill,40,{} / Drill,Paint,25,{} / Saw,Paint,6,{}"
LETTERS = ",Saw,Drill,Paint / Saw,-,A,X / Drill,,-,I / Paint,,,-"
LIST = "from,to,amount / Saw,Drill,40 / Drill,Paint,25 / Saw,Paint,6"
SIZES = "Saw,4,3 / Drill,6,2.5 / Paint,2,2"
ROUTES = "Part,Route / Bolt,Saw > Drill > Paint / Nut,Saw > Paint"


def as_cell(text):
    try:
        return float(text)
    except ValueError:
        return text or None


def rows_of(text):
    return [list(map(as_cell, row)) for row in csv.reader(text.split(" / "))]


def save(folder, sheets):
    """Text alone is one CSV file."""
    if isinstance(sheets, str):
        (path := folder / "plant.csv").write_text(sheets.replace(" / ", "\n"), encoding="utf-8")
        return path
    return write_xlsx(folder / "plant.xlsx", {name: rows_of(text) for name, text in sheets.items()})


def read(folder, sheets, **options):
    return dflp.read(save(folder, sheets), **{"floor": "2x3"} | options)


def notes_of(folder, sheets, **options):
    notes = []
    read(folder, sheets, notes=notes.append, **options)
    return " ".join(notes)


def totals(instance):
    return dict(zip(instance.periods, instance.flows.sum(axis=(1, 2)).tolist(), strict=True))
