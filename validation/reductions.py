"""The steps that make an instance smaller and plainer. Those for a hall build on these."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dflp.problem.instance import KEYS, Instance
from dflp.problem.kinds import EitherInstance

Changes = dict[str, Any]
# With one department there is no flow and no choice, and methods fail for that reason alone.
FEWEST_DEPARTMENTS = 2
# These keys can be left out, and an instance remains.
RULES = ("budget", "allowed", "apart", "initial_layout", "move_cost_table", "move_costs_per_distance")
# The axes of each table, where p stands for periods, d for departments and l for locations.
_AXES = {
    "flows": "pdd",
    "distances": "ll",
    "move_costs": "pd",
    "move_costs_per_distance": "pd",
    "move_cost_table": "pdll",
    "budget": "p",
    **dict.fromkeys(("areas", "max_aspect", "min_side"), "pd"),
}


def shared_part(instance: EitherInstance, kept: dict[str, list[int]]) -> Changes:
    """The tables and names that both kinds of floor have, for the items that are kept on each axis."""
    changes: Changes = {
        key: table[np.ix_(*(kept[axis] for axis in axes))]
        for key, axes in _AXES.items()
        if (table := getattr(instance, key, None)) is not None
    }
    for key in (key for key in ("periods", "departments", "locations") if key[0] in kept):
        changes[key] = [getattr(instance, key)[at] for at in kept[key[0]]]
    return changes | {"apart": [rule for rule in instance.apart if set(rule[:2]) <= set(changes["departments"])]}


def subsets(items: list[int], fewest: int) -> Iterator[list[int]]:
    """First the fewest items allowed. Then all but a half, all but a quarter, and so on down to all but one."""
    if len(items) > fewest:
        yield items[:fewest]
    size = len(items) // 2
    while size:
        if len(items) - size >= fewest:
            yield from (
                items[:first] + items[first + size :] for first in reversed(range(0, len(items) - size + 1, size))
            )
        size //= 2


def reduced(instance: Instance, changes: Changes) -> Instance:
    return Instance(**{key: getattr(instance, key) for key in KEYS if key != "ratings"} | changes)


def reductions(instance: Instance) -> Iterator[Changes]:
    """The largest steps come first, since each try may take a whole time limit."""
    yield dict.fromkeys(RULES)
    periods = list(range(instance.n_periods))
    departments = list(range(instance.n_departments))
    locations = list(range(instance.n_locations))
    for kept in subsets(periods, 1):
        yield _part(instance, kept, departments, locations)
    for kept in subsets(departments, FEWEST_DEPARTMENTS):
        yield _part(instance, periods, kept, _locations_for(instance, kept, instance.n_locations - len(departments)))
    for kept in subsets(locations, instance.n_departments):
        yield _part(instance, periods, departments, kept)
    yield from ({key: None} for key in RULES)
    for name in instance.allowed:
        yield {"allowed": {other: places for other, places in instance.allowed.items() if other != name}}
    for rule in instance.apart:
        yield {"apart": [other for other in instance.apart if other != rule]}
    yield {"move_costs": None}
    yield from ({key: np.sign(getattr(instance, key))} for key in ("flows", "move_costs"))


def _locations_for(instance: Instance, departments: list[int], spare: int) -> list[int]:
    """The locations that the departments hold today, then one that each is allowed, then the first of the others."""
    today = [] if instance.initial_layout is None else instance.initial_layout[departments].tolist()
    allowed = [instance.allowed[name][0] for i in departments if (name := instance.departments[i]) in instance.allowed]
    return sorted(list(dict.fromkeys([*today, *allowed, *range(instance.n_locations)]))[: len(departments) + spare])


def _part(instance: Instance, periods: list[int], departments: list[int], locations: list[int]) -> Changes:
    kept = {"p": periods, "d": departments, "l": locations}
    renumbered = {old: new for new, old in enumerate(locations)}
    changes = shared_part(instance, kept)
    changes["allowed"] = {
        name: [renumbered[at] for at in places if at in renumbered]
        for name, places in instance.allowed.items()
        if name in changes["departments"]
    }
    if instance.initial_layout is not None:
        changes["initial_layout"] = [renumbered.get(at, -1) for at in instance.initial_layout[departments].tolist()]
    if len(locations) < instance.n_locations:
        points = instance.floor.coordinates if instance.floor else instance.coordinates
        changes |= {"floor": None, "metric": None, "coordinates": None if points is None else points[locations]}
    return changes
