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
from dflp.problem.errors import InputError, brief
from dflp.problem.floor import make_floor
from dflp.problem.instance import Instance, allowed_mask
from dflp.problem.limits import check_size

_OPTIONS_OR_SETTINGS = ("rating_scale", "rating_weight", "apart_distance", "currency", "length_unit")


class Assembly:
    def __init__(self, findings: Findings, options: ReadOptions, say: Callable[[str], None]) -> None:
        self._findings, self._options, self._say = findings, options, say
        settings = read_settings(findings.sheet_of(Role.SETTINGS))
        given = {key.replace("_", " "): getattr(options, key) for key in _OPTIONS_OR_SETTINGS}
        given = {key: value for key, value in given.items() if value is not None}
        self._settings: dict[str, Any] = units_in(findings) | settings.values | given
        if options.rating_weight is not None and not findings.of(Role.RATINGS):
            raise InputError("--rating-weight is given, but no ratings were found; name their table with --ratings")
        self._table = DepartmentTable(records) if (records := findings.records_of(Role.DEPARTMENTS)) else None
        self._departments = self._table.register if self._table else Register("department")
        self._left_out = [*settings.left_out, *(self._table.left_out if self._table else [])]

    def instance(self, name: str) -> Instance:
        site = self._read_drawing()
        flows = Flows(self._findings, self._departments, self._say)
        closeness = Closeness(self._findings, self._settings, self._departments, self._say)
        self._close_departments()
        site = self._complete_site(site)
        periods, budget = self._read_periods(flows)
        check_size(len(self._departments), len(site.locations), len(periods))
        if len(self._departments) > len(site.locations):
            raise InputError(
                f"there are {len(self._departments)} departments, but only {len(site.locations)} locations"
            )
        rules = self._read_rules(site)  # before the initial layout, which it may fill in
        costs = self._table.move_costs(periods) if self._table else {}
        material = flows.by_period(periods)
        instance = Instance(
            material if closeness.weights is None else material + closeness.weights,
            **site.arguments,
            **costs | ({} if self._options.move_cost is None else {"move_costs": self._options.move_cost}),
            allowed=rules,
            initial_layout=self._initial_layout(site),
            budget=budget,
            metric=self._settings.get("distances"),
            name=self._settings.get("name", name),
            departments=self._departments.names,
            locations=site.locations.names,
            periods=periods.names,
            ratings=closeness.weights,
            currency=self._settings["currency"],
            length_unit=self._settings["length unit"],
        )
        check_distances(site, instance.flows, allowed_mask(instance), bool(instance.move_costs_per_distance.any()))
        if apart := closeness.apart(instance):
            instance = instance.replace(apart=apart)
        for remark in remarks.closing_remarks(
            instance, self._findings, self._left_out + site.left_out + closeness.left_out
        ):
            self._say(remark)
        return instance

    def _read_drawing(self) -> Site | None:
        """Today's floor lists the departments as a department table does, so it is read first."""
        sheet, records = self._findings.sheet_of(Role.FLOOR), self._findings.records_of(Role.COORDINATES)
        sources = {"floor": sheet, "coordinates": records, "--floor": self._options.floor}
        if len(given := [name for name, source in sources.items() if source is not None]) > 1:
            raise InputError(f"the locations are given twice, by {given[0]} and by {given[1]}; keep one")
        width, height = (self._settings.get(f"cell {side}") for side in ("width", "height"))
        size = [width or height or 1, height or width or 1]
        if self._options.floor is not None:
            floor = make_floor(self._options.floor)
            return site_of_floor(make_floor(vars(floor) | {"cell_size": size}) if floor.cell_size == (1, 1) else floor)
        if sheet:
            site, place = read_drawn_floor(sheet, self._departments, self._findings.department_keys, size), sheet.place
        elif records:
            site, place = (
                read_coordinates(records, self._departments, self._findings.department_keys),
                records.sheet.place,
            )
        else:
            return None
        if site.today:
            self._departments.listed_in = self._departments.listed_in or place
        return site

    def _close_departments(self) -> None:
        if not len(self._departments):
            raise InputError("no flows found: the list has no rows")
        if not self._departments.listed_in:
            for remark in remarks.doubtful_names(self._departments.names, self._findings):
                self._say(remark)
            self._departments.listed_in = "the flows"

    def _complete_site(self, site: Site | None) -> Site:
        for verdict in self._findings.of(Role.DISTANCES):
            return read_distances(verdict.measure, site)
        if site is None:
            raise InputError(
                f"found {len(self._departments)} departments, but no floor. "
                "Give --floor ROWSxCOLUMNS or --distances FILE"
            )
        return site

    def _read_periods(self, flows: Flows) -> tuple[Register, Any]:
        if records := self._findings.records_of(Role.PERIODS):
            periods, budget, left_out = read_period_table(records)
            self._left_out += left_out
            return periods, budget
        named = [label for label in flows.periods.values() if label]
        return Register("period", in_time_order(named) if named else [Label("1", "")], "the flows"), None

    def _read_rules(self, site: Site) -> dict[str, list[int]]:
        """A location that bears a department's name is its place: for today if all have one, else for good."""
        if self._table:
            self._table.place_today(site)
        names = [] if site.today or "floor" in site.arguments else self._names_of_locations(site)
        named = {name: [site.locations.number(Label(name, ""))] for name in names}
        if len(named) == len(self._departments):
            site.today, named = {department: places[0] for department, places in enumerate(named.values())}, {}
            self._say("The locations bear the departments' names, so they are taken as today's layout.")
        elif named := named if site.table else {}:
            self._say(f"Pinned to the locations of the same name: {', '.join(named)}.")
        return named | (self._table.allowed(site) if self._table else {})

    def _names_of_locations(self, site: Site) -> list[str]:
        """Plain numbers and letters coincide by chance, unless one list gives both the flows and the distances."""
        names = [name for name in self._departments.names if name in site.locations]
        lists = [{verdict.list_key for verdict in self._findings.of(role)} for role in (Role.FLOWS, Role.DISTANCES)]
        is_plain = any(re.fullmatch("[0-9]+|[a-z]", key_of(name)) for name in names)
        return [] if is_plain and not lists[0] & lists[1] - {None} else names

    def _initial_layout(self, site: Site) -> list[int] | None:
        missing = [name for number, name in enumerate(self._departments.names) if number not in site.today]
        if site.today and missing:
            raise InputError(
                f"{site.locations.listed_in}: {brief(missing[0])} has no place today. Place every department, or none"
            )
        return [site.today[number] for number in range(len(self._departments))] if site.today else None
