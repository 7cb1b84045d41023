"""What a user should hear about a hall before it is solved."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dflp.problem.errors import brief
from dflp.problem.halls.driving import roads_in
from dflp.problem.halls.geometry import is_there
from dflp.problem.halls.instance import HallInstance, rules_of
from dflp.problem.halls.violations import layout_violations, length
from dflp.problem.plant import material_flows
from dflp.problem.violations import Rule

# A remark names at most this many departments.
_MOST_NAMED = 6
AISLES_AS_OBSTACLES = "Vehicles go around obstacles. If some of them are aisles, list those on a sheet Aisles instead"
_KEEP_THE_GAPS = " To ask the clearance only around what moves, write yes beside Keep existing gaps in Settings."


def remarks_on(instance: HallInstance) -> Iterator[str]:
    rules = rules_of(instance)
    flows = material_flows(instance)
    if (rules.is_present & rules.is_soft & (rules.max_aspect == 0) & (rules.min_side == 0)).any():
        yield "Some departments have no limit on their shape, and may become thin strips. Give --max-aspect, such as 3."
    if counts := _counts_of_rules(instance):
        yield f"The plan will keep these rules: {', '.join(counts)}."
    if instance.aisle_width is not None:
        yield from _on_driving(instance, instance.aisle_width)
    has_flows = flows.any(axis=1) | flows.any(axis=2)
    is_cut_off = (has_flows & ~rules.is_present).any(axis=0)
    if is_cut_off.any():
        yield f"Flows do not count while a department's area is 0; that concerns {_named(instance, is_cut_off)}."
    if instance.initial_layout is None:
        return
    if (is_new := rules.is_present.any(axis=0) & ~is_there(rules.today)).any():
        yield f"Without a rectangle today, and so taken to be new: {_named(instance, is_new)}."
    if violation := next(layout_violations(rules, 0, rules.today * rules.is_present[0, :, None]), None):
        may_be_waived = violation.rule == Rule.CLEARANCE and not instance.keep_todays_gaps
        yield f"Today's layout cannot stay: {violation.sentence}.{_KEEP_THE_GAPS * may_be_waived}"


def _on_driving(instance: HallInstance, width: float) -> Iterator[str]:
    hall = instance.hall
    yield f"Distances are driven, along aisles {length(rules_of(instance), width)} wide."
    if hall.obstacles and not hall.aisles:
        yield f"{AISLES_AS_OBSTACLES}."
    if narrow := sum(min(aisle[2:]) < width - hall.length_tolerance for aisle in hall.aisles):
        yield f"Of the given aisles, {narrow} cannot take so wide a vehicle, unless the floor beside them is free."
    is_landlocked = roads_in(hall, width, rules_of(instance).today).is_landlocked
    if is_landlocked.any():
        names = _named(instance, is_landlocked)
        yield f"Today no aisle leads to {names}. Loads that have no way are priced between the centres."


def _counts_of_rules(instance: HallInstance) -> list[str]:
    """A planner sees from these that each sheet and column was understood."""
    counts = {
        "aisle(s)": instance.hall.aisles,
        "pillar(s)": instance.hall.pillars,
        "department(s) in zones": instance.allowed,
        "department(s) at an outside wall": instance.walls,
        "machine(s) that may not turn": instance.unturned,
        "department(s) fixed from a later period": instance.fixed_from,
    }
    return [f"{len(entries)} {words}" for words, entries in counts.items() if entries]


def _named(instance: HallInstance, is_meant: Any) -> str:
    names = [brief(instance.departments[i]) for i in np.flatnonzero(is_meant)]
    return ", ".join(names[:_MOST_NAMED]) + ", ..." * (len(names) > _MOST_NAMED)
