"""Draws a planner's rules for a generated hall, all of which its hidden layout keeps."""

import math
from typing import Any

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.halls.geometry import corners_of, far_corners_of, gaps, sides_of
from dflp.problem.halls.hall import TOLERANCE
from dflp.problem.halls.siting import WALLS, edges_of
from dflp.problem.limits import MAX_PILLARS

RULES = ("aisles", "pillars", "zones", "walls", "unturned", "clearances", "todays-gaps", "fixed-later")

# An aisle is this share of a usual department's side wide.
_AISLE_SHARE = 0.3
# A pillar is this share of it thick.
_PILLAR_SHARE = 0.05
# Pillars stand this many usual sides apart.
_PILLAR_SPACING = 1.2
# Where today's gaps may stay, a clearance is up to this share of a usual side wider than they are.
_WIDER_GAPS = 0.1
# A zone reaches up to this share of the hall beyond its department, on each side.
_ZONE_REACH = 0.3
# This share of the departments gets zones, and the same share of those that touch a wall must do so.
_SITED_SHARE = 0.25


def with_an_aisle(hall: dict[str, Any], parts: Array) -> tuple[dict[str, Any], Array]:
    """Widen the hall by an aisle from south to north, along the line nearest to its middle that crosses no part."""
    width = round(_AISLE_SHARE * _usual_side(parts), 1)
    lefts, _, rights, _ = edges_of(parts).round(6).T
    lines = [line for line in lefts.tolist() if not ((lefts < line) & (line < rights)).any()]
    line = min(lines, key=lambda line: abs(2 * line - hall["width"]))
    shifted = parts + np.outer(lefts >= line, [width, 0, 0, 0])
    return hall | {"width": hall["width"] + width, "aisles": [[line, 0, width, hall["height"]]]}, shifted


def pushed_to_the_walls(layout: Array, parts: Array, hall_sides: Array) -> Array:
    """Each department whose part of the hall lies at a wall touches it."""
    at_far_wall = np.where(
        np.isclose(far_corners_of(parts), hall_sides), hall_sides - sides_of(layout), corners_of(layout)
    )
    return np.hstack([np.where(corners_of(parts) == 0, 0, at_far_wall), sides_of(layout)])


def drawn_rules(arguments: dict[str, Any], layout: Array, rules: set[str], random: Any) -> dict[str, Any]:
    """The arguments of an instance that these rules add or change."""
    hall = arguments["hall"]
    names = [f"D{i + 1}" for i in range(len(layout))]
    hall_sides = np.array([hall["width"], hall["height"]])
    sizes = arguments.get("sizes") or {}
    drawn: dict[str, Any] = {}
    if "pillars" in rules:
        kept_free = layout[[name in sizes for name in names]]
        if arguments.get("aisle_width"):
            kept_free = np.vstack([kept_free, hall["aisles"]])
        drawn["hall"] = hall | {"pillars": _pillars(hall_sides, _usual_side(layout), kept_free, random)}
    if "zones" in rules:
        drawn["allowed"] = {names[i]: _zones(layout[i], hall_sides, random) for i in _some(range(len(layout)), random)}
    if "walls" in rules:
        touches = np.abs(edges_of(layout) - [0, 0, *hall_sides]) < 1e-9 * hall_sides.max()
        will_do = touches | (random.random(touches.shape) < _SITED_SHARE)
        at_walls = _some(np.flatnonzero(touches.any(axis=1)), random)
        drawn["walls"] = {names[i]: np.array(WALLS)[will_do[i]].tolist() for i in at_walls}
    if "unturned" in rules:
        misses = {name: abs(width - layout[names.index(name), 2]) for name, (width, _) in sizes.items()}
        drawn["unturned"] = [name for name, miss in misses.items() if miss <= TOLERANCE * hall_sides.max()]
    if "clearances" in rules:
        drawn["clearance"] = _clearances(layout) * (random.random(len(layout)) < 0.5)
    if "todays-gaps" in rules:
        wider = round(_WIDER_GAPS * _usual_side(layout) * random.random(), 1)
        clearance = drawn.get("clearance", arguments.get("clearance") or 0) + wider * (random.random(len(layout)) < 0.5)
        drawn |= {"initial_layout": layout, "keep_todays_gaps": True, "clearance": clearance}
    if "fixed-later" in rules:
        i = random.integers(len(layout))
        fixed = (arguments.get("fixed") or {}) | {names[i]: layout[i]}
        drawn |= {"fixed": fixed, "fixed_from": {names[i]: str(len(arguments["flows"]))}}
    return drawn


def _usual_side(layout: Array) -> float:
    return math.sqrt(sides_of(layout).prod(axis=1).mean())


def _some(departments: Any, random: Any) -> list[int]:
    return sorted(random.permutation(departments)[: math.ceil(_SITED_SHARE * len(departments))].tolist())


def _pillars(hall_sides: Array, usual_side: float, kept_free: Array, random: Any) -> list[list[float]]:
    """A grid of pillars, without those in these rectangles."""
    spacing = max(_PILLAR_SPACING * usual_side, math.sqrt(hall_sides.prod() / MAX_PILLARS))
    lines = (np.arange(random.uniform(0.3, 1) * min(spacing, side), side, spacing) for side in hall_sides)
    corners = np.stack(np.meshgrid(*lines), axis=-1).reshape(-1, 2)[:MAX_PILLARS]
    pillars = np.hstack(
        [np.floor(100 * corners) / 100, np.full(corners.shape, float(f"{_PILLAR_SHARE * usual_side:.1g}"))]
    )
    return list(pillars[(gaps(pillars[:, None], kept_free) >= 0).all(axis=1)].tolist())


def _zones(rectangle: Array, hall_sides: Array, random: Any) -> list[list[float]]:
    """One zone around the rectangle, and half of the time its mirror image too."""
    reaches = _ZONE_REACH * hall_sides * random.random((2, 2))
    lows = np.floor(corners_of(rectangle) - reaches[0]).clip(0)
    highs = np.ceil(far_corners_of(rectangle) + reaches[1]).clip(max=hall_sides)
    zones = [np.append(lows, highs - lows), np.append(hall_sides - highs, highs - lows)]
    return [zone.tolist() for zone in zones[: random.integers(1, 3)]]


def _clearances(layout: Array) -> Array:
    """Each department's gap to its nearest neighbour, rounded down."""
    between = np.where(np.eye(len(layout), dtype=bool), np.inf, gaps(layout[:, None], layout))
    return np.asarray(np.floor(10 * between.min(axis=1).clip(0, _usual_side(layout))) / 10)
