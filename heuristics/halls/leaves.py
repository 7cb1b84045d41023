"""What a slicing tree divides a hall among: the departments, and then whatever else takes room."""

from dataclasses import dataclass, field

import numpy as np

from dflp.heuristics.halls import schedule
from dflp.heuristics.halls.trees import free_rectangles
from dflp.problem.checks import Array
from dflp.problem.halls.geometry import areas_of, is_there
from dflp.problem.halls.instance import HallInstance, rules_of

# The strip that the trees cut for a single row is this share of its length deep.
_THIN = 1e-4


@dataclass(frozen=True, eq=False)
class Leaves:
    """The clearance that all departments have is added to each one's sides, and to the hall's."""

    hall: Array  # 2
    areas: Array  # T x L, of which only the ratios count
    least_sides: Array  # T x N
    places: Array | None = None  # L x 4: where each stands today, or is pinned
    is_pinned: Array = field(default_factory=lambda: np.zeros(0, dtype=bool))  # L, or empty
    leeway: float = 0  # A pinned leaf may lie this far from its place, since the LP will make room.
    is_as_today: bool = False  # The trees then begin with those places.
    depths: Array | None = None  # T x N: how far each department of a single row reaches across the hall


def common_clearance(instance: HallInstance) -> float:
    """A greater gap between two departments is left to the penalty."""
    return float(rules_of(instance).clearances.min())


def with_clearance(rectangles: Array, clearance: float) -> Array:
    return np.asarray(rectangles + np.array([0, 0, clearance, clearance]))


def kinds_of_leaves(instance: HallInstance) -> list[Leaves]:
    """The leaves for each kind of tree that is worth trying in this hall."""
    rules = rules_of(instance)
    kinds = []
    # A tree can keep to a zone, a wall or a later fixed place only by chance.
    if instance.n_departments < 2 or instance.allowed or instance.walls or instance.fixed_from:
        return []
    if today := _as_today(instance):
        kinds.append(today)
    if len(instance.hall.blocks) or rules.is_fixed.any():
        return [*kinds, *filter(None, [_around_pins(instance)])]
    if row := _in_a_row(instance):
        return [*kinds, row]
    smallest = rules.areas[rules.is_present].min() / instance.hall.sides.prod()
    fillers = min(round(rules.spare_share / smallest), instance.n_departments // 2 + 1)
    return kinds + [_with_fillers(instance, count) for count in sorted({0, fillers})]


def _with_fillers(instance: HallInstance, fillers: int) -> Leaves:
    """Fillers are empty leaves that share the spare room. Without any, all departments grow alike to take it up."""
    rules = rules_of(instance)
    hall = instance.hall.sides + common_clearance(instance)
    areas, sides = rules.needs_by_period
    margins = common_clearance(instance) * rules.is_present
    areas = (np.sqrt(areas) + margins) ** 2
    spare = np.maximum(hall.prod() - areas.sum(axis=1, keepdims=True), 0)
    areas = np.hstack([areas, np.repeat(spare / max(fillers, 1), fillers, axis=1)])
    return Leaves(hall, areas, np.minimum(sides + margins, hall.min()))


def _around_pins(instance: HallInstance) -> Leaves | None:
    """The leaves for a crowded hall with obstacles or fixed departments, which must come out where they are."""
    rules = rules_of(instance)
    blocks = instance.hall.blocks
    count = instance.n_departments
    loose = _with_fillers(instance, 0)
    standing = np.where(rules.is_fixed[0, :, None], rules.fixed, rules.today)
    places = np.vstack([with_clearance(standing, common_clearance(instance)), blocks])
    is_pinned = np.append(rules.is_fixed[0], np.ones(len(blocks), dtype=bool))
    areas = np.where(is_pinned, areas_of(places), np.pad(loose.areas, ((0, 0), (0, len(blocks)))))
    spare = loose.hall.prod() - areas.sum(axis=1, keepdims=True)
    share = max(float(spare.min() / loose.hall.prod()), 0)
    if share > schedule.MOST_SPARE_AROUND_PINS or 2 * is_pinned.sum() > count:
        return None
    free = areas * ~is_pinned
    areas = areas + spare.clip(0) * free / np.maximum(free.sum(axis=1, keepdims=True), 1e-300)
    leeway = schedule.PIN_LEEWAY * share * float(np.sqrt(loose.hall.prod()))
    return Leaves(loose.hall, areas, loose.least_sides, places, is_pinned, leeway)


def _in_a_row(instance: HallInstance) -> Leaves | None:
    """The leaves for a hall so narrow that no two departments can pass each other. The trees cut a thin strip."""
    rules = rules_of(instance)
    hall = instance.hall.sides + common_clearance(instance)
    areas = rules.needs_by_period.areas
    depth = instance.hall.sides.min()
    sides = np.where(rules.is_present, rules.needs_by_period.sides, depth)
    most = depth + instance.hall.length_tolerance
    if np.sort(sides)[:, :2].sum(axis=1).min() + common_clearance(instance) <= most:
        return None
    # Each department lies with its long side across the hall if that fits, since the row is then shortest.
    long_sides = areas / sides
    depths = np.where(long_sides <= most, np.maximum(long_sides, sides), np.where(rules.is_soft, depth, sides))
    hall[hall.argmin()] = _THIN * hall.max()
    lengths = areas / depths + common_clearance(instance) * rules.is_present
    return Leaves(hall, lengths, hall.min() * rules.is_present, depths=depths)


def _as_today(instance: HallInstance) -> Leaves | None:
    """The leaves for a crowded hall in which all could stay. Obstacles and free floor are leaves too."""
    rules = rules_of(instance)
    hall = instance.hall
    if (
        common_clearance(instance)
        or not (rules.may_keep_today == rules.is_present).all()
        or not is_there(rules.today).all()
    ):
        return None
    taken = np.vstack([rules.today, hall.blocks])
    free = free_rectangles(taken, hall.sides, hall.length_tolerance)
    if free is None or len(free) > len(taken):
        return None
    today = np.vstack([taken, free])
    is_pinned = np.concatenate([~rules.is_soft[0], np.ones(len(hall.blocks)), np.zeros(len(free))]) > 0
    areas = np.tile(areas_of(today), (instance.n_periods, 1))
    # The area may be more than is needed, so the aspect must hold for that.
    sides = rules.needs(areas[:, : len(rules.today)], rules.max_aspect, rules.min_side, ...).sides
    return Leaves(hall.sides, areas, sides * rules.is_present, today, is_pinned, is_as_today=True)
