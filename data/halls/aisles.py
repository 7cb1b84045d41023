"""Seeded halls whose distances are driven: a hidden layout of rows, and tiny halls with whole coordinates."""

import math
from itertools import count
from typing import Any

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError, InputError
from dflp.problem.halls.cost import legal_cost
from dflp.problem.halls.instance import HallInstance
from dflp.problem.halls.siting import WALLS

# A tiny hall has each of these with the chance below.
_FEATURES = ("obstacle", "aisle", "pillar", "initial", "budget", "per-distance", "clearance", "wall", "unturned")
_FEATURE_CHANCE = 0.25
# All its plans are listed, so it has at most this many machines.
MOST_IN_A_TINY_HALL = 3


def in_rows(lengths: Array, depth: float, width: float, scale: float, random: Any) -> tuple[dict[str, Any], Array]:
    """A hall of about square shape with its aisles, and a rectangle at an aisle for each of these lengths.

    Each aisle has a row on both sides, and one along the west wall joins them. The rectangles shrink by the scale.
    """
    pitch = 2 * depth + width
    aisles = max(round(math.sqrt(lengths.sum() / 2 / pitch)), 1)
    ends = np.full(2 * aisles, width)
    parts = np.zeros((len(lengths), 4))
    for i in random.permutation(len(lengths)):
        row = int(ends.argmin())
        below_aisle = pitch * (row // 2) + depth
        y = below_aisle + width if row % 2 else below_aisle - scale * depth
        parts[i] = ends[row] + (1 - scale) * lengths[i] / 2, y, scale * lengths[i], scale * depth
        ends[row] += lengths[i]

    # The vehicle needs room in front of the last department too, however short that is.
    length = math.ceil(ends.max() + width / 2)
    along = [[0, pitch * number + depth, length, width] for number in range(aisles)]
    return {"width": length, "height": pitch * aisles, "aisles": [[0, 0, width, pitch * aisles], *along]}, parts


def tiny_hall_with_aisles(seed: int, sizes: tuple[int, int], *, plain: bool = False) -> HallInstance:
    """Machines in a hall of about 5 x 4. All figures are whole, and so is a legal plan."""
    fewest, most = sizes
    if not 2 <= fewest <= most <= MOST_IN_A_TINY_HALL:
        raise InputError(f"with aisles, all plans are listed, so give from 2 to {MOST_IN_A_TINY_HALL} departments")
    random = np.random.default_rng([seed, 8])
    machines = int(random.integers(fewest, most + 1))
    features = {name for name in _FEATURES if random.random() < _FEATURE_CHANCE} | {_FEATURES[seed % len(_FEATURES)]}
    features = set() if plain else features
    name = "-".join([f"gen-tiny-aisles-s{seed}", *(name for name in _FEATURES if name in features)])
    tries = (_tried(machines, features, random) for _ in count())
    return next(instance for instance in tries if instance).replace(name=name)


def _tried(machines: int, features: set[str], random: np.random.Generator) -> HallInstance | None:
    """A hall around a random layout. None means that the layout breaks a rule."""
    hall = np.array([random.integers(5, 7), 4])
    periods = 1 if machines > 2 else int(random.integers(1, 3))
    sides = random.integers(1, [4, 3], (machines, 2))
    layout = np.hstack([random.integers(0, hall - sides + 1), sides])
    fixtures = {
        "obstacles": [[*random.integers(0, hall), 1, 1]] * ("obstacle" in features),
        "pillars": [[*random.integers(0, hall), 1, 1]] * ("pillar" in features),
        "aisles": [[0, random.integers(hall[1]), hall[0], 1]] * ("aisle" in features),
    }
    try:
        instance = HallInstance(
            random.integers(0, 10, (periods, machines, machines)) * (1 - np.eye(machines, dtype=int)),
            hall={"width": hall[0], "height": hall[1]} | fixtures,
            aisle_width=int(random.choice([1, 1, 2])),
            sizes={f"D{i + 1}": own for i, own in enumerate(sides)},
            unturned=["D1"] * ("unturned" in features),
            walls={"D2": [random.choice(WALLS)]} if "wall" in features else None,
            clearance=int("clearance" in features),
            initial_layout=layout if features & {"initial", "budget"} else None,
            move_costs=random.integers(0, 8, machines),
            move_costs_per_distance=int("per-distance" in features),
            budget=random.integers(0, 8, periods) if "budget" in features else None,
        )
    except (InputError, InfeasibleError):
        return None
    return instance if legal_cost(instance, np.array([layout] * periods, dtype=float)) < math.inf else None
