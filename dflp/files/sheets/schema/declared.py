"""The schema: every sheet, column and setting of a plant's workbook. docs/spreadsheets.md is tested against it.

Names are in lower case here, and a workbook may have them in any. `since` is the format that first had a part.
"""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

# This is the newest format of workbook that this release reads.
FORMAT = 3
# A workbook states this format unless it needs a newer one, so that older releases can read it.
USUAL_FORMAT = 2
# No reader looks at a sheet of this name.
READ_ME = "read me"
# These stand for a free cell of a drawn floor.
FREE_MARKS = (".", "", "-", "free", "empty", "spare")
# These stand for a blocked one.
BLOCKED_MARKS = ("#", "x", "blocked", "wall")
FLOOR_MARKS = FREE_MARKS + BLOCKED_MARKS
YES = ("yes", "y", "true", "x", "1")
NO = ("", "no", "n", "false", "-", "0")
ANYWHERE = ("", "-", "any", "all")
RECTANGLE = ("x", "y", "width", "length")

# A part that is for one kind of floor is left out on the other.
Only = Literal["hall", "locations"] | None


class Kind(StrEnum):
    """A sheet's name."""

    DEPARTMENTS = "departments"
    FLOOR = "floor"
    COORDINATES = "coordinates"
    LOCATION_NAMES = "location names"
    DISTANCES = "distances"
    TODAY = "today"
    FIXED_PLACES = "fixed places"
    OBSTACLES = "obstacles"
    AISLES = "aisles"
    PILLARS = "pillars"
    ZONES = "zones"
    PERIODS = "periods"
    ROUTINGS = "routings"
    DEMAND = "demand"
    FLOWS = "flows"
    UNIT_COSTS = "unit costs"
    RATINGS = "ratings"
    APART = "apart"
    MOVE_COST_TABLE = "move cost table"
    SETTINGS = "settings"


@dataclass(frozen=True)
class Field:
    """A column of a list, or a row of the settings."""

    name: str
    is_figure: bool = False
    is_required: bool = False
    only: Only = None
    since: int = USUAL_FORMAT
    # From this format on, a column such as 'Area 2028' may give the figure for one period.
    by_period_since: int | None = None
    stands_for: str | None = None  # This column may take the place of that one.

    def suits(self, floor: Only) -> bool:
        return self.only in (None, floor)


@dataclass(frozen=True)
class Form:
    """What a sheet holds. One with no columns is a drawing."""

    purpose: str
    columns: tuple[Field, ...] = ()
    may_be_chart: bool = False
    only: Only = None
    since: int = USUAL_FORMAT

    @property
    def fields(self) -> dict[str, Field]:
        return {column.name: column for column in self.columns}

    @property
    def required(self) -> list[str]:
        return [column.name for column in self.columns if column.is_required]

    @property
    def amount(self) -> str | None:
        """The column that a period's name alone may head."""
        return next((name for name in ("amount", "demand") if name in self.fields), None)

    def suits(self, floor: Only) -> bool:
        return self.only in (None, floor)

    def lacks(self, names: set[str]) -> list[str]:
        """The required columns that are not among these."""
        covered = names | {column.stands_for for column in self.columns if column.name in names}
        return [name for name in self.required if name not in covered]


_DEPARTMENT = Field("department", is_required=True)
_PAIR = (Field("from", is_required=True), Field("to", is_required=True))
_UNIT_COST = Field("unit cost", is_figure=True)
_DEMAND = Field("demand", is_figure=True, by_period_since=2)
_RECTANGLE = tuple(Field(name, is_figure=True, is_required=True) for name in RECTANGLE)
_CENTRE = tuple(Field(f"centre {axis}", is_figure=True, only="hall", since=3, stands_for=axis) for axis in "xy")
_FIXTURE = (Field("name"), *_RECTANGLE, *_CENTRE)

