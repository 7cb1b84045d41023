"""Makes an instance smaller and plainer for as long as a fault still shows on it."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from dflp.problem.errors import DflpError
from dflp.problem.instance import KEYS, Instance
from dflp.problem.kinds import EitherInstance
from dflp.problem.rectangles.instance import HallInstance

Changes = dict[str, Any]

_FEWEST_DEPARTMENTS = 2  # with one there is no flow and no choice, and methods fail for that reason
_RULES = ("budget", "allowed", "apart", "initial_layout", "move_cost_table", "move_costs_per_distance")
_HALL_RULES = (
    *("budget", "apart", "initial_layout", "move_costs_per_distance"),
    *("sizes", "fixed", "clearance", "max_aspect", "min_side"),
)
_AXES = {  # of periods, departments and locations
    "flows": "pdd",
    "distances": "ll",
    "move_costs": "pd",
    "move_costs_per_distance": "pd",
    "move_cost_table": "pdll",
    "budget": "p",
    **dict.fromkeys(("areas", "max_aspect", "min_side"), "pd"),
}


def shrink(instance: EitherInstance, still_fails: Callable[[EitherInstance], bool], seconds: float) -> EitherInstance:
    """Takes each step that keeps the fault, until none does or the time is out."""
    deadline = time.monotonic() + seconds
    tried = {instance}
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


def outline(instance: EitherInstance) -> str:
    """Its sizes, and the rules that are left."""
    is_hall = isinstance(instance, HallInstance)
    floor = "in a hall" if isinstance(instance, HallInstance) else f"M={instance.n_locations}"
    sizes = f"N={instance.n_departments}, {floor}, T={instance.n_periods}"
    rules = [key for key in (_HALL_RULES if is_hall else _RULES) if _is_given(key, getattr(instance, key))]
    return f"{sizes} with {' and '.join(rules)}" if rules else sizes


def _is_given(key: str, value: Any) -> bool:
    if not isinstance(value, np.ndarray):
        return bool(value)
    return key in ("budget", "initial_layout", "move_cost_table") or bool(value.any())


def _simpler(instance: EitherInstance) -> Iterator[EitherInstance]:
    for changes in _hall_steps(instance) if isinstance(instance, HallInstance) else _steps(instance):
        try:
            if isinstance(instance, HallInstance):
                yield instance.replace(ratings=None, **changes)
            else:
                yield Instance(**{key: getattr(instance, key) for key in KEYS if key != "ratings"} | changes)
        except DflpError:  # what is left has no plan
            continue


def _hall_steps(instance: HallInstance) -> Iterator[Changes]:
    empty = {"hall": replace(instance.hall, obstacles=())}
    yield dict.fromkeys(_HALL_RULES) | empty
    periods = list(range(instance.n_periods))
    departments = list(range(instance.n_departments))
    yield from (_hall_part(instance, kept, departments) for kept in _subsets(periods, 1))
    yield from (_hall_part(instance, periods, kept) for kept in _subsets(departments, _FEWEST_DEPARTMENTS))
    yield empty
    yield from ({key: None} for key in (*_HALL_RULES, "move_costs"))


def _hall_part(instance: HallInstance, periods: list[int], departments: list[int]) -> Changes:
    changes = _shared_part(instance, {"p": periods, "d": departments})
    today = instance.initial_layout
    for key in ("sizes", "fixed"):
        changes[key] = {name: own for name, own in getattr(instance, key).items() if name in changes["departments"]}
    return changes | {"initial_layout": None if today is None else today[departments]}


def _shared_part(instance: EitherInstance, kept: dict[str, list[int]]) -> Changes:
    changes: Changes = {
        key: table[np.ix_(*(kept[axis] for axis in axes))]
        for key, axes in _AXES.items()
        if (table := getattr(instance, key, None)) is not None
    }
    for key in (key for key in ("periods", "departments", "locations") if key[0] in kept):
        changes[key] = [getattr(instance, key)[at] for at in kept[key[0]]]
    return changes | {"apart": [rule for rule in instance.apart if set(rule[:2]) <= set(changes["departments"])]}


def _steps(instance: Instance) -> Iterator[Changes]:
    """The largest first, since each try may take a whole time limit."""
    yield dict.fromkeys(_RULES)
    periods = list(range(instance.n_periods))
    departments = list(range(instance.n_departments))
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
    kept = {"p": periods, "d": departments, "l": locations}
    renumbered = {old: new for new, old in enumerate(locations)}
    changes = _shared_part(instance, kept)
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
