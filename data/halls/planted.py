"""Lopsided halls, each made around a plan that is hard to beat. A bound that is too high shows on them.

The departments are packed tightly, and the flows favour those that stand near each other. In a *strained* hall the
figures ask for a little more than the plan gives, so that it is legal only by the check's tolerance.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from dflp.data.halls.generators import HALL_FEATURES, drawn_features
from dflp.data.halls.rules import drawn_rules
from dflp.problem.checks import Array
from dflp.problem.halls.distances import between_centres
from dflp.problem.halls.geometry import around, centres, gaps
from dflp.problem.halls.hall import TOLERANCE
from dflp.problem.halls.instance import HallInstance

SHAPES = ("hub", "far-apart", "long", "row", "alike")
FEATURES = (*HALL_FEATURES, "strained")

# The share of each tolerance that a strained hall uses up.
_STRAIN = 0.98
# The hall has this share more than the plan needs, so that no plain count of areas or lengths refuses it.
_SPARE = 0.002


class Planted(NamedTuple):
    instance: HallInstance
    plan: Array


def planted_hall(seed: int, sizes: tuple[int, int]) -> Planted:
    """Consecutive seeds go through all the shapes and all the features. `sizes` is the range of departments."""
    random = np.random.default_rng([seed, 6])
    shape = SHAPES[seed % len(SHAPES)]
    features = drawn_features(FEATURES, seed, random)
    fewest, most = sizes
    count = int(random.integers(fewest, most + 1))
    periods = 2 if features & {"changing", "absent", "fixed-later"} else 1
    blocks = [kind for kind in ("obstacles", "aisles") if kind in features]
    sides = _drawn_sides(shape, count + len(blocks), random)
    clearance = random.uniform(0.1, 1) * sides.min() if "clearance" in features else 0.0
    packed = _packed(sides, clearance, in_a_row=shape == "row")
    hall_sides = (packed[:, :2] + packed[:, 2:]).max(axis=0) * (1 + _SPARE)
    hall_sides[0] *= random.choice([1, 1.5, 3])
    planter = _Planter(packed[:count], hall_sides, periods, features, random)
    hall = {"width": hall_sides[0], "height": hall_sides[1]} | dict(zip(blocks, packed[count:, None], strict=True))
    arguments: dict[str, Any] = {"flows": planter.flows(), "hall": hall}
    arguments |= planter.shapes() | planter.gaps(clearance) | planter.moves()
    arguments |= drawn_rules(arguments, packed[:count], features, random)
    name = "-".join([f"planted-{shape}-s{seed}", *(name for name in FEATURES if name in features)])
    return Planted(HallInstance(**arguments, name=name), planter.plan)


def _drawn_sides(shape: str, count: int, random: np.random.Generator) -> Array:
    """The first is the hub, if there is one. In 'far-apart' sides differ up to 100 times, and areas up to 10,000."""
    widths = random.uniform(1, 1.5, count)
    aspects = random.choice([1, 1, 1.5, 4], count)
    if shape == "hub":
        widths[0] = 10 ** random.uniform(0.3, 2)
    elif shape == "far-apart":
        widths = 10 ** random.uniform(0, 2, count)
    elif shape == "long":
        aspects = np.where(random.random(count) < 0.6, 10 ** random.uniform(0.5, 2, count), 1)
    elif shape == "row":
        return np.column_stack([10 ** random.uniform(0, 2, count), random.uniform(0.7, 1, count)])
    return np.column_stack([widths * aspects, widths])


def _packed(sides: Array, clearance: float, *, in_a_row: bool) -> Array:
    """Each in turn touches one that stands already, as near to the first as it can. The lowest corner is at 0, 0."""
    directions = np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])[: 2 if in_a_row else 4]
    layout = around(np.zeros((1, 2)), sides[:1])
    for own_sides in sides[1:]:
        steps = (layout[:, 2:] + own_sides) / 2 + clearance
        middles = (centres(layout)[:, None] + directions * steps[:, None]).reshape(-1, 2)
        places = around(middles, np.broadcast_to(own_sides, middles.shape))
        is_free = (gaps(places[:, None], layout) > clearance - 1e-9).all(axis=1)
        nearest = np.where(is_free, np.abs(middles).sum(axis=1), np.inf).argmin()
        layout = np.vstack([layout, places[nearest]])
    layout[:, :2] -= layout[:, :2].min(axis=0)
    return layout


class _Planter:
    """Draws the figures of an instance in which one layout is legal throughout."""

    def __init__(
        self, layout: Array, hall_sides: Array, periods: int, features: set[str], random: np.random.Generator
    ) -> None:
        self._layout = layout
        self._count = len(layout)
        self._names = [f"D{i + 1}" for i in range(len(layout))]
        self._features = features
        self._random = random
        self._strain = _STRAIN * TOLERANCE * ("strained" in features)
        self._length_strain = self._strain * hall_sides.max()
        self._metric = "euclidean" if "euclidean" in features else "manhattan"
        self._is_present = np.ones((periods, self._count), dtype=bool)
        self._is_present[random.integers(periods), random.integers(self._count)] = "absent" not in features
        self.plan = layout * self._is_present[..., None]

    def flows(self) -> Array:
        """Flows between the first department and all others, or between all. They fall with the distance."""
        random = self._random
        ways = between_centres(self._layout[:, None], self._layout, self._metric)
        np.fill_diagonal(ways, np.inf)
        nearness = (ways.min(axis=1, keepdims=True) / ways) ** random.choice([0.01, 2, 20])
        if random.random() < 0.5:
            nearness[1:] = 0
        return np.asarray(nearness * 10 ** random.uniform(0, 3, (len(self.plan), 1, 1)))

    def shapes(self) -> dict[str, Any]:
        random = self._random
        sides = self._layout[:, 2:]
        areas = sides.prod(axis=1) * (1 + self._strain) * self._is_present
        if "changing" in self._features:
            areas[0] *= random.choice([0.6, 1], self._count)
        machines = np.flatnonzero((random.random(self._count) < 0.7) & ("machines" in self._features))
        fixed = random.permutation(self._count)[: random.integers(1, 3) * ("fixed" in self._features)]
        return {
            "metric": self._metric,
            "areas": areas,
            "max_aspect": np.maximum(sides.max(axis=1) / sides.min(axis=1) / (1 + self._strain), 1),
            "min_side": (sides.min(axis=1) + self._length_strain) * ("min-side" in self._features),
            "sizes": {self._names[i]: random.permutation(sides[i]) + self._length_strain for i in machines},
            "fixed": {self._names[i]: self._layout[i] for i in fixed},
        }

    def gaps(self, clearance: float) -> dict[str, Any]:
        apart = clearance + self._length_strain
        if "apart" in self._features:
            apart = max(gaps(self._layout[0], self._layout[-1]), 0) + self._length_strain
        return {"clearance": clearance + self._length_strain, "apart": [(self._names[0], self._names[-1], apart)]}

    def moves(self) -> dict[str, Any]:
        """Today one department is too small, or is new. The others stand as in the plan."""
        random = self._random
        fee = math.sqrt(self._layout[:, 2:].prod(axis=1).mean()) * 10 ** random.uniform(-1, 3)
        today = self._layout - [0, 0, self._length_strain, self._length_strain]
        changed = random.integers(self._count)
        today[changed, 2:] *= 0.5
        today[changed] *= random.random() < 0.7
        rate = random.uniform(0, 10) * ("per-distance" in self._features)
        spent = fee + rate * float(between_centres(today[changed], self._layout[changed], self._metric))
        budget = [spent, *[0.0] * (len(self.plan) - 1)]
        return {
            "initial_layout": today if "initial" in self._features else None,
            "move_costs": fee,
            "move_costs_per_distance": rate,
            "budget": budget if "budget" in self._features else None,
        }
