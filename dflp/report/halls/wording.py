"""The report's sentences that hold only for a hall."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from dflp.problem.halls.distances import METRICS
from dflp.problem.halls.driving import roads_in
from dflp.problem.halls.geometry import is_there
from dflp.problem.halls.instance import HallInstance
from dflp.report.accounts import Accounts
from dflp.report.halls.traffic import traffic_in
from dflp.report.phrases import in_line, length, listed, percent, period_name


def broken_rule(accounts: Accounts) -> str | None:
    """Areas change from period to period, so a layout may last only for a while."""
    for period in range(accounts.instance.n_periods):
        for violation in accounts.problem.layout_violations(period, accounts.reference):
            when = f"in {period_name(accounts.instance, period)}, " if period else ""
            return when + violation.sentence
    return None


def cautions(accounts: Accounts) -> Iterator[str]:
    instance = cast("HallInstance", accounts.instance)
    is_new = is_there(accounts.plan).any(axis=0) & ~is_there(accounts.reference)
    if instance.initial_layout is not None and is_new.any():
        names = [in_line(instance.departments[i]) for i in np.flatnonzero(is_new)]
        yield f"New, and counted beside today\u2019s layout where the plan first puts them: {listed(names)}."
    if instance.aisle_width is None:
        yield (
            f"Distances run between the departments\u2019 centres, {METRICS[instance.metric].words}, through whatever "
            "stands there. They know no aisles or doors, so real trips may be longer, and real costs and savings may "
            "differ. For a plan with aisles, write their width beside Aisle width in Settings, or give --aisle-width."
        )
    else:
        yield from _on_driving(instance, accounts)


def _on_driving(instance: HallInstance, accounts: Accounts) -> Iterator[str]:
    width = instance.aisle_width or 0
    yield (
        f"Distances are driven: from a department\u2019s centre to its door, along aisles {length(instance, width)} "
        "wide, and on to the other\u2019s centre. Any free floor of that width counts as an aisle."
    )
    is_landlocked = np.any([roads_in(instance.hall, width, layout).is_landlocked for layout in accounts.kept], axis=0)
    if is_landlocked.any():
        names = [in_line(instance.departments[i]) for i in np.flatnonzero(is_landlocked)]
        layout = "If nothing moved" if instance.initial_layout is None else "In today\u2019s layout"
        yield (
            f"{layout}, no aisle leads to {listed(names)}. Loads that have no way there are priced between the "
            "centres, so the saving is understated."
        )
    traffics = (traffic_in(instance, accounts.plan[stage.start], accounts.flows_in(stage)) for stage in accounts.stages)
    if share := max(traffic.share_in_bays for traffic in traffics if traffic):
        most = "Up to " * (len(accounts.stages) > 1)
        words = f"{most}{percent(share, 1)} of the flow is handed over between neighbours"
        yield (
            f"{words[0].upper()}{words[1:]}, on free floor that no aisle leads to. Those places are green in the "
            "drawing, and each needs a pallet truck or a conveyor of its own."
        )


def scale_note(instance: HallInstance) -> str:
    across = length(instance, instance.hall.width)
    up = length(instance, instance.hall.height)
    return f"To scale: the hall is {across} across and {up} up."
