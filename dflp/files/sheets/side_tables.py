"""The small tables of a plant: departments, periods and settings."""

import re
from typing import Any

from dflp.files.raw.text import check_format
from dflp.files.sheets.cells import Sheet
from dflp.files.sheets.labels import Label, Register, heading_of, key_of
from dflp.files.sheets.records import DEPARTMENT, PERIOD, Headings, Records, find_records
from dflp.files.sheets.site import Site
from dflp.problem.errors import InputError, brief, located, suggestion

FORMAT = 1
_DEPARTMENTS = {
    "department": DEPARTMENT,
    "move cost": ("move costs", "moving cost", "relocation cost", "rearrangement cost"),
    "move cost per distance": (
        "move costs per distance",
        "move cost per metre",
        "move cost per meter",
        "cost per distance",
    ),
    "pinned": ("pin", "fixed"),
    "allowed": ("allowed locations",),
    "today": ("location today", "current location", "location", "initial location"),
}
_PERIODS = {"period": PERIOD, "budget": ("move budget",)}
_METRICS = {
    "manhattan": "manhattan",
    "rectilinear": "manhattan",
    "euclidean": "euclidean",
    "straight": "euclidean",
    "aisles": "aisles",
}
_SETTINGS = ("format", "name", "cell width", "cell height", "distances")
_YES, _NO = ("yes", "y", "true", "x", "1"), ("", "no", "n", "false", "-", "0")


def _required_records(sheet: Sheet, headings: Headings, key: str) -> Records:
    records = find_records(sheet, headings, (key,))
    if not records or not records.rows:
        raise InputError(f"{sheet.place}: expected a column headed {key!r}, with a row for each {key}")
    for column in records.others:  # a misspelt heading would silently drop a rule
        heading = records.heading(column)
        if not heading_of(heading.text).startswith("move cost ") and (
            hint := suggestion(heading_of(heading.text), headings, closeness=0.8)
        ):
            raise InputError(f"{heading.place}: unknown heading {brief(heading.text)}.{hint}")
    return records


class DepartmentTable:
    def __init__(self, sheet: Sheet) -> None:
        self._records = records = _required_records(sheet, _DEPARTMENTS, "department")
        self.register = Register("department", (records.label(row, "department") for row in records.rows), sheet.place)
        self._by_period = [
            column for column in records.others if heading_of(records.heading(column).text).startswith("move cost ")
        ]
        self.left_out = records.left_out + records.unused(sorted(set(records.others) - set(self._by_period)))

    def move_costs(self, periods: Register) -> dict[str, Any]:
        """A column such as 'Move cost 2028' replaces the usual cost in that period, where it is filled."""
        records = self._records
        fees = [[records.figure(row, "move cost") for row in records.rows] for _ in range(len(periods))]
        for column in self._by_period:
            heading = records.heading(column)
            period = periods.number(Label(re.sub(r"(?i)^move[ _]+cost[ _]+", "", heading.text), heading.place))
            for department, row in enumerate(records.rows):
                if records.sheet.cell(row, column) is not None:
                    fees[period][department] = records.figures.read(row, column)
        return {
            "move_costs": fees,
            "move_costs_per_distance": [records.figure(row, "move cost per distance") for row in records.rows],
        }

    def place_today(self, site: Site) -> None:
        for department, row in enumerate(self._records.rows):
            if self._records.value(row, "today") is not None:
                site.place_today(
                    department,
                    site.locations.number(self._records.label(row, "today")),
                    self._records.label(row, "department"),
                )

    def allowed(self, site: Site) -> dict[str, list[int]]:
        allowed, records = {}, self._records
        for department, (name, row) in enumerate(zip(self.register.names, records.rows, strict=True)):
            if key_of(records.value(row, "allowed")) not in ("", "-", "any", "all"):
                allowed[name] = site.find(records.label(row, "allowed"))
            pin = key_of(records.value(row, "pinned"))
            if pin and (pin not in _NO or pin in site.locations):
                location = self._pinned_location(site, department, records.label(row, "pinned"))
                if location not in allowed.get(name, [location]):
                    raise records.sheet.error(
                        row, records.fields["pinned"], f"{brief(name)} is pinned outside its allowed locations"
                    )
                allowed[name] = [location]
        return allowed

    def _pinned_location(self, site: Site, department: int, pin: Label) -> int:
        if pin.text in site.locations or pin.key not in _YES:
            return site.locations.number(pin)
        if department not in site.today:
            raise InputError(f"{pin.place}: the department has no place today to be pinned to; write a location here")
        return site.today[department]


def read_period_table(sheet: Sheet) -> tuple[Register, list[Any] | None, list[str]]:
    """The periods in order, their budgets if any is filled, and what was left out."""
    records = _required_records(sheet, _PERIODS, "period")
    register = Register("period", (records.label(row, "period") for row in records.rows), sheet.place)
    has_budget = any(records.value(row, "budget") is not None for row in records.rows)
    budget = [records.figure(row, "budget") for row in records.rows] if has_budget else None
    return register, budget, records.left_out + records.unused(records.others)


def read_settings(sheet: Sheet | None) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    if sheet is None:
        return settings
    records = _required_records(sheet, {"setting": ("settings",), "value": ()}, "setting")
    for row in records.rows:
        label, value = records.label(row, "setting"), records.value(row, "value")
        if (name := heading_of(label.text)) not in _SETTINGS:
            raise InputError(f"{label.place}: unknown setting {brief(label.text)}.{suggestion(name, _SETTINGS)}")
        if value is not None:
            settings[name] = _setting(records, row, name)
    return settings


def _setting(records: Records, row: int, name: str) -> Any:
    value = records.label(row, "value")
    if name == "name":
        return value.text
    if name == "distances":
        if value.key not in _METRICS:
            raise InputError(
                f"{value.place}: distances must be manhattan, euclidean or aisles, not {brief(value.text)}"
            )
        return _METRICS[value.key]
    figure = records.figure(row, "value")
    with located(value.place):
        if name == "format":
            check_format({"format": figure}, FORMAT)
        elif figure == 0:
            raise InputError(f"the {name} must be above 0")
    return figure
