"""Seeded halls. Each is made around a hidden layout, so that it is sure to have a legal plan."""

import math
from typing import Any

import numpy as np

from dflp.data.halls.aisles import in_rows
from dflp.data.halls.rules import RULES, drawn_rules, pushed_to_the_walls, with_an_aisle
from dflp.problem import checks
from dflp.problem.checks import Array
from dflp.problem.errors import InputError
from dflp.problem.halls.geometry import corners_of, gaps, sides_of
from dflp.problem.halls.instance import HallInstance
from dflp.problem.instance import Instance
from dflp.problem.limits import MAX_OBSTACLES

HALL_FEATURES = (
    *("euclidean", "min-side", "machines", "fixed", "obstacles", "clearance", "apart"),
    *("initial", "per-distance", "budget", "changing", "absent"),
    *RULES,
)
# A department of the mean area has sides of about this length.
_USUAL_SIDE = 10
# An obstacle takes about this share of a usual department's part of the hall.
_OBSTACLE_SHARE = 0.35
# In a hall with rules, this share of the departments are machines.
_MACHINE_SHARE = 0.4
# A small hall has each feature with this chance, so that most have several.
_FEATURE_CHANCE = 0.25
# Each department may have at least this aspect, and more if its hidden rectangle does.
_USUAL_ASPECT = 4


def in_a_hall(
    plant: Instance, fill: Any, obstacles: Any, seed: int, *, has_rules: bool = False, aisle_width: Any = None
) -> HallInstance:
    """The plant's flows and move costs, with departments of unequal area."""
    if not 0.01 <= checks.amount("fill", fill) <= 1:
        raise InputError(f"fill is the share of the hall that the departments take, from 0.01 to 1, not {fill:g}")
    obstacles = checks.whole_number("obstacles", obstacles, 0, MAX_OBSTACLES)
    random = np.random.default_rng([seed, 4])
    rules = set(RULES) - {"fixed-later"} if has_rules else set()
    if aisle_width is None:
        arguments, layout = _hall(plant, fill, obstacles, rules, random)
    else:
        width = checks.amount("aisle_width", aisle_width, positive=True)
        arguments, layout = _hall_with_aisles(plant, fill, obstacles, width, random)
        arguments["hall"]["aisles"] *= has_rules
    if has_rules:
        machines = np.flatnonzero(random.random(len(layout)) < _MACHINE_SHARE)
        arguments["sizes"] = {plant.departments[i]: sides_of(layout[i]) for i in machines}
        arguments |= drawn_rules(arguments, layout, rules, random)
        arguments["name"] = "-rules-".join(arguments["name"].rsplit("-", 1))
    return HallInstance(**arguments)


def full_of_machines(plant: Instance, fill: float, seed: int) -> HallInstance:
    """A hall in which every department is a machine, with the sides that it has in the hidden layout."""
    arguments, layout = _hall(plant, fill, 0, set(), np.random.default_rng([seed, 7]))
    arguments["sizes"] = dict(zip(plant.departments, sides_of(layout), strict=True))
    arguments["name"] += "-machines"
    return HallInstance(**arguments)


def with_hall_features(plant: Instance, fill: float, seed: int) -> HallInstance:
    """Consecutive seeds go through all the features, each together with others."""
    random = np.random.default_rng([seed, 5])
    features = drawn_features(HALL_FEATURES, seed, random)
    arguments, layout = _hall(plant, fill, int("obstacles" in features), features, random)
    arguments |= _shapes(arguments["areas"], layout, plant, features, random) | _rules(layout, plant, features, random)
    arguments |= drawn_rules(arguments, layout, features, random)
    arguments["name"] = "-".join([arguments["name"], *(name for name in HALL_FEATURES if name in features)])
    return HallInstance(**arguments)


def drawn_features(names: tuple[str, ...], seed: int, random: np.random.Generator) -> set[str]:
    """The seed's own feature, and some others. The rules for machines bring machines with them."""
    features = {name for name in names if random.random() < _FEATURE_CHANCE} | {names[seed % len(names)]}
    return features | {"machines"} if features & {"pillars", "unturned"} else features


def _hall(
    plant: Instance, fill: float, obstacles: int, rules: set[str], random: np.random.Generator
) -> tuple[dict[str, Any], Array]:
    """The instance's arguments, and the hidden layout: each department in the middle of its part of the hall."""
    count = plant.n_departments
    shares = np.append(random.lognormal(0, 0.6, count), _OBSTACLE_SHARE * random.uniform(0.5, 1.5, obstacles))
    width = round(_USUAL_SIDE * math.sqrt(count * random.uniform(1, 1.8)))
    height = round(_USUAL_SIDE**2 * count / width)
    order = random.permutation(len(shares))
    parts = np.array(_divided([0, 0, width, height], shares[order]))[np.argsort(order)]
    hall: dict[str, Any] = {"width": width, "height": height}
    if "aisles" in rules:
        hall, parts = with_an_aisle(hall, parts)
    rooms = parts[:count]
    sides = sides_of(rooms) * math.sqrt(fill)
    layout = np.hstack([corners_of(rooms) + (sides_of(rooms) - sides) / 2, sides])
    if "walls" in rules:
        layout = pushed_to_the_walls(layout, rooms, np.array([hall["width"], height]))
    hall["obstacles"] = parts[count:].tolist()
    return _around(layout, plant, hall, f"fill{fill:g}{f'-obstacles{obstacles}' * bool(obstacles)}"), layout


