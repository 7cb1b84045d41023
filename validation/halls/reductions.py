"""The steps that make a hall's instance smaller and plainer."""

from collections.abc import Iterator
from dataclasses import replace

from dflp.problem.halls.instance import HallInstance
from dflp.validation.reductions import FEWEST_DEPARTMENTS, Changes, shared_part, subsets

# These keys can be left out, and an instance remains.
RULES = (
    *("budget", "apart", "initial_layout", "move_costs_per_distance"),
    *("sizes", "fixed", "clearance", "max_aspect", "min_side"),
)


def reduced(instance: HallInstance, changes: Changes) -> HallInstance:
    return instance.replace(ratings=None, **changes)


def reductions(instance: HallInstance) -> Iterator[Changes]:
    empty = {"hall": replace(instance.hall, obstacles=())}
    yield dict.fromkeys(RULES) | empty
    periods = list(range(instance.n_periods))
    departments = list(range(instance.n_departments))
    yield from (_part(instance, kept, departments) for kept in subsets(periods, 1))
    yield from (_part(instance, periods, kept) for kept in subsets(departments, FEWEST_DEPARTMENTS))
    yield empty
    yield from ({key: None} for key in (*RULES, "move_costs"))


def _part(instance: HallInstance, periods: list[int], departments: list[int]) -> Changes:
    changes = shared_part(instance, {"p": periods, "d": departments})
    today = instance.initial_layout
    for key in ("sizes", "fixed"):
        changes[key] = {name: value for name, value in getattr(instance, key).items() if name in changes["departments"]}
    return changes | {"initial_layout": None if today is None else today[departments]}
