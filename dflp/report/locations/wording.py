"""The report's sentences that hold only for equal locations."""

import numpy as np

from dflp.problem.violations import Rule
from dflp.report.accounts import Accounts
from dflp.report.phrases import percent

# A smaller share of the cost is only rounding.
_LEAST_GAIN = 1e-9


def against_chance(accounts: Accounts) -> str:
    """The gain over the mean of all layouts. Where rules exclude some layouts, that would be no fair measure."""
    instance = accounts.problem.instance
    distances = instance.distances
    if instance.allowed or instance.apart or instance.ratings is not None or len(distances) < 2:
        return ""
    flows = instance.flows.sum(axis=0, dtype=float)
    mean_distance = distances[~np.eye(len(distances), dtype=bool)].mean()
    mean_cost = (flows.sum() - flows.trace()) * mean_distance + flows.trace() * np.diag(distances).mean()
    gain = mean_cost - accounts.cost
    if gain <= _LEAST_GAIN * mean_cost:
        return ""
    return f", {percent(gain, mean_cost)} less than with a random layout on average"


def broken_rule(accounts: Accounts) -> str | None:
    """The rules are the same in every period, so only today's layout can break one."""
    instance = accounts.problem.instance
    today = instance.initial_layout
    if today is None or not (violation := next(accounts.problem.layout_violations(0, today), None)):
        return None
    if violation.rule != Rule.ALLOWED:
        return violation.sentence
    # A planner knows a location by its name, and not by its number.
    (name,) = violation.departments
    return f"{name!r} is not allowed at {accounts.problem.place_name(today[instance.departments.index(name)])}"
