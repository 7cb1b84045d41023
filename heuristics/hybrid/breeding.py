"""Ways to make a new plan from one or two. The father comes with all his mirror images, and the nearest is used."""

import numpy as np

from dflp.heuristics.hybrid.walk import Window
from dflp.problem.assignment import cheapest_layout
from dflp.problem.checks import Array
from dflp.problem.cost import department_move_costs
from dflp.problem.instance import Instance, allowed_mask, spending_limits
from dflp.problem.plans import kept_apart


def splice(instance: Instance, mother: Array, fathers: Array, random: np.random.Generator) -> Array | None:
    """The mother up to a random period, and the father from there on; or the other way round."""
    cut = int(random.integers(1, instance.n_periods))
    father = _nearest(instance, mother[cut - 1 : cut + 1], fathers, slice(cut - 1, cut + 1))
    early, late = (mother, father) if random.random() < 0.5 else (father, mother)
    return _if_affordable(instance, np.vstack([early[:cut], late[cut:]]))


def blend(instance: Instance, mother: Array, fathers: Array, random: np.random.Generator) -> Array | None:
    """Each department goes near its place in one parent or the other, and leans the same way in every period."""
    return _between(instance, mother, fathers, random.random((instance.n_departments, 1)), random)


def graft(instance: Instance, mother: Array, fathers: Array, random: np.random.Generator) -> Array | None:
    """The departments in one region of the mother's floor go where the father has them."""
    region = random_region(instance, (instance.n_locations / 5, instance.n_locations / 2), random)
    stays = ~np.isin(mother[random.integers(len(mother))], region)
    return _between(instance, mother, fathers, stays[:, None].astype(float), random)


def hold(instance: Instance, plan: Array, random: np.random.Generator) -> Array | None:
    """One of the plan's layouts, kept in all periods."""
    return _if_affordable(instance, np.tile(plan[random.integers(len(plan))], (len(plan), 1)))


def random_region(instance: Instance, sizes: tuple[float, float], random: np.random.Generator) -> Array:
    """The locations nearest to a random one. Small regions are the likelier."""
    smallest, largest = sizes
    count = int(smallest * (largest / smallest) ** random.random())
    distances = instance.distances[random.integers(instance.n_locations)]
    return np.lexsort([random.random(len(distances)), distances])[:count]


def _between(
    instance: Instance, mother: Array, fathers: Array, leaning: Array, random: np.random.Generator
) -> Array | None:
    father = _nearest(instance, mother, fathers, slice(None))
    allowed = allowed_mask(instance)
    ways = instance.distances * (1 - np.eye(instance.n_locations))
    layouts = [
        cheapest_layout(leaning * ways[hers] + (1 - leaning) * ways[his], allowed)
        for hers, his in zip(mother, father, strict=True)
    ]
    # Equal layouts must stay equal, so each is mended only once.
    distinct = {layout.tobytes(): layout for layout in layouts}
    mended = {key: kept_apart(instance, layout, random) for key, layout in distinct.items()}
    return _if_affordable(instance, np.array([mended[layout.tobytes()] for layout in layouts]))


def random_window(periods: int, longest: int, random: np.random.Generator) -> Window:
    """Some periods in a row. The first and the last period are as likely as any."""
    length = int(random.integers(1, min(periods, longest) + 1))
    first = int(random.integers(1 - length, periods))
    return Window(max(first, 0), min(first + length, periods))


def _nearest(instance: Instance, layouts: Array, plans: Array, periods: slice) -> Array:
    return np.asarray(plans[np.argmin(instance.distances[layouts, plans[:, periods]].sum(axis=(1, 2), dtype=float))])


def _if_affordable(instance: Instance, plan: Array) -> Array | None:
    if instance.budget is None:
        return plan
    spent = np.cumsum(department_move_costs(instance, plan).sum(axis=1))
    return plan if (spent <= spending_limits(instance)).all() else None
