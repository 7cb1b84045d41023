"""The steps that make a hall's instance smaller and plainer."""

from collections.abc import Iterator
from dataclasses import replace

from dflp.problem.halls.instance import HallInstance, rules_of
from dflp.validation.reductions import FEWEST_DEPARTMENTS, Changes, shared_part, subsets

# These keys can be left out, and an instance remains.
RULES = (
    *("budget", "apart", "initial_layout", "move_costs_per_distance"),
    *("sizes", "fixed", "clearance", "max_aspect", "min_side"),
    *("unturned", "fixed_from", "allowed", "walls", "keep_todays_gaps"),
)


def reduced(instance: HallInstance, changes: Changes) -> HallInstance:
    """A rule goes with the machine, the fixed place or the period that it names."""
    sizes, fixed, periods, firsts, unturned = (
        changes.get(key, getattr(instance, key)) or ()
        for key in ("sizes", "fixed", "periods", "fixed_from", "unturned")
    )
    fixed_from = {name: first for name, first in dict(firsts).items() if name in fixed and first in periods}
    following = {"unturned": [name for name in unturned if name in sizes], "fixed_from": fixed_from}
    return instance.replace(ratings=None, **changes | following)


def reductions(instance: HallInstance) -> Iterator[Changes]:
    empty = {"hall": replace(instance.hall, obstacles=(), aisles=(), pillars=(), names=())}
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
    for key in ("sizes", "fixed", "allowed", "walls"):
        changes[key] = {name: value for name, value in getattr(instance, key).items() if name in changes["departments"]}
    changes["clearance"] = rules_of(instance).clearances[departments]
    return changes | {"initial_layout": None if today is None else today[departments]}