def _hall_with_aisles(
    plant: Instance, fill: float, obstacles: int, width: float, random: np.random.Generator
) -> tuple[dict[str, Any], Array]:
    """The same for a hidden layout of rows along aisles. A new plant is not told those."""
    count = plant.n_departments
    lengths = _USUAL_SIDE * np.append(random.lognormal(0, 0.35, count), np.full(obstacles, _OBSTACLE_SHARE))
    hall, parts = in_rows(lengths, _USUAL_SIDE, width, math.sqrt(fill), random)
    hall["obstacles"] = parts[count:].tolist()
    words = f"fill{fill:g}{f'-obstacles{obstacles}' * bool(obstacles)}-aisles{width:g}"
    return _around(parts[:count], plant, hall, words) | {"aisle_width": width}, parts[:count]


def _around(layout: Array, plant: Instance, hall: dict[str, Any], words: str) -> dict[str, Any]:
    """The arguments of an instance whose departments need just these rectangles. The words go into its name."""
    sides = sides_of(layout)
    stem, _, seed = plant.name.rpartition("-")
    return {
        "flows": plant.flows,
        "hall": hall,
        "areas": sides.prod(axis=1),
        "max_aspect": np.maximum(np.ceil(sides.max(axis=1) / sides.min(axis=1)), _USUAL_ASPECT),
        "move_costs": _USUAL_SIDE * plant.move_costs,
        "name": f"{stem}-{words}-{seed}",
    }


def _divided(rectangle: list[float], shares: Array) -> list[list[float]]:
    """Cut a rectangle across its longer side, again and again, into parts with these shares of its area."""
    if len(shares) == 1:
        return [rectangle]
    x, y, width, height = rectangle
    ends = shares.cumsum()[:-1] / shares.sum()
    middle = int(np.abs(ends - 0.5).argmin())
    cut = round(float(max(width, height) * ends[middle]), 3)
    if height > width:
        near = [x, y, width, cut]
        far = [x, round(y + cut, 3), width, round(height - cut, 3)]
    else:
        near = [x, y, cut, height]
        far = [round(x + cut, 3), y, round(width - cut, 3), height]
    return _divided(near, shares[: middle + 1]) + _divided(far, shares[middle + 1 :])


def _shapes(areas: Array, layout: Array, plant: Instance, features: set[str], random: Any) -> dict[str, Any]:
    periods, count = plant.move_costs.shape
    names = plant.departments
    chosen = random.permutation(len(layout))
    areas = areas * (
        random.choice([0.6, 0.8, 1], (periods, count)) if "changing" in features else np.ones((periods, 1))
    )
    areas[random.integers(periods), random.integers(count)] *= "absent" not in features
    return {
        "areas": areas,
        "min_side": sides_of(layout).min(axis=1) * random.uniform(0.6, 1, count) * ("min-side" in features),
        "sizes": {names[i]: sides_of(layout[i]) for i in chosen[: (count + 1) // 2] if "machines" in features},
        "fixed": {names[chosen[-1]]: layout[chosen[-1]]} if "fixed" in features else None,
    }


def _rules(layout: Array, plant: Instance, features: set[str], random: Any) -> dict[str, Any]:
    names = plant.departments
    between = gaps(layout[:, None], layout).clip(0)
    i, k = np.unravel_index(between.argmax(), between.shape)
    least = between[~np.eye(len(layout), dtype=bool)].min(initial=1)
    usual = plant.move_costs.mean() + 1
    today = layout.copy()
    # Now and then one department is new, and has no rectangle today.
    today[random.integers(len(layout))] *= random.random() < 0.7
    return {
        "metric": "euclidean" if "euclidean" in features else None,
        "clearance": math.floor(10 * least) / 10 if "clearance" in features else None,
        "apart": [(names[i], names[k], math.floor(10 * between[i, k]) / 10)]
        if "apart" in features and i != k
        else None,
        "initial_layout": today if "initial" in features else None,
        "move_costs_per_distance": np.rint(usual * random.random(len(names))) if "per-distance" in features else None,
        "budget": np.rint(_USUAL_SIDE * usual * random.uniform(0, 3, plant.n_periods))
        if "budget" in features
        else None,
    }
