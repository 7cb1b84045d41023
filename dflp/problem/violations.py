"""The record of a broken rule. Errors, `evaluate` and the report all take their words from it."""

from dataclasses import dataclass
from enum import StrEnum


class Rule(StrEnum):
    """What a plan can break. Where an instance states the rule, the value is its key in the instance file."""

    OVERLAP = "overlap"  # Two departments share a location, or a part of the hall.
    APART = "apart"
    BUDGET = "budget"
    ALLOWED = "allowed"
    PRESENCE = "presence"  # A department has a rectangle just when its area is above 0.
    WALLS = "hall"  # A department lies within the walls.
    OBSTACLES = "obstacles"
    AISLES = "aisles"
    PILLARS = "pillars"
    LANDLOCKED = "aisle_width"  # A vehicle has a way between every two departments.
    OUTSIDE_WALL = "walls"
    UNTURNED = "unturned"
    CLEARANCE = "clearance"
    FIXED = "fixed"
    SIZES = "sizes"
    AREAS = "areas"
    MIN_SIDE = "min_side"
    MAX_ASPECT = "max_aspect"


@dataclass(frozen=True)
class Violation:
    """One rule that a plan breaks in one period.

    Attributes
    ----------
    rule
        Which rule it is, as a word such as 'overlap', 'apart' or 'budget'.
    period
        The period's number, counted from 0.
    departments
        The names of the departments that break it.
    sentence
        What is wrong, for people to read. It does not name the period.
    """

    rule: Rule
    period: int
    departments: tuple[str, ...]
    sentence: str