SHEETS = {
    Kind.DEPARTMENTS: Form(
        "A row for each department.",
        (
            _DEPARTMENT,
            Field("area", is_figure=True, only="hall", by_period_since=2),
            *(Field(name, is_figure=True, only="hall") for name in RECTANGLE),
            *_CENTRE,
            Field("max aspect", is_figure=True, only="hall", by_period_since=3),
            Field("min side", is_figure=True, only="hall", by_period_since=3),
            Field("clearance", is_figure=True, only="hall", since=3),
            Field("may turn", only="hall", since=3),
            Field("zone", only="hall", since=3),
            Field("outside wall", only="hall", since=3),
            Field("move cost", is_figure=True, by_period_since=2),
            Field("move cost per distance", is_figure=True, by_period_since=3),
            Field("pinned"),
            Field("allowed", only="locations"),
            Field("today", only="locations"),
        ),
    ),
    Kind.FLOOR: Form("Today's floor. A cell holds a department, or . if it is free, or # if it is blocked."),
    Kind.COORDINATES: Form(
        "Where each location lies.",
        (
            Field("location"),
            Field("x", is_figure=True, is_required=True),
            Field("y", is_figure=True, is_required=True),
            Field("department"),
        ),
        only="locations",
    ),
    Kind.LOCATION_NAMES: Form(
        "Names for the floor's cells, row by row, without the blocked ones.",
        (Field("location", is_required=True),),
        only="locations",
        since=3,
    ),
    Kind.DISTANCES: Form(
        "The distance from each location to each.",
        (*_PAIR, Field("distance", is_figure=True, is_required=True)),
        may_be_chart=True,
        only="locations",
    ),
    Kind.TODAY: Form(
        "Today's rectangles. X and Y are the lower left corner. Width runs along X, and Length along Y.",
        (_DEPARTMENT, *_RECTANGLE, *_CENTRE),
        only="hall",
    ),
    Kind.FIXED_PLACES: Form(
        "The rectangles that these departments must take: in every period, or from the one that is given.",
        (_DEPARTMENT, *_RECTANGLE, *_CENTRE, Field("from period")),
        only="hall",
        since=3,
    ),
    Kind.OBSTACLES: Form("Where nothing may stand.", _FIXTURE, only="hall"),
    Kind.AISLES: Form("Where vehicles drive, and nothing may stand.", _FIXTURE, only="hall", since=3),
    Kind.PILLARS: Form(
        "A department with an area may contain these. A machine may stand on one only as it does today.",
        _FIXTURE,
        only="hall",
        since=3,
    ),
    Kind.ZONES: Form(
        "The parts of the hall that the column Zone names. A name may have several rows.",
        (Field("name", is_required=True), *_RECTANGLE, *_CENTRE),
        only="hall",
        since=3,
    ),
    Kind.PERIODS: Form(
        "The periods in order. Budget is money for moves, and what is not spent carries forward.",
        (Field("period", is_required=True), Field("budget", is_figure=True)),
    ),
    Kind.ROUTINGS: Form(
        "Each product's way through the plant, with > between the departments.",
        (Field("product"), Field("route", is_required=True), _UNIT_COST, Field("period"), _DEMAND),
    ),
    Kind.DEMAND: Form(
        "The loads of each product in the routings.",
        (Field("product", is_required=True), Field("period"), _DEMAND),
    ),
    Kind.FLOWS: Form(
        "What it costs to carry a period's material from one department to another, over one unit of distance.",
        (Field("period"), *_PAIR, Field("amount", is_figure=True, by_period_since=3), _UNIT_COST),
        may_be_chart=True,
    ),
    Kind.UNIT_COSTS: Form(
        "Factors for the flows, pair by pair.",
        (*_PAIR, Field("unit cost", is_figure=True, is_required=True)),
        may_be_chart=True,
    ),
    Kind.RATINGS: Form(
        "How close two departments should be. Times the Rating weight, this counts as flow in each period.",
        (*_PAIR, Field("rating", is_figure=True, is_required=True)),
        may_be_chart=True,
    ),
    Kind.APART: Form(
        "Two departments, and the least distance between them.",
        (_DEPARTMENT, Field("other department", is_required=True), Field("distance", is_figure=True)),
    ),
    Kind.MOVE_COST_TABLE: Form(
        "A further cost for moving a department from one location to another, at the start of a period.",
        (Field("period", is_required=True), _DEPARTMENT, *_PAIR, Field("move cost", is_figure=True, is_required=True)),
        only="locations",
        since=3,
    ),
    Kind.SETTINGS: Form("A name and a value in each row.", (Field("setting"), Field("value"))),
}

SETTINGS = {
    setting.name: setting
    for setting in (
        Field("format", is_figure=True),
        Field("name"),
        Field("cell width", is_figure=True),
        Field("cell height", is_figure=True),
        Field("hall", only="hall"),
        Field("hall width", is_figure=True, only="hall"),
        Field("hall length", is_figure=True, only="hall"),
        Field("clearance", is_figure=True, only="hall"),
        Field("keep existing gaps", only="hall", since=3),
        Field("max aspect", is_figure=True, only="hall"),
        Field("min side", is_figure=True, only="hall"),
        Field("aisle width", is_figure=True, only="hall", since=3),
        Field("distances"),
        Field("rating scale"),
        Field("rating weight", is_figure=True),
        Field("apart distance", is_figure=True),
        Field("currency"),
        Field("length unit"),
        Field("literal names", since=3),
    )
}

FIGURES = frozenset(column.name for form in SHEETS.values() for column in form.columns if column.is_figure)
# The longest comes first, since 'move cost per distance' starts with 'move cost'.
BY_PERIOD = sorted(
    {column.name for form in SHEETS.values() for column in form.columns if column.by_period_since},
    key=lambda name: (-len(name), name),
)


def split_dated(heading: str) -> tuple[str, str] | None:
    """The column and the period in a heading that is for one period.

    >>> split_dated("Move cost per distance Q1"), split_dated("Move cost per distance")
    (('move cost per distance', 'Q1'), None)
    """
    for name in BY_PERIOD:
        if heading.lower() == name:
            break
        if heading.lower().startswith(f"{name} "):
            return name, heading[len(name) + 1 :]
    return None
