"""The hall: its walls and its obstacles."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dflp.problem import checks
from dflp.problem.checks import Array
from dflp.problem.errors import InputError, brief, suggestion
from dflp.problem.halls.geometry import Rectangle, checked_rectangle, corners_of, covered_area, far_corners_of
from dflp.problem.limits import MAX_HALL_SIDE, MAX_OBSTACLES, MIN_HALL_SIDE, check_limit

# A plan may miss a rule by this share: of the hall's longer side for a length, and of the figure itself for an area, an
# aspect or a budget.
TOLERANCE = 1e-6

# The keys of a hall in the instance file.
_KEYS = ("width", "height", "obstacles")
# This matches one side in a text such as '22.5 x 18'.
_SIDE = r"\s*(\d{1,18}(?:\.\d{1,18})?)\s*"


@dataclass(frozen=True)
class Hall:
    """A rectangle with one corner at the origin, and the obstacles that no department may cover."""

    width: float  # This runs along x.
    height: float  # This runs along y.
    obstacles: tuple[Rectangle, ...] = ()

    @property
    def sides(self) -> Array:
        return np.array([self.width, self.height])

    @property
    def length_tolerance(self) -> float:
        """Lengths that differ by no more than this count as equal."""
        return TOLERANCE * max(self.width, self.height)

    @property
    def blocks(self) -> Array:
        """The obstacles, as far as they lie within the walls."""
        obstacles = np.array(self.obstacles).reshape(-1, 4)
        lows = corners_of(obstacles).clip(0)
        highs = far_corners_of(obstacles).clip(max=self.sides)
        return np.hstack([lows, highs - lows])

    @property
    def free_area(self) -> float:
        return self.width * self.height - covered_area(self.blocks)


def make_hall(value: Any) -> Hall:
    """A checked hall from its JSON object, from text such as '60x40', or from a Hall."""
    if isinstance(value, Hall):
        value = vars(value)
    if isinstance(value, str):
        if not (match := re.fullmatch(f"{_SIDE}[xX*\u00d7]{_SIDE}", value)):
            raise InputError(f"hall must be two lengths, such as 60x40 or 22.5x18, not {brief(value)}")
        width, height = match.groups()
        value = {"width": float(width), "height": float(height)}
    if not isinstance(value, Mapping):
        raise InputError(f'hall must be like {{"width": 60, "height": 40}}, not {brief(value)}')
    for key in value:
        if key not in _KEYS:
            raise InputError(f"hall has the unknown key {brief(key)}.{suggestion(str(key), _KEYS)}")
    width, height = (_side(f"hall.{key}", value.get(key)) for key in ("width", "height"))
    return Hall(width, height, _obstacles(value.get("obstacles"), width, height))


def _side(key: str, value: Any) -> float:
    if not MIN_HALL_SIDE <= (side := checks.amount(key, value, positive=True)) <= MAX_HALL_SIDE:
        raise InputError(f"{key} is {side:g}, and must be from {MIN_HALL_SIDE:g} to {MAX_HALL_SIDE:g}; use other units")
    return side


def _obstacles(value: Any, width: float, height: float) -> tuple[Rectangle, ...]:
    if value is None:
        return ()
    if not checks.is_list(value):
        raise InputError(f"hall.obstacles must be a list of rectangles, not {brief(value)}")
    check_limit("obstacles", len(value), MAX_OBSTACLES)
    obstacles = tuple(checked_rectangle(f"hall.obstacles[{number}]", entry) for number, entry in enumerate(value))
    for number, obstacle in enumerate(obstacles):
        check_obstacle(f"hall.obstacles[{number}]", obstacle, width, height)
    return obstacles


def check_obstacle(name: str, rectangle: Sequence[float], width: float, height: float) -> None:
    x, y, across, along = rectangle
    if x >= width or y >= height or x + across <= 0 or y + along <= 0:
        raise InputError(f"{name} lies outside the hall of {width:.12g} x {height:.12g}")
