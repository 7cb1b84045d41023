"""Puts a plant's tables together into an instance."""

import re
from collections.abc import Callable
from typing import Any

from dflp.files.sheets.cells.labels import Label, Register, key_of
from dflp.files.sheets.cells.periods import in_time_order
from dflp.files.sheets.plant import remarks
from dflp.files.sheets.plant.closeness import Closeness
from dflp.files.sheets.plant.departments import DepartmentTable, read_period_table
from dflp.files.sheets.plant.flows import Flows
from dflp.files.sheets.plant.options import ReadOptions
from dflp.files.sheets.plant.settings import read_settings
from dflp.files.sheets.plant.site import (
    Site,
    check_distances,
    read_coordinates,
    read_distances,
    read_drawn_floor,
    site_of_floor,
)
from dflp.files.sheets.plant.units import units_in
from dflp.files.sheets.roles.verdicts import Findings, Role
from dflp.files.sheets.tables.areas import place_of_areas
from dflp.problem.errors import InputError, brief
from dflp.problem.floor import make_floor
from dflp.problem.instance import Instance, allowed_mask
from dflp.problem.limits import check_size

_OPTIONS_OR_SETTINGS = ("rating_scale", "rating_weight", "apart_distance", "currency", "length_unit", "max_aspect")
_FOR_AREAS = (
    "To use them, give the hall instead: as --hall 60x40, or as Hall width and Hall length in the sheet Settings."
)


