"""An invented furniture works, whose upholstery grows: `example-hall`, and `example-aisles`, the second template."""

from typing import Any, NamedTuple

from dflp.data.example import routed_flows
from dflp.files.sheets.schema.declared import FORMAT
from dflp.problem.halls.instance import HallInstance


class _Rectangle(NamedTuple):
    x: int
    y: int
    width: int
    length: int


class _Department(NamedTuple):
    area: int
    move_cost: int
    today: _Rectangle

    @property
    def sides(self) -> tuple[int, int]:
        return self.today.width, self.today.length


_NAME = "Furniture works"
_PERIODS = ("2027", "2028", "2029")
# The example's lengths are in metres.
_WIDTH = 60
_LENGTH = 40
_ASPECT = 3
_CLEARANCE = 1
_OBSTACLES = {"Offices": (48, 30, 12, 10), "Stair": (28, 0, 4, 4)}

_DEPARTMENTS = {
    "Receiving": _Department(120, 0, _Rectangle(0, 0, 12, 10)),
    "Timber store": _Department(260, 9000, _Rectangle(0, 27, 20, 13)),
    "Panel saw": _Department(84, 14_000, _Rectangle(33, 0, 14, 6)),
    "CNC router": _Department(60, 22_000, _Rectangle(0, 11, 10, 6)),
    "Sanding": _Department(96, 8000, _Rectangle(21, 32, 12, 8)),
    "Spray booth": _Department(108, 70_000, _Rectangle(34, 31, 12, 9)),
    "Upholstery": _Department(112, 5000, _Rectangle(0, 18, 14, 8)),
    "Assembly": _Department(252, 12_000, _Rectangle(15, 11, 18, 14)),
    "Packing": _Department(120, 4000, _Rectangle(13, 0, 12, 10)),
    "Finished goods": _Department(234, 6000, _Rectangle(42, 15, 18, 13)),
    "Shipping": _Department(120, 0, _Rectangle(48, 0, 12, 10)),
}
# With aisles, the works stands like this today, in three rows. Only the main aisle must stay where it is.
_TODAY_WITH_AISLES = {name: department.today for name, department in _DEPARTMENTS.items()} | {
    "Timber store": _Rectangle(0, 30, 26, 10),
    "Panel saw": _Rectangle(33, 4, 14, 6),
    "CNC router": _Rectangle(28, 30, 6, 10),
    "Sanding": _Rectangle(31, 13, 8, 12),
    "Spray booth": _Rectangle(36, 30, 12, 9),
    "Upholstery": _Rectangle(20, 13, 8, 14),
    "Assembly": _Rectangle(1, 13, 18, 14),
    "Finished goods": _Rectangle(42, 13, 18, 13),
}
_AISLES = {"Main aisle": (0, 10, 60, 3)}
_AISLE_WIDTH = 3
_MACHINES = ("Panel saw", "CNC router", "Spray booth")
_PINNED = ("Receiving", "Shipping")
# These areas hold in the last period.
_GROWN = {"Upholstery": 200}
# Sawdust must not reach the wet paint.
_APART = ("Spray booth", "Panel saw", 10)
_WOOD = ("Receiving", "Timber store", "Panel saw")
_OUT = ("Assembly", "Packing", "Finished goods", "Shipping")
# Each product's route, and its pallet loads in each year. Carrying a load one metre costs one unit.
_PRODUCTS = {
    "Table": ((*_WOOD, "Sanding", "Spray booth", *_OUT), (520, 450, 380)),
    "Cabinet": ((*_WOOD, "CNC router", "Packing", "Finished goods", "Shipping"), (430, 360, 200)),
    "Armchair": ((*_WOOD, "CNC router", "Sanding", "Upholstery", *_OUT), (60, 210, 480)),
    "Fabric": (("Receiving", "Upholstery"), (40, 150, 400)),
}
_READ_ME = (
    ("Sheet", "What to write there"),
    (
        None,
        "This file describes an invented furniture works. Replace its figures with yours, and keep the sheets' names.",
    ),
    (None, "Then run: dflp solve THIS-FILE --report plan.html -o plan.xlsx"),
    ("Departments", "A row for each. Give an Area; or for a machine, which may only be turned, a Width and a Length."),
    (None, "A column such as Area 2029 replaces the area in that period alone. 0 means that it is absent then."),
    (None, "Max aspect is the long side over the short one. Pinned: yes keeps today's rectangle."),
    (None, "Clearance is this department's own. Two departments keep the greater of theirs."),
    (None, "May turn: no keeps a machine's Width along X. Zone names where it must lie, from the sheet Zones."),
    (None, "Outside wall: yes for any, or those that will do, such as: south, east. South is Y = 0, and west X = 0."),
    ("Today", "Today's rectangles. X and Y are the lower left corner; Width runs along X, and Length along Y."),
    (None, "Delete this sheet for a new plant, but for the rows of pinned departments. Leave out a new department."),
    (
        None,
        "Or draw today's hall on a sheet Floor: repeat each name over its cells, with # for blocked and . for free.",
    ),
    ("Fixed places", "Where a department must stand, wherever it is today. From period says when; blank is at once."),
    ("Obstacles", "Where nothing may stand: offices, stairs, or the missing corner of an L-shaped hall."),
    ("Aisles", "The aisles to keep. Nothing may stand on them. Vehicles use any other free floor that is wide enough."),
    ("Pillars", "A department with an area may contain these. A machine may stand on one only as it does today."),
    ("Zones", "Named parts of the hall, such as under a crane or on a strong floor. A name may have several rows."),
    ("Periods", "The periods in order. Budget is money for moves, and carries forward. Leave all blank for no limit."),
    ("Routings", "Each product's way through the plant, with > between the departments, and its loads in each period."),
    (None, "A sheet Flows, with From, To and Amount, or a from-to chart for each period, works too."),
    ("Apart", "Two departments, and the least gap between them."),
    ("Settings", "The hall's size, the clearance between any two departments, and the usual Max aspect."),
    (None, "Aisle width is what a vehicle needs. Each department gets a door, and distances run along the aisles."),
    (None, "Without it, distances run straight between the centres, and a department may be landlocked."),
    (None, "Keep existing gaps: yes waives the clearance between two departments that both stay as today."),
)


