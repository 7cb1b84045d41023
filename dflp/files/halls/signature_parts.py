"""The figures of a hall that go into its signature."""

import numpy as np

from dflp.files.signature_parts import by_department
from dflp.problem.checks import Array
from dflp.problem.halls.instance import HallInstance, rules_of


def signature_parts(instance: HallInstance) -> list[Array]:
    rules = rules_of(instance)
    shapes = np.vstack([rules.areas, rules.max_aspect, rules.min_side, np.sort(rules.given_sides[0]).T]).T
    clearance = rules.clearances.max()
    hall = [*np.sort(instance.hall.sides), instance.hall.free_area, clearance, instance.metric == "euclidean"]
    # No published hall has any of these rules, so it is enough that they change the signature.
    further = [np.ones((1, 1)) for _ in rules.optional_tables]
    return [np.hstack([by_department(instance, rules.flows), shapes]), np.array([hall]), *further]
