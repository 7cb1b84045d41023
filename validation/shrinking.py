"""Makes an instance smaller and plainer for as long as a fault still shows on it."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from dflp.problem.errors import DflpError
from dflp.problem.instance import KEYS, Instance

Changes = dict[str, Any]

_FEWEST_DEPARTMENTS = 2  # with one there is no flow and no choice, and methods fail for that reason
_RULES = ("budget", "allowed", "apart", "initial_layout", "move_cost_table", "move_costs_per_distance")
_AXES = {  # of periods, departments and locations
    "flows": "pdd",
    "distances": "ll",
    "move_costs": "pd",
    "move_costs_per_distance": "pd",
    "move_cost_table": "pdll",
    "budget": "p",
}


def shrink(instance: Instance, still_fails: Callable[[Instance], bool], seconds: float) -> Instance:
    """Takes each step that keeps the fault, until none does or the time is out."""
    deadline, tried = time.monotonic() + seconds, {instance}
    while True:
        for candidate in _simpler(instance):
            if time.monotonic() > deadline:
                return instance
            if candidate in tried:
                continue
            tried.add(candidate)
            if still_fails(candidate):
                instance = candidate
                break
        else:
            return instance


def outline(instance: Instance) -> str:
    """Its sizes, and the rules that are left."""
    sizes = f"N={instance.n_departments}, M={instance.n_locations}, T={instance.n_periods}"
    is_given = {key: bool(getattr(instance, key)) for key in ("allowed", "apart")}
    is_given["move_costs_per_distance"] = bool(instance.move_costs_per_distance.any())
    rules = [key for key in _RULES if is_given.get(key, getattr(instance, key) is not None)]
    return f"{sizes} with {' and '.join(rules)}" if rules else sizes


def _simpler(instance: Instance) -> Iterator[Instance]:
    arguments = {key: getattr(instance, key) for key in KEYS if key != "ratings"}
    for changes in _steps(instance):
        try:
            yield Instance(**arguments | changes)
        except DflpError:  # what is left has no plan
            continue


def _steps(instance: Instance) -> Iterator[Changes]:
    """The largest first, since each try may take a whole time limit."""
    yield dict.fromkeys(_RULES)
    periods, departments = list(range(instance.n_periods)), list(range(instance.n_departments))
    locations = list(range(instance.n_locations))
    for kept in _subsets(periods, 1):
        yield _part(instance, kept, departments, locations)
    for kept in _subsets(departments, _FEWEST_DEPARTMENTS):
        yield _part(instance, periods, kept, _locations_for(instance, kept, instance.n_locations - len(departments)))
    for kept in _subsets(locations, instance.n_departments):
        yield _part(instance, periods, departments, kept)
    yield from ({key: None} for key in _RULES)
    for name in instance.allowed:
        yield {"allowed": {other: places for other, places in instance.allowed.items() if other != name}}
    for rule in instance.apart:
        yield {"apart": [other for other in instance.apart if other != rule]}
    yield {"move_costs": None}
    yield from ({key: np.sign(getattr(instance, key))} for key in ("flows", "move_costs"))


def _subsets(items: list[int], fewest: int) -> Iterator[list[int]]:
    """The fewest allowed; then all but a half, a quarter, and so on down to all but one."""
    if len(items) > fewest:
        yield items[:fewest]
    size = len(items) // 2
    while size:
        if len(items) - size >= fewest:
            yield from (
                items[:first] + items[first + size :] for first in reversed(range(0, len(items) - size + 1, size))
            )
        size //= 2


def _locations_for(instance: Instance, departments: list[int], spare: int) -> list[int]:
    """Those that the departments hold today, then one that each is allowed, then the first of the others."""
    today = [] if instance.initial_layout is None else instance.initial_layout[departments].tolist()
    allowed = [instance.allowed[name][0] for i in departments if (name := instance.departments[i]) in instance.allowed]
    return sorted(list(dict.fromkeys([*today, *allowed, *range(instance.n_locations)]))[: len(departments) + spare])


def _part(instance: Instance, periods: list[int], departments: list[int], locations: list[int]) -> Changes:
    kept, renumbered = {"p": periods, "d": departments, "l": locations}, {old: new for new, old in enumerate(locations)}
    changes: Changes = {
        key: table[np.ix_(*(kept[axis] for axis in axes))]
        for key, axes in _AXES.items()
        if (table := getattr(instance, key)) is not None
    }
    changes |= {
        key: [getattr(instance, key)[at] for at in kept[key[0]]] for key in ("periods", "departments", "locations")
    }
    changes["allowed"] = {
        name: [renumbered[at] for at in places if at in renumbered]
        for name, places in instance.allowed.items()
        if name in changes["departments"]
    }
    changes["apart"] = [rule for rule in instance.apart if set(rule[:2]) <= set(changes["departments"])]
    if instance.initial_layout is not None:
        changes["initial_layout"] = [renumbered.get(at, -1) for at in instance.initial_layout[departments].tolist()]
    if len(locations) < instance.n_locations:
        points = instance.floor.coordinates if instance.floor else instance.coordinates
        changes |= {"floor": None, "metric": None, "coordinates": None if points is None else points[locations]}
    return changes