def hall_example() -> HallInstance:
    names = list(_DEPARTMENTS)
    areas, fees, today = zip(*_DEPARTMENTS.values(), strict=True)
    return HallInstance(
        routed_flows(names, len(_PERIODS), _PRODUCTS.values()),
        hall={"width": _WIDTH, "height": _LENGTH, "obstacles": list(_OBSTACLES.values())},
        areas=[areas, areas, [_GROWN.get(name, area) for name, area in zip(names, areas, strict=True)]],
        max_aspect=_ASPECT,
        sizes={name: _DEPARTMENTS[name].sides for name in _MACHINES},
        fixed={name: _DEPARTMENTS[name].today for name in _PINNED},
        clearance=_CLEARANCE,
        move_costs=fees,
        initial_layout=today,
        apart=[_APART],
        name=f"{_NAME} (example)",
        departments=names,
        periods=_PERIODS,
        currency="EUR",
        length_unit="m",
    )


def example_with_aisles() -> HallInstance:
    names = [*_OBSTACLES.items(), *_AISLES.items()]
    fixtures = {"obstacles": list(_OBSTACLES.values()), "aisles": list(_AISLES.values()), "names": names}
    return hall_example().replace(
        hall={"width": _WIDTH, "height": _LENGTH} | fixtures,
        aisle_width=_AISLE_WIDTH,
        initial_layout=list(_TODAY_WITH_AISLES.values()),
        name=f"{_NAME} with aisles (example)",
    )


def hall_template_sheets() -> dict[str, list[list[Any]]]:
    sizes = {name: (None, None, *_DEPARTMENTS[name].sides) for name in _MACHINES}
    departments = [
        [name, *sizes.get(name, (area, _GROWN.get(name), None, None)), None, fee, "yes" if name in _PINNED else None]
        for name, (area, fee, _) in _DEPARTMENTS.items()
    ]
    headings = ["Department", "Area", f"Area {_PERIODS[-1]}", "Width", "Length", "Max aspect", "Move cost", "Pinned"]
    headings += ["Clearance", "May turn", "Zone", "Outside wall"]
    settings = {
        "Format": FORMAT,
        "Name": _NAME,
        "Hall width": _WIDTH,
        "Hall length": _LENGTH,
        "Aisle width": _AISLE_WIDTH,
        "Clearance": _CLEARANCE,
        "Keep existing gaps": "no",
    }
    settings |= {"Max aspect": _ASPECT, "Currency": "EUR", "Length unit": "m"}
    rectangle = ["X", "Y", "Width", "Length"]
    return {
        "Read me": list(map(list, _READ_ME)),
        "Departments": [headings, *departments],
        "Today": [
            ["Department", *rectangle],
            *([name, *today] for name, today in _TODAY_WITH_AISLES.items()),
        ],
        "Fixed places": [["Department", *rectangle, "From period"]],
        "Obstacles": [["Name", *rectangle], *([name, *obstacle] for name, obstacle in _OBSTACLES.items())],
        "Aisles": [["Name", *rectangle], *([name, *aisle] for name, aisle in _AISLES.items())],
        **{title: [["Name", *rectangle]] for title in ("Pillars", "Zones")},
        "Periods": [["Period", "Budget"], *([period, None] for period in _PERIODS)],
        "Routings": [
            ["Product", "Route", "Unit cost", *_PERIODS],
            *([name, " > ".join(route), 1, *loads] for name, (route, loads) in _PRODUCTS.items()),
        ],
        "Apart": [["Department", "Other department", "Distance"], list(_APART)],
        "Settings": [["Setting", "Value"], *map(list, settings.items())],
    }
