"""What the tables say of each department on any floor, and on equal locations: its moves and its rules."""

from typing import Any

import numpy as np

from dflp.files.sheets.cells.labels import Label, Register, key_of
from dflp.files.sheets.plant.site import Site
from dflp.files.sheets.schema.declared import ANYWHERE, NO, YES, Kind
from dflp.files.sheets.schema.tables import Book, Listing
from dflp.problem.checks import Array, figures
from dflp.problem.errors import InputError, brief
from dflp.problem.limits import MAX_ENTRIES, check_limit
from dflp.problem.result import Cost


def register_of(listing: Listing, field: str) -> Register:
    """The names in one column. None may come twice, and the register takes no others."""
    return Register(field, (listing.label(row, field) for row in listing.rows), listing.sheet.place)


def rows_by_department(listing: Listing, departments: Register) -> dict[int, int]:
    register_of(listing, "department")
    return {departments.number(listing.label(row, "department")): row for row in listing.rows}


def figures_by_period(
    book: Book, field: str, departments: Register, periods: Register, usual: Cost = 0
) -> list[list[Cost]]:
    """T x N. A column such as 'Move cost 2028' replaces the usual figure in that period, where it is filled."""
    given: dict[tuple[int, int], Cost] = {}
    for listing in (listing for listing in book.lists(Kind.DEPARTMENTS) if field in listing.names):
        for department, row in rows_by_department(listing, departments).items():
            in_row = listing.by_period(row, field, periods)
            if listing.value(row, field) is not None:
                in_row = dict.fromkeys(range(len(periods)), listing.figure(row, field)) | in_row
            for period, figure in in_row.items():
                if (earlier := given.setdefault((period, department), figure)) != figure:
                    place = listing.label(row, "department").place
                    raise InputError(f"{place}: another table gives this department the {field} {earlier:g}")
    return [[given.get((t, i), usual) for i in range(len(departments))] for t in range(len(periods))]


def move_cost_table(book: Book, departments: Register, periods: Register, locations: Register) -> Array | None:
    """T x N x M x M. A move that has no row costs nothing further."""
    if not book.has(Kind.MOVE_COST_TABLE):
        return None
    axes = {"period": periods, "department": departments, "from": locations, "to": locations}
    shape = tuple(map(len, axes.values()))
    check_limit("entries in the move cost table", int(np.prod(shape)), MAX_ENTRIES)
    costs: dict[tuple[int, ...], Cost] = {}
    for listing, row in book.records(Kind.MOVE_COST_TABLE):
        move = tuple(names.number(listing.label(row, field)) for field, names in axes.items())
        if move in costs:
            raise listing.sheet.error(row, listing.fields["move cost"], "this move is listed before")
        costs[move] = listing.figure(row, "move cost")
    amounts = figures("move cost table", list(costs.values()))
    table = np.zeros(shape, dtype=amounts.dtype)
    table[tuple(np.array(list(costs)).T)] = amounts
    return table


def place_today(book: Book, departments: Register, site: Site) -> None:
    for listing, row in book.records(Kind.DEPARTMENTS):
        if listing.value(row, "today") is not None:
            name = listing.label(row, "department")
            site.place_today(departments.number(name), site.locations.number(listing.label(row, "today")), name)


def allowed_locations(book: Book, departments: Register, site: Site) -> dict[str, list[int]]:
    allowed = {}
    for listing in (listing for listing in book.lists(Kind.DEPARTMENTS) if listing.names & {"allowed", "pinned"}):
        for department, row in rows_by_department(listing, departments).items():
            name = departments.names[department]
            if key_of(listing.value(row, "allowed")) not in ANYWHERE:
                allowed[name] = site.find(listing.label(row, "allowed"))
            pin = key_of(listing.value(row, "pinned"))
            if pin and (pin not in NO or pin in site.locations):
                location = _pinned_location(site, department, listing.label(row, "pinned"))
                if location not in allowed.get(name, [location]):
                    cause = f"{brief(name)} is pinned outside its allowed locations"
                    raise listing.sheet.error(row, listing.fields["pinned"], cause)
                allowed[name] = [location]
    return allowed


def _pinned_location(site: Site, department: int, pin: Label) -> int:
    if pin.text in site.locations or pin.key not in YES:
        return site.locations.number(pin)
    if department not in site.today:
        raise InputError(f"{pin.place}: the department has no place today to be pinned to; write a location here")
    return site.today[department]


def read_periods(listing: Listing) -> tuple[Register, list[Any] | None]:
    """The periods in order, and their budgets if any is filled."""
    budget = [listing.figure(row, "budget") for row in listing.rows] if listing.keys("budget") else None
    return register_of(listing, "period"), budget
