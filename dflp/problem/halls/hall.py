"""The hall: its walls, and the obstacles, aisles and pillars within them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from dflp.problem import checks
from dflp.problem.checks import Array
from dflp.problem.errors import InputError, brief, suggestion
from dflp.problem.halls.geometry import (
    Rectangle,
    checked_rectangle,
    corners_of,
    covered_area,
    far_corners_of,
    free_spaces,
)
from dflp.problem.limits import MAX_HALL_NAMES, MAX_HALL_SIDE, MAX_OBSTACLES, MAX_PILLARS, MIN_HALL_SIDE, check_limit

# A plan may miss a rule by this share: of the hall's longer side for a length, and of the figure itself for an area, an
# aspect or a budget.
TOLERANCE = 1e-6

# These keys of a hall list rectangles, and each may list this many.
FIXTURES = {"obstacles": MAX_OBSTACLES, "aisles": MAX_OBSTACLES, "pillars": MAX_PILLARS}
# The keys of a hall in the instance file.
_KEYS = ("width", "height", *FIXTURES, "names")
# A run asks for the same hall's spaces many times, and a study goes from one hall to the next.
_REMEMBERED_HALLS = 8
# This matches one side in a text such as '22.5 x 18'.
_SIDE = r"\s*(\d{1,18}(?:\.\d{1,18})?)\s*"


@dataclass(frozen=True)
class Hall:
    """A rectangle with one corner at the origin, and what is built into it."""

    width: float  # This runs along x.
    height: float  # This runs along y.
    obstacles: tuple[Rectangle, ...] = ()
    aisles: tuple[Rectangle, ...] = ()
    pillars: tuple[Rectangle, ...] = ()
    # Each name is for the obstacle, aisle, pillar or zone that has this rectangle. Only drawings and messages use it.
    names: tuple[tuple[str, Rectangle], ...] = field(default=(), compare=False)

    @property
    def sides(self) -> Array:
        return np.array([self.width, self.height])

    @property
    def length_tolerance(self) -> float:
        """Lengths that differ by no more than this count as equal."""
        return TOLERANCE * max(self.width, self.height)

    @property
    def blocks(self) -> Array:
        """Where no department may stand: the obstacles, and then the aisles."""
        return self.within_walls(self.obstacles + self.aisles)

    @property
    def free_area(self) -> float:
        return self.width * self.height - covered_area(self.blocks)

    def within_walls(self, rectangles: Sequence[Rectangle]) -> Array:
        """The part of each rectangle that lies in the hall."""
        whole = np.array(rectangles).reshape(-1, 4)
        lows = corners_of(whole).clip(0)
        highs = far_corners_of(whole).clip(max=self.sides)
        return np.hstack([lows, highs - lows])

    def name_of(self, rectangle: Rectangle) -> str:
        """The name of an obstacle, an aisle, a pillar or a zone. It is empty where there is none."""
        return ", ".join(dict.fromkeys(name for name, named in self.names if named == rectangle))


@lru_cache(maxsize=_REMEMBERED_HALLS)
def spaces_in(hall: Hall, *, around_pillars: bool) -> Array:
    """The maximal free rectangles. Among hundreds of obstacles they take a while to find, so they are remembered."""
    pillars = hall.within_walls(hall.pillars if around_pillars else ())
    spaces = free_spaces(hall.width, hall.height, np.vstack([hall.blocks, pillars]))
    spaces.flags.writeable = False
    return spaces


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
    empty = Hall(_side("hall.width", value.get("width")), _side("hall.height", value.get("height")))
    fixtures = {key: rectangles_in(empty, f"hall.{key}", value.get(key), key, most) for key, most in FIXTURES.items()}
    return Hall(empty.width, empty.height, **fixtures, names=_names(value.get("names")))


def _side(key: str, value: Any) -> float:
    if not MIN_HALL_SIDE <= (side := checks.amount(key, value, positive=True)) <= MAX_HALL_SIDE:
        raise InputError(f"{key} is {side:g}, and must be from {MIN_HALL_SIDE:g} to {MAX_HALL_SIDE:g}; use other units")
    return side


def rectangles_in(hall: Hall, place: str, value: Any, what: str, most: int) -> tuple[Rectangle, ...]:
    """Check a list of rectangles. Each may reach past the walls, but must not lie wholly outside."""
    if value is None:
        return ()
    if not checks.is_list(value):
        raise InputError(f"{place} must be a list of rectangles, not {brief(value)}")
    check_limit(what, len(value), most)
    rectangles = tuple(checked_rectangle(f"{place}[{number}]", entry) for number, entry in enumerate(value))
    for number, rectangle in enumerate(rectangles):
        check_in_hall(hall, f"{place}[{number}]", rectangle)
    return rectangles


def check_in_hall(hall: Hall, name: str, rectangle: Sequence[float]) -> None:
    x, y, across, along = rectangle
    if x >= hall.width or y >= hall.height or x + across <= 0 or y + along <= 0:
        raise InputError(f"{name} lies outside the hall of {hall.width:.12g} x {hall.height:.12g}")


def _names(value: Any) -> tuple[tuple[str, Rectangle], ...]:
    if value is None:
        return ()
    if not checks.is_list(value) or not all(checks.is_list(entry) and len(entry) == 2 for entry in value):
        raise InputError(f'hall.names must be a list like [["Offices", [48, 30, 12, 10]]], not {brief(value)}')
    check_limit("names in hall.names", len(value), MAX_HALL_NAMES)
    return tuple(
        (checks.text(f"hall.names[{number}][0]", name), checked_rectangle(f"hall.names[{number}][1]", rectangle))
        for number, (name, rectangle) in enumerate(value)
    )
