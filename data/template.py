"""The sheets of the workbook that `dflp template` writes: the example plant, with a word on how to change it."""

from typing import Any

from dflp.data.example import CELL_METRES, MOVE_COSTS, PERIODS, PINNED, PRODUCTS, TODAY
from dflp.files.sheets.schema.declared import USUAL_FORMAT

_READ_ME = (
    ("Sheet", "What to write there"),
    ("", "This file describes an invented bicycle works. Replace its figures with yours, and keep the sheets' names."),
    ("", "Then run: dflp solve THIS-FILE --report plan.html -o plan.xlsx"),
    ("Departments", "A row for each department. Move cost is paid for each move; Move cost per distance comes on top."),
    (
        "",
        "Pinned: yes keeps a department where it stands today. A location such as R2C3 (row 2, "
        "column 3) puts it there.",
    ),
    ("", "Allowed: where it may stand, such as R1C1, R1C2 or R1C1:R2C3 or row 1 or column 4. Blank means anywhere."),
    ("Floor", "Today's floor, one cell for each location. Write . for a free cell and # for a blocked one."),
    ("", "For a new plant, fill the floor with dots. A sheet Distances or Coordinates can take this sheet's place."),
    (
        "Periods",
        "The periods in order. Budget is money for moves; what is not spent carries forward. "
        "Leave all blank for no limit.",
    ),
    ("Routings", "Each product's way through the plant, with > between the departments, and its loads in each period."),
    ("", "Unit cost is what it costs to carry one load one unit of distance. Blank means 1."),
    (
        "Flows",
        "Any other flows, as a list. They add to the routings. Delete whichever of the two sheets you do not need.",
    ),
    (
        "",
        "From-to charts work too: a sheet for each period, named like Flows 2027, "
        "with the departments along the top and side.",
    ),
    (
        "Apart",
        "Two departments that must stay at least some distance apart, such as Paint shop, Welding, 25. "
        "A blank distance means: not neighbours.",
    ),
    (
        "Settings",
        "A cell's size, and how distances run: manhattan (at right angles), euclidean, "
        "or aisles (around blocked cells).",
    ),
    ("", "The currency and the unit of length are for the report. dflp inspect THIS-FILE shows how this file is read."),
)


def template_sheets() -> dict[str, list[list[Any]]]:
    headings = ["Department", "Move cost", "Move cost per distance", "Pinned", "Allowed"]
    departments = [
        [name, cost, 0, "yes" if name in PINNED else None, "row 1, row 2" if name == "Paint shop" else None]
        for name, cost in MOVE_COSTS.items()
    ]
    rework = [
        [period, "Test bench", "Assembly", loads] for period, loads in zip(PERIODS, (10, 60, 150, 200), strict=True)
    ]
    return {
        "Read me": [[cell or None for cell in row] for row in _READ_ME],
        "Departments": [headings, *departments],
        "Floor": [[*row, mark] for row, mark in zip(TODAY, "#..", strict=True)],
        "Periods": [["Period", "Budget"], *map(list, zip(PERIODS, (20_000, 30_000, 30_000, 30_000), strict=True))],
        "Routings": [
            ["Product", "Route", "Unit cost", *PERIODS],
            *([name, " > ".join(route), 1, *loads] for name, (route, loads) in PRODUCTS.items()),
        ],
        "Flows": [["Period", "From", "To", "Amount"], *rework],
        "Apart": [["Department", "Other department", "Distance"]],
        "Settings": [
            ["Setting", "Value"],
            # The format comes first, so that a release which lacks a later setting asks for an upgrade.
            ["Format", USUAL_FORMAT],
            ["Name", "Bicycle works"],
            ["Cell width", CELL_METRES[0]],
            ["Cell height", CELL_METRES[1]],
            ["Distances", "aisles"],
            ["Currency", "EUR"],
            ["Length unit", "m"],
        ],
    }
