"""A product's route: the departments that it passes, in order."""

import re

from dflp.files.sheets.cells.labels import Label, Register
from dflp.files.sheets.schema.tables import Listing
from dflp.problem.errors import InputError, brief

# These may part the stops of a route within one cell. The least doubtful comes first.
ARROWS = (r"\s*(?:-+>|=>|\u2192)\s*", r"\s*>\s*", r"\s*;\s*", r"\s*,\s*", r"\s+[-\u2013]\s+", r"\s*[-\u2013]\s*")


class Stops(tuple[Label, ...]):
    """A route that the importer has gathered from several cells. It stands in the place of the route's text."""


def has_arrows(route: object) -> bool:
    return isinstance(route, str) and bool(re.search("|".join(ARROWS), route))


def paths_of(routings: Listing, departments: Register) -> dict[int, list[int]]:
    """The numbers of each route's departments, by row."""
    return {row: list(map(departments.number, _stops(routings, row, departments))) for row in routings.rows}


def _stops(routings: Listing, row: int, known: Register) -> list[Label]:
    """Names may hold hyphens and commas, so a split into known departments comes first."""
    if isinstance(stops := routings.value(row, "route"), Stops):
        return list(stops)
    route = routings.label(row, "route")
    splits = [parts for arrow in ARROWS if len(parts := re.split(arrow, route.text)) > 1]
    fitting = [parts for parts in (*splits, re.split(r"\s+>\s+", route.text)) if all(part in known for part in parts)]
    parts = next(iter(fitting or splits), [route.text])
    if len(parts) < 2 or not all(parts):
        raise InputError(f"{route.place}: write the route {brief(route.text)} as departments with > between them")
    return [Label(part, route.place) for part in parts]
