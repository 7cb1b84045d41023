"""The sheets Departments and Periods."""

import re
from typing import Any

from dflp.files.sheets.cells.labels import Label, Register, heading_of, key_of
from dflp.files.sheets.plant.site import Site
from dflp.files.sheets.tables.records import Records
from dflp.files.sheets.tables.side_tables import HEADINGS
from dflp.problem.errors import InputError, brief, suggestion

YES = ("yes", "y", "true", "x", "1")
NO = ("", "no", "n", "false", "-", "0")


def _refuse_misspelt(records: Records, kind: str) -> None:
    """A misspelt heading would silently drop a rule."""
    lacking = [field for field in HEADINGS[kind] if field != "department"]
    for heading in map(records.heading, records.others):
        words = heading_of(heading.text)
        if not words.startswith("move cost ") and (hint := suggestion(words, lacking, closeness=0.8)):
            raise InputError(f"{heading.place}: unknown heading {brief(heading.text)}.{hint}")


class DepartmentTable:
    def __init__(self, records: Records) -> None:
        _refuse_misspelt(records, "departments")
        self._records = records
        labels = (records.label(row, "department") for row in records.rows)
        self.register = Register("department", labels, records.sheet.place)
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
        allowed = {}
        records = self._records
        for department, (name, row) in enumerate(zip(self.register.names, records.rows, strict=True)):
            if key_of(records.value(row, "allowed")) not in ("", "-", "any", "all"):
                allowed[name] = site.find(records.label(row, "allowed"))
            pin = key_of(records.value(row, "pinned"))
            if pin and (pin not in NO or pin in site.locations):
                location = self._pinned_location(site, department, records.label(row, "pinned"))
                if location not in allowed.get(name, [location]):
                    raise records.sheet.error(
                        row, records.fields["pinned"], f"{brief(name)} is pinned outside its allowed locations"
                    )
                allowed[name] = [location]
        return allowed

    def _pinned_location(self, site: Site, department: int, pin: Label) -> int:
        if pin.text in site.locations or pin.key not in YES:
            return site.locations.number(pin)
        if department not in site.today:
            raise InputError(f"{pin.place}: the department has no place today to be pinned to; write a location here")
        return site.today[department]


def read_period_table(records: Records) -> tuple[Register, list[Any] | None, list[str]]:
    """The periods in order, their budgets if any is filled, and what was left out."""
    _refuse_misspelt(records, "periods")
    register = Register("period", (records.label(row, "period") for row in records.rows), records.sheet.place)
    has_budget = any(records.value(row, "budget") is not None for row in records.rows)
    budget = [records.figure(row, "budget") for row in records.rows] if has_budget else None
    return register, budget, records.left_out + records.unused(records.others)
