"""Puts a plant's tables together into an instance."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from dflp.files.sheets.cells.labels import Label, Register, key_of, text_of
from dflp.files.sheets.cells.periods import in_time_order
from dflp.files.sheets.plant import closeness, remarks
from dflp.files.sheets.plant.departments import DepartmentTable, read_period_table
from dflp.files.sheets.plant.flows import Flows
from dflp.files.sheets.plant.options import ReadOptions
from dflp.files.sheets.plant.pair_tables import read_pair_table
from dflp.files.sheets.plant.settings import read_settings
from dflp.files.sheets.plant.site import (
    Site,
    check_distances,
    read_coordinates,
    read_distances,
    read_drawn_floor,
    site_of_floor,
)
from dflp.files.sheets.roles.verdicts import Findings, Role
from dflp.files.sheets.roles.words import currency_in, length_unit_in
from dflp.files.sheets.tables.lists import Column
from dflp.problem import checks
from dflp.problem.apart import beyond_neighbours
from dflp.problem.checks import Array
from dflp.problem.errors import InputError, TooLargeError, brief
from dflp.problem.floor import make_floor
from dflp.problem.instance import Instance, allowed_mask
from dflp.problem.limits import check_size
from dflp.problem.result import money

_OPTIONS_OR_SETTINGS = ("rating_scale", "rating_weight", "apart_distance", "currency", "length_unit")


class Assembly:
    def __init__(self, findings: Findings, options: ReadOptions, say: Callable[[str], None]) -> None:
        self._findings, self._options, self._say = findings, options, say
        settings = read_settings(findings.sheet_of(Role.SETTINGS))
        given = {key.replace("_", " "): getattr(options, key) for key in _OPTIONS_OR_SETTINGS}
        self._settings = settings.values | {key: value for key, value in given.items() if value is not None}
        self._table = DepartmentTable(records) if (records := findings.records_of(Role.DEPARTMENTS)) else None
        self._departments = self._table.register if self._table else Register("department")
        self._left_out = [*settings.left_out, *(self._table.left_out if self._table else [])]

    def instance(self, name: str) -> Instance:
        site = self._read_drawing()
        flows, ratings, weights = self._read_flows_and_ratings()
        site = self._complete_site(site)
        periods, budget = self._read_periods(flows)
        check_size(len(self._departments), len(site.locations), len(periods))
        if len(self._departments) > len(site.locations):
            raise InputError(
                f"there are {len(self._departments)} departments, but only {len(site.locations)} locations"
            )
        rules = self._read_rules(site)  # before the initial layout, which it may fill in
        costs = self._table.move_costs(periods) if self._table else {}
        material = self._with_unit_costs(self._flow_tables(flows, periods))
        instance = Instance(
            material if weights is None else material + weights,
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
            ratings=weights,
            **self._units(),
        )
        check_distances(site, instance.flows, allowed_mask(instance), bool(instance.move_costs_per_distance.any()))
        if apart := self._read_apart(instance, ratings):
            instance = instance.replace(apart=apart)
        for remark in remarks.closing_remarks(instance, self._findings, self._left_out + site.left_out):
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
            site, place = read_drawn_floor(sheet, self._departments, self._findings.names, size), sheet.place
        elif records:
            site, place = read_coordinates(records, self._departments, self._findings.names), records.sheet.place
        else:
            return None
        if site.today:
            self._departments.listed_in = self._departments.listed_in or place
        return site

    def _read_flows_and_ratings(self) -> tuple[Flows, list[closeness.Rating], Array | None]:
        flows = Flows(self._findings.of(Role.FLOWS), self._departments, self._cost_columns())
        if flows.has_unit_costs:
            self._say("Each amount is multiplied by the unit cost in its row.")
        tables = [verdict.measure for verdict in self._findings.of(Role.RATINGS)]
        weight = checks.amount("the rating weight", self._settings.get("rating weight", not flows.periods and 1) or 0)
        if not tables and not flows.periods:
            raise InputError("no flows found: the list has no rows")
        if not tables and self._options.rating_weight is not None:
            raise InputError("--rating-weight is given, but no ratings were found; name their table with --ratings")
        counted = [table for table in tables if weight or table.content == "ratings"]
        for table in counted if weight or not flows.periods else ():
            table.register_names(self._departments)
        ratings = closeness.read_ratings(counted)
        weights = self._weights(ratings, weight) if weight else None
        if tables and not weight:
            self._say(f"The ratings in {tables[0].place} are not added to the flows; --rating-weight would add them.")
        if not self._departments.listed_in:
            for remark in remarks.doubtful_names(self._departments.names, self._findings):
                self._say(remark)
            self._departments.listed_in = "the flows"
        return flows, ratings, weights

    def _weights(self, ratings: list[closeness.Rating], weight: float) -> Array:
        scale = closeness.checked_scale(self._settings.get("rating scale"))
        words = ", ".join(f"{letter}={money(value)}" for letter, value in scale.items())
        has_letters = any(rating.value in scale for rating in ratings)
        times = f", times {weight:g}" * (weight != 1)
        self._say(
            f"Ratings count as {words}{times}, once for each pair; --rating-scale changes that."
            if has_letters
            else f"Ratings count as their scores{times}."
        )
        for rating in ratings:
            self._departments.number(rating.one), self._departments.number(rating.other)
        return checks.figures("ratings", closeness.rating_weights(ratings, self._departments, scale) * weight)

    def _cost_columns(self) -> list[Column]:
        """Those beside the amounts count row by row; any other table of unit costs counts pair by pair."""
        lists = [verdict.table.ways for verdict in self._findings.of(Role.FLOWS) if isinstance(verdict.table, Column)]
        tables = [verdict.table for verdict in self._findings.of(Role.UNIT_COSTS)]
        return [table for table in tables if isinstance(table, Column) and table.ways in lists]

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

    def _flow_tables(self, flows: Flows, periods: Register) -> Array:
        """Flows that name no period hold in every one."""
        tables: list[Any] = [flows.table(None)] * len(periods)
        for key, label in flows.periods.items():
            if label:
                tables[periods.number(label)] = tables[periods.number(label)] + flows.table(key)
        if None in flows.periods and len(periods) > 1:
            self._say("Flows that name no period count in every period.")
        missing = [name for name in periods.names if key_of(name) not in flows.periods]
        if missing and flows.periods and None not in flows.periods:
            raise InputError(f"{periods.listed_in}: no flows are given for the period {brief(missing[0])}")
        return np.array(tables)

    def _with_unit_costs(self, flows: Array) -> Array:
        for source in (verdict.measure for verdict in self._findings.of(Role.UNIT_COSTS)):
            if source not in self._cost_columns():
                table = read_pair_table(source, self._departments)
                table.require(np.asarray(flows.any(axis=0)), "unit cost")
                if float(flows.max()) * float(table.values.max()) >= 2**62:
                    raise TooLargeError("flows times unit costs are too large; use larger units")
                self._say(f"Each flow is multiplied by its unit cost from {source.sheet.place}.")
                flows = flows * table.values
        return flows

    def _read_rules(self, site: Site) -> dict[str, list[int]]:
        """A location that bears a department's name is its place: for today if all have one, else for good."""
        if self._table:
            self._table.place_today(site)
        names = [name for name in self._departments.names if name in site.locations and not site.today]
        if any(re.fullmatch("[0-9]+|[a-z]", key_of(name)) for name in names) or "floor" in site.arguments:
            names = []  # plain numbers and letters coincide by chance
        named = {name: [site.locations.number(Label(name, ""))] for name in names}
        if len(named) == len(self._departments):
            site.today, named = {department: places[0] for department, places in enumerate(named.values())}, {}
            self._say("The locations bear the departments' names, so they are taken as today's layout.")
        elif named := named if site.table else {}:
            self._say(f"Pinned to the locations of the same name: {', '.join(named)}.")
        return named | (self._table.allowed(site) if self._table else {})

    def _initial_layout(self, site: Site) -> list[int] | None:
        missing = [name for number, name in enumerate(self._departments.names) if number not in site.today]
        if site.today and missing:
            raise InputError(
                f"{site.locations.listed_in}: {brief(missing[0])} has no place today. Place every department, or none"
            )
        return [site.today[number] for number in range(len(self._departments))] if site.today else None

    def _read_apart(self, instance: Instance, ratings: list[closeness.Rating]) -> list[tuple[str, str, Any]]:
        """The sheet Apart may give the distance for a pair that is rated X."""
        known, rules = self._departments, list[tuple[int, int, Any]]()
        if sheet := self._findings.sheet_of(Role.APART):
            rules, left_out = closeness.read_apart(sheet, known)
            self._left_out += left_out
        listed = {frozenset(rule[:2]) for rule in rules}
        for one, other, _, place in (rating for rating in ratings if rating.value == "X"):
            if one.text not in known or other.text not in known:
                self._left_out.append(f"the X in {place}, since one of its departments is not in the plant")
            elif frozenset(pair := (known.number(one), known.number(other))) not in listed and pair[0] != pair[1]:
                rules.append((*pair, None))
        usual = self._usual_distance(instance, count) if (count := sum(rule[2] is None for rule in rules)) else 0
        apart = [(known.names[i], known.names[k], usual if far is None else far) for i, k, far in rules]
        return [rule for rule in apart if rule[2]]

    def _usual_distance(self, instance: Instance, count: int) -> float:
        given = self._settings.get("apart distance")
        if given is not None:
            return checks.amount("the apart distance", given)
        distance = beyond_neighbours(instance.distances, instance.floor)
        self._say(
            f"{count} pair(s) must not be neighbours, which here is at least {money(distance)} apart; "
            "--apart-distance changes that, and 0 lifts it."
        )
        return distance

    def _units(self) -> dict[str, Any]:
        """From the options or the settings; else from the headings and cells of lengths and of money."""
        lengths, amounts = [], []
        for verdict in self._findings.verdicts:
            table, texts = verdict.table, [*verdict.table.titles, *verdict.table.context, verdict.table.sheet.name]
            if records := getattr(table, "records", None):
                priced = [k for field, k in records.fields.items() if re.search("cost|budget", field)]
                amounts += [text_of(cell) for k in priced for cell in (records.heading(k).text, *records.cells(k)[:9])]
                texts = [records.heading(records.fields.get("x", 0)).text]
            lengths += texts if verdict.role in (Role.DISTANCES, Role.COORDINATES) else []
            amounts += texts if verdict.role == Role.UNIT_COSTS else []
        found = {"length unit": set(map(length_unit_in, lengths)), "currency": set(map(currency_in, amounts))}
        sure = {key: next(iter(units - {None})) for key, units in found.items() if len(units - {None}) == 1}
        return {key.replace(" ", "_"): (sure | self._settings).get(key) for key in found}
