"""The report's sentences that hold only for a hall."""

from collections.abc import Iterator

import numpy as np

from dflp.problem.halls.distances import METRICS
from dflp.problem.halls.geometry import is_there
from dflp.problem.halls.instance import HallInstance
from dflp.report.accounts import Accounts
from dflp.report.phrases import in_line, length, listed, period_name


def broken_rule(accounts: Accounts) -> str | None:
    """Areas change from period to period, so a layout may last only for a while."""
    for period in range(accounts.instance.n_periods):
        for violation in accounts.problem.layout_violations(period, accounts.reference):
            when = f"in {period_name(accounts.instance, period)}, " if period else ""
            return when + violation.sentence
    return None


def cautions(accounts: Accounts) -> Iterator[str]:
    instance = accounts.instance
    is_new = is_there(accounts.plan).any(axis=0) & ~is_there(accounts.reference)
    if instance.initial_layout is not None and is_new.any():
        names = [in_line(instance.departments[i]) for i in np.flatnonzero(is_new)]
        yield f"New, and counted beside today\u2019s layout where the plan first puts them: {listed(names)}."
    yield (
        f"Distances run between the departments\u2019 centres, {METRICS[instance.metric].words}, through whatever "
        "stands there. They know no aisles or doors, so real trips may be longer, "
        "and real costs and savings may differ."
    )


def scale_note(instance: HallInstance) -> str:
    across = length(instance, instance.hall.width)
    up = length(instance, instance.hall.height)
    return f"To scale: the hall is {across} across and {up} up."