class Assembly:
    """It makes an instance of equal locations itself, and lends its steps to `HallAssembly`."""

    def __init__(self, findings: Findings, options: ReadOptions, say: Callable[[str], None]) -> None:
        self.findings = findings
        self.options = options
        self.say = say
        self.table = DepartmentTable(records) if (records := findings.records_of(Role.DEPARTMENTS)) else None
        self.departments = self.table.register if self.table else Register("department")
        self.settings: dict[str, Any] = {}
        self.left_out = [*(self.table.left_out if self.table else [])]
        if options.rating_weight is not None and not findings.of(Role.RATINGS):
            raise InputError("--rating-weight is given, but no ratings were found; name their table with --ratings")

    def instance(self, name: str) -> Instance:
        if self.options.max_aspect is not None:
            raise InputError("--max-aspect is for a hall; give --hall too, such as --hall 60x40")
        self.read_settings()
        site = self._read_drawing()
        flows, closeness = self.read_flows()
        site = self._complete_site(site)
        periods, budget = self.read_periods(flows)
        check_size(len(self.departments), len(site.locations), len(periods))
        if len(self.departments) > len(site.locations):
            counts = f"{len(self.departments)} departments, but only {len(site.locations)} locations"
            raise InputError(f"there are {counts}{self._or_a_hall()}")
        # The rules come before the initial layout, which they may fill in.
        rules = self._read_rules(site)
        instance = Instance(
            **self.terms(name, flows, closeness, periods),
            **site.arguments,
            allowed=rules,
            initial_layout=self._initial_layout(site),
            budget=budget,
            locations=site.locations.names,
        )
        check_distances(site, instance.flows, allowed_mask(instance), bool(instance.move_costs_per_distance.any()))
        if apart := closeness.apart(instance):
            instance = instance.replace(apart=apart)
        for remark in remarks.closing_remarks(
            instance, self.findings, self.left_out + site.left_out + closeness.left_out
        ):
            self.say(remark)
        if place := self.place_of_areas():
            self.say(f"The areas in {place} are not used, since this floor has equal locations. {_FOR_AREAS}")
        return instance

    def read_settings(self, *, for_a_hall: bool = False) -> None:
        settings = read_settings(self.findings.sheet_of(Role.SETTINGS), for_a_hall=for_a_hall)
        given = {key.replace("_", " "): getattr(self.options, key) for key in _OPTIONS_OR_SETTINGS}
        self.settings = units_in(self.findings) | settings.values
        self.settings |= {key: value for key, value in given.items() if value is not None}
        self.left_out[:0] = settings.left_out

    def read_flows(self) -> tuple[Flows, Closeness]:
        """After this, there are no further departments."""
        flows = Flows(self.findings, self.departments, self.say)
        closeness = Closeness(self.findings, self.settings, self.departments, self.say)
        self._close_departments()
        return flows, closeness

    def terms(self, name: str, flows: Flows, closeness: Closeness, periods: Register) -> dict[str, Any]:
        """The arguments that do not depend on the kind of floor."""
        costs = self.table.move_costs(periods) if self.table else {}
        material = flows.by_period(periods)
        return {
            "flows": material if closeness.weights is None else material + closeness.weights,
            **costs | ({} if self.options.move_cost is None else {"move_costs": self.options.move_cost}),
            "metric": self.settings.get("distances"),
            "name": self.settings.get("name", name),
            "departments": self.departments.names,
            "periods": periods.names,
            "ratings": closeness.weights,
            "currency": self.settings["currency"],
            "length_unit": self.settings["length unit"],
        }

    def place_of_areas(self) -> str | None:
        return place_of_areas(verdict.table.sheet for verdict in self.findings.verdicts)

    def _or_a_hall(self) -> str:
        return f"; or give --hall 60x40, to use the areas in {place}" if (place := self.place_of_areas()) else ""

    def _read_drawing(self) -> Site | None:
        """Today's floor lists the departments as a department table does, so it is read first."""
        sheet = self.findings.sheet_of(Role.FLOOR)
        records = self.findings.records_of(Role.COORDINATES)
        sources = {"floor": sheet, "coordinates": records, "--floor": self.options.floor}
        if len(given := [name for name, source in sources.items() if source is not None]) > 1:
            raise InputError(f"the locations are given twice, by {given[0]} and by {given[1]}; keep one")
        width, height = (self.settings.get(f"cell {side}") for side in ("width", "height"))
        size = [width or height or 1, height or width or 1]
        if self.options.floor is not None:
            floor = make_floor(self.options.floor)
            return site_of_floor(make_floor(vars(floor) | {"cell_size": size}) if floor.cell_size == (1, 1) else floor)
        if sheet:
            site = read_drawn_floor(sheet, self.departments, self.findings.department_keys, size)
            place = sheet.place
        elif records:
            site = read_coordinates(records, self.departments, self.findings.department_keys)
            place = records.sheet.place
        else:
            return None
        if site.today:
            self.departments.listed_in = self.departments.listed_in or place
        return site

    def _close_departments(self) -> None:
        if not len(self.departments):
            raise InputError("no flows found: the list has no rows")
        if not self.departments.listed_in:
            for remark in remarks.doubtful_names(self.departments.names, self.findings):
                self.say(remark)
            self.departments.listed_in = "the flows"

    def _complete_site(self, site: Site | None) -> Site:
        for verdict in self.findings.of(Role.DISTANCES):
            return read_distances(verdict.measure, site)
        if site is None:
            raise InputError(
                f"found {len(self.departments)} departments, but no floor. "
                f"Give --floor ROWSxCOLUMNS or --distances FILE{self._or_a_hall()}"
            )
        return site

    def read_periods(self, flows: Flows) -> tuple[Register, Any]:
        if records := self.findings.records_of(Role.PERIODS):
            periods, budget, left_out = read_period_table(records)
            self.left_out += left_out
            return periods, budget
        named = [label for label in flows.periods.values() if label]
        return Register("period", in_time_order(named) if named else [Label("1", "")], "the flows"), None

    def _read_rules(self, site: Site) -> dict[str, list[int]]:
        """A location that bears a department's name is its place: for today if all have one, else for good."""
        if self.table:
            self.table.place_today(site)
        names = [] if site.today or "floor" in site.arguments else self._names_of_locations(site)
        named = {name: [site.locations.number(Label(name, ""))] for name in names}
        if len(named) == len(self.departments):
            site.today = {department: places[0] for department, places in enumerate(named.values())}
            named = {}
            self.say("The locations bear the departments' names, so they are taken as today's layout.")
        elif named := named if site.table else {}:
            self.say(f"Pinned to the locations of the same name: {', '.join(named)}.")
        return named | (self.table.allowed(site) if self.table else {})

    def _names_of_locations(self, site: Site) -> list[str]:
        """Plain numbers and letters coincide by chance, unless one list gives both the flows and the distances."""
        names = [name for name in self.departments.names if name in site.locations]
        flow_lists = {verdict.list_key for verdict in self.findings.of(Role.FLOWS)}
        distance_lists = {verdict.list_key for verdict in self.findings.of(Role.DISTANCES)}
        shared_lists = (flow_lists & distance_lists) - {None}
        is_plain = any(re.fullmatch("[0-9]+|[a-z]", key_of(name)) for name in names)
        return [] if is_plain and not shared_lists else names

    def _initial_layout(self, site: Site) -> list[int] | None:
        missing = [name for number, name in enumerate(self.departments.names) if number not in site.today]
        if site.today and missing:
            raise InputError(
                f"{site.locations.listed_in}: {brief(missing[0])} has no place today. Place every department, or none"
            )
        return [site.today[number] for number in range(len(self.departments))] if site.today else None
