"""Puts a plant's sheets together into an instance, and says what was read."""

import difflib
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from dflp.files.sheets.flows import Flows, find_demand
from dflp.files.sheets.labels import Label, Register, key_of
from dflp.files.sheets.pair_tables import read_pair_table
from dflp.files.sheets.periods import in_time_order
from dflp.files.sheets.records import Records
from dflp.files.sheets.roles import Roles, Table
from dflp.files.sheets.side_tables import DepartmentTable, read_period_table, read_settings
from dflp.files.sheets.site import (
    Site,
    check_distances,
    read_coordinates,
    read_distances,
    read_drawn_floor,
    site_of_floor,
)
from dflp.problem.checks import Array
from dflp.problem.errors import InputError, TooLargeError, brief
from dflp.problem.floor import make_floor
from dflp.problem.instance import Instance, allowed_mask
from dflp.problem.limits import check_size
from dflp.problem.result import money


class SheetsReader:
    def __init__(self, roles: Roles, floor: Any, say: Callable[[str], None]) -> None:
        self._roles, self._floor, self._say = roles, floor, say
        self._settings = read_settings(roles.singles.get("settings"))
        self._table = DepartmentTable(roles.singles["departments"]) if "departments" in roles.singles else None
        self._departments = self._table.register if self._table else Register("department")
        self._left_out = [*roles.left_out, *(self._table.left_out if self._table else [])]

    def read(self, name: str, move_cost: Any) -> Instance:
        site = self._read_drawing()
        flows = self._read_flows()
        site = self._complete_site(site)
        periods, budget = self._read_periods(flows)
        check_size(len(self._departments), len(site.locations), len(periods))
        if len(self._departments) > len(site.locations):
            raise InputError(
                f"there are {len(self._departments)} departments, but only {len(site.locations)} locations"
            )
        rules = self._read_rules(site)  # before the initial layout, which it may fill in
        costs = self._table.move_costs(periods) if self._table else {}
        instance = Instance(
            self._with_unit_costs(self._flow_tables(flows, periods)),
            **site.arguments,
            **costs | ({} if move_cost is None else {"move_costs": move_cost}),
            allowed=rules,
            initial_layout=self._initial_layout(site),
            budget=budget,
            metric=self._settings.get("distances"),
            name=self._settings.get("name", name),
            departments=self._departments.names,
            locations=site.locations.names,
            periods=periods.names,
        )
        check_distances(site, instance.flows, allowed_mask(instance), bool(instance.move_costs_per_distance.any()))
        self._describe(instance, [*self._left_out, *flows.left_out, *site.left_out])
        return instance

    def _read_drawing(self) -> Site | None:
        """Today's floor lists the departments as a department table does, so it is read first."""
        sheets, size = self._roles.singles, [self._settings.get(f"cell {side}") for side in ("width", "height")]
        size = [size[0] or size[1] or 1, size[1] or size[0] or 1]
        given = [role for role in ("floor", "coordinates") if role in sheets] + ["--floor"] * (self._floor is not None)
        if len(given) > 1:
            raise InputError(f"the locations are given twice, by {given[0]} and by {given[1]}; keep one")
        if self._floor is not None:
            floor = make_floor(self._floor)
            return site_of_floor(make_floor(vars(floor) | {"cell_size": size}) if floor.cell_size == (1, 1) else floor)
        if not given:
            return None
        sheet = sheets[given[0]]
        if given == ["floor"]:
            site = read_drawn_floor(sheet, self._departments, size)
        else:
            site = read_coordinates(sheet, self._departments)
        if site.today:
            self._departments.listed_in = self._departments.listed_in or sheet.place
        return site

    def _read_flows(self) -> Flows:
        flows, roles = Flows(self._departments), self._roles
        demand = find_demand(sheet) if (sheet := roles.singles.get("demand")) else None
        if sheet and not (demand and roles.routings):
            raise InputError(f"{sheet.place}: demand needs a column headed 'product', and a sheet of routings")
        for routings in roles.routings:
            flows.add_routings(routings, demand)
        for table, period in roles.flows:
            flows.add_list(table, period) if isinstance(table, Records) else flows.add_chart(table, period)
        if not flows.periods:
            raise InputError(
                "no flows found. Expected a from-to chart, a list with the headings from, to and amount, or routings"
            )
        if flows.has_unit_costs:
            self._say("Each amount is multiplied by the unit cost in its row.")
        if not self._departments.listed_in:
            self._warn_of_similar_names()
            self._departments.listed_in = "the flows"
        return flows

    def _complete_site(self, site: Site | None) -> Site:
        if table := _only(self._roles.distances, "distances"):
            return read_distances(table, site)
        if site is None:
            raise InputError(
                f"found flows between {len(self._departments)} departments, but no floor. "
                "Give --floor ROWSxCOLUMNS or --distances FILE"
            )
        return site

    def _read_periods(self, flows: Flows) -> tuple[Register, Any]:
        if sheet := self._roles.singles.get("periods"):
            periods, budget, left_out = read_period_table(sheet)
            self._left_out += left_out
            return periods, budget
        labels = (
            in_time_order([label for label in flows.periods.values() if label])
            if any(flows.periods)
            else [Label("1", "")]
        )
        return Register("period", labels, "the flows"), None

    def _flow_tables(self, flows: Flows, periods: Register) -> Array:
        """Flows that name no period hold in every one."""
        tables: list[Any] = [flows.table(None)] * len(periods)
        for key, label in flows.periods.items():
            if label:
                tables[periods.number(label)] = tables[periods.number(label)] + flows.table(key)
        if None in flows.periods and len(periods) > 1:
            self._say("Flows that name no period count in every period.")
        if None not in flows.periods and (
            missing := [name for name in periods.names if key_of(name) not in flows.periods]
        ):
            raise InputError(f"{periods.listed_in}: no flows are given for the period {brief(missing[0])}")
        return np.array(tables)

    def _with_unit_costs(self, flows: Array) -> Array:
        if not (source := _only(self._roles.unit_costs, "unit costs")):
            return flows
        table = read_pair_table(source, self._departments)
        table.require(np.asarray(flows.any(axis=0)), "unit cost")
        if float(flows.max()) * float(table.values.max()) >= 2**62:
            raise TooLargeError("flows times unit costs are too large; use larger units")
        self._say(f"Each flow is multiplied by its unit cost from {source.sheet.place}.")
        self._left_out += source.left_out
        return np.asarray(flows * table.values)

    def _read_rules(self, site: Site) -> dict[str, list[int]]:
        """A location that bears a department's name is its place: for today if all have one, else for good."""
        if self._table:
            self._table.place_today(site)
        named = {
            name: [site.locations.number(Label(name, ""))]
            for name in self._departments.names
            if site.table and name in site.locations
        }
        if any(re.fullmatch("[0-9]+|[a-z]", key_of(name)) for name in named) or site.today:
            named = {}  # plain numbers and letters coincide by chance
        if len(named) == len(self._departments):
            site.today, named = {department: places[0] for department, places in enumerate(named.values())}, {}
            self._say("The distance table is labelled by department, so it is taken as today's layout.")
        elif named:
            self._say(f"Pinned to the locations of the same name: {', '.join(named)}.")
        return named | (self._table.allowed(site) if self._table else {})

    def _initial_layout(self, site: Site) -> list[int] | None:
        missing = [name for number, name in enumerate(self._departments.names) if number not in site.today]
        if site.today and missing:
            raise InputError(
                f"{site.locations.listed_in}: {brief(missing[0])} has no place today. Place every department, or none"
            )
        return [site.today[number] for number in range(len(self._departments))] if site.today else None

    def _warn_of_similar_names(self) -> None:
        words = [name for name in self._departments.names[:200] if len(name) > 3 and not re.search(r"[0-9]| \w$", name)]
        for position, name in enumerate(words):
            for other in difflib.get_close_matches(name, words[:position], n=1, cutoff=0.85):
                self._say(f"Check: {brief(name)} and {brief(other)} were read as two departments.")

    def _describe(self, instance: Instance, left_out: list[str]) -> None:
        between = instance.flows * (1 - np.eye(instance.n_departments, dtype=int))
        if not (between.astype(bool) & between.transpose(0, 2, 1).astype(bool)).any():
            counting = "each pair is given one way and counts once"
        else:
            counting = "pairs are given both ways, and both count"
        shown = ", ".join(instance.periods[:12]) + (", ..." if instance.n_periods > 12 else "")
        periods = "1 period" if instance.n_periods == 1 else f"{instance.n_periods} periods ({shown})"
        total = sum(table.sum().item() for table in instance.flows)
        self._say(
            f"Read {instance.n_departments} departments, "
            f"{instance.n_locations} locations and {periods}; total flow {money(total)}; {counting}."
        )
        if left_out := list(dict.fromkeys(left_out)):
            self._say(f"Left out: {'; '.join(left_out[:12])}{'; and more' * (len(left_out) > 12)}.")
        if (instance.n_periods > 1 or instance.initial_layout is not None) and not (
            instance.move_costs.any() or instance.move_costs_per_distance.any()
        ):
            self._say("No move costs are given, so moves are free. Give --move-cost.")


def _only(tables: list[Table], what: str) -> Table | None:
    if len(tables) > 1:
        raise InputError(f"{tables[1].sheet.place}: a second table of {what}; the first is in {tables[0].sheet.place}")
    return tables[0] if tables else None
