"""The instance of a hall: one plant whose departments are rectangles."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np

from dflp.problem import checks, labels
from dflp.problem.checks import Array
from dflp.problem.errors import InputError, brief, suggestion
from dflp.problem.halls import geometry
from dflp.problem.halls.distances import DRIVEN, METRICS
from dflp.problem.halls.fitting import check_fit
from dflp.problem.halls.geometry import Rectangle
from dflp.problem.halls.hall import Hall, make_hall
from dflp.problem.halls.rules import Rules
from dflp.problem.halls.siting import checked_walls, checked_zones, make_siting
from dflp.problem.limits import MAX_FRACTIONAL_COST, check_hall_size
from dflp.problem.plant import Plant, check_ceiling, digest_of, shape_of_flows

# The keys of a hall's instance file, in the order in which they are written.
HALL_KEYS = (
    *("name", "departments", "periods", "hall", "metric", "aisle_width", "areas", "max_aspect", "min_side"),
    *("sizes", "unturned", "fixed", "fixed_from", "allowed", "walls", "clearance", "keep_todays_gaps"),
    *("flows", "move_costs", "move_costs_per_distance", "initial_layout", "budget"),
    *("apart", "ratings", "rating_scale", "currency", "length_unit"),
)
# These fields of the rules are in every fingerprint.
_TABLES = ("areas", "max_aspect", "min_side", "sizes", "fixed", "gaps", "today")
# An area below this share of the square on the hall's longer side would vanish in the tolerance.
_SMALLEST_SHARE = 1e-8
# So would an aisle below this share of that side.
_NARROWEST_SHARE = 1e-4


@dataclass(frozen=True, init=False, eq=False, repr=False)
class HallInstance(Plant):
    """A plant whose N departments of unequal area take rectangles in a hall, in each of T periods.

    The arguments are the keys of the instance file, which docs/halls.md describes. Each becomes an attribute of the
    same name. A rectangle is [x, y, width, height], where x, y is its corner nearest to the origin.

    Parameters
    ----------
    flows
        T x N x N. `flows[t][i][k]` is what it costs to carry period t's material from i to k over one unit of distance.
    hall
        Its size, as '60x40' or as a dictionary with `width`, `height`, and lists of rectangles `obstacles`, `aisles`
        and `pillars`. Its `names` are pairs of a name and the rectangle that bears it.
    areas
        Each department's least area: one figure, N figures, or T x N. With an area of 0 it is absent in that period. A
        department in `sizes` or `fixed` may have None.
    max_aspect, min_side
        The most that the long side may be as a multiple of the short one, and the least short side. They take the same
        three forms, and 0 is no limit.
    sizes
        Maps a machine's name to its [width, height]. It may be turned by a right angle.
    unturned
        The names of the machines that may not be turned.
    fixed
        Maps a department's name to the rectangle that it must keep.
    fixed_from
        Maps the name of a department in `fixed` to the name of the period from which that holds. Before, it is free.
    allowed
        Maps a department's name to its zones, which are rectangles. It must lie within one of them.
    walls
        Maps a department's name to some of 'west' (x = 0), 'south' (y = 0), 'east' and 'north'. It must touch one.
    clearance
        The least gap between two departments: one figure, or N figures, of which two departments keep the greater.
    keep_todays_gaps
        Whether two departments that both stand as today are exempt from the clearance.
    move_costs
        What it costs to change a department's rectangle: one figure, N figures, or T x N. By default, moves are free.
    move_costs_per_distance
        A further cost for each unit of distance that its centre moves, in the same three forms.
    initial_layout
        Each department's rectangle today, or None for a new one. Without it, the first layout is free of charge.
    budget
        The money for moves in each of the T periods. What is left over carries forward.
    name
        The instance's name, for reports.
    departments, periods
        Their names. By default they are numbered.
    metric
        How distances run between centres: 'manhattan' (the default), 'euclidean', or 'aisles' for a vehicle's drive.
    aisle_width
        The width of that vehicle. It implies the metric 'aisles', and every two departments must then have a way.
    apart
        Triples of two departments' names and the least gap between their rectangles.
    ratings
        N x N. The part of each period's flows that stands for closeness ratings, and not for money.
    rating_scale
        Maps each letter of a relationship chart to the figure that stands for it in `ratings`. Only reports use it.
    currency, length_unit
        The units that reports print.

    Raises
    ------
    InputError
        If an argument has the wrong form, or today's rectangles overlap.
    TooLargeError
        If the instance is past a limit on its size or its figures.
    InfeasibleError
        If the departments plainly cannot fit, or the budget cannot pay the forced moves. An instance that passes may
        still have no plan.

    Examples
    --------
    >>> plant = HallInstance([[[0, 5], [1, 0]]], hall="6x4", areas=[16, 8], max_aspect=2)
    >>> plant.hall.width, plant.areas.tolist()
    (6.0, [[16.0, 8.0]])
    """

    _KEYS = HALL_KEYS
    _BY_PERIOD = (*Plant._BY_PERIOD, "areas", "max_aspect", "min_side")

    hall: Hall
    aisle_width: float | None
    areas: Array  # T x N; 0 where a department is absent
    max_aspect: Array  # T x N; 0 for none
    min_side: Array  # T x N
    sizes: Mapping[str, tuple[float, float]]
    unturned: tuple[str, ...]
    fixed: Mapping[str, Rectangle]
    fixed_from: Mapping[str, str]
    allowed: Mapping[str, tuple[Rectangle, ...]]
    walls: Mapping[str, tuple[str, ...]]
    clearance: Any  # This is one float if all have the same, and else an array of N.
    keep_todays_gaps: bool
    rating_scale: Mapping[str, float]
    initial_layout: Array | None  # N x 4; zeros for a new department

    def __init__(
        self,
        flows: Any,
        *,
        hall: Any,
        areas: Any = None,
        max_aspect: Any = None,
        min_side: Any = None,
        sizes: Any = None,
        unturned: Any = None,
        fixed: Any = None,
        fixed_from: Any = None,
        allowed: Any = None,
        walls: Any = None,
        clearance: Any = None,
        keep_todays_gaps: bool | None = None,
        move_costs: Any = None,
        move_costs_per_distance: Any = None,
        initial_layout: Any = None,
        budget: Any = None,
        name: str | None = None,
        departments: Any = None,
        periods: Any = None,
        metric: str | None = None,
        aisle_width: float | None = None,
        apart: Any = None,
        ratings: Any = None,
        rating_scale: Any = None,
        currency: str | None = None,
        length_unit: str | None = None,
    ) -> None:
        tables = {
            "flows": flows,
            "areas": areas,
            "max_aspect": max_aspect,
            "min_side": min_side,
            "clearance": clearance,
            "allowed": allowed,
            "ratings": ratings,
            "move_costs": move_costs,
            "move_costs_per_distance": move_costs_per_distance,
            "budget": budget,
        }
        given = labels.by_position(tables | {"departments": departments, "periods": periods})
        self._set_texts(name=name, currency=currency, length_unit=length_unit)
        self._set(hall=make_hall(hall))
        self._set_metric(DRIVEN if metric is None and aisle_width is not None else metric, tuple(METRICS))
        self._set_aisle_width(aisle_width)
        check_hall_size(*shape_of_flows(given["flows"]))
        self._set_flows(given)
        self._set_terms(given, apart)
        self._set_rating_scale(rating_scale)
        self._set_machines(sizes, unturned)
        self._set_fixed(fixed, fixed_from)
        self._set_siting(given["allowed"], walls)
        self._set_clearance(given["clearance"], keep_todays_gaps)
        self._set_shapes(given)
        self._set(initial_layout=self._checked_today(initial_layout))
        check_ceiling(cost_ceiling(self), MAX_FRACTIONAL_COST)
        check_fit(self._rules)

    def replace(self, **changes: Any) -> "HallInstance":
        """Make a checked copy with some arguments changed.

        Parameters
        ----------
        **changes
            Any arguments of `HallInstance`. New flows drop the ratings. A new aisle width sets the metric, and a metric
            other than 'aisles' drops the aisle width.

        Returns
        -------
        HallInstance
            The copy. This instance stays as it is.

        Raises
        ------
        InputError, InfeasibleError
            As for a new instance.
        """
        arguments = self._arguments()
        if "flows" in changes:
            arguments["ratings"] = None
        if changes.get("aisle_width", self.aisle_width) != self.aisle_width:
            arguments["metric"] = None
        if changes.get("metric", DRIVEN) != DRIVEN:
            arguments["aisle_width"] = None
        return HallInstance(**arguments | changes)

    def __repr__(self) -> str:
        hall = f"{self.hall.width:g} x {self.hall.height:g}"
        return f"<HallInstance {self.name!r}: N={self.n_departments}, hall {hall}, T={self.n_periods}>"

    @cached_property
    def _rules(self) -> Rules:
        names = self.departments
        clearances = np.full(len(names), self.clearance)
        apart = self._gaps_by_apart()
        gaps = np.maximum(np.maximum.outer(clearances, clearances), apart)
        zones = [self.allowed.get(name, ()) for name in names]
        return Rules(
            plant=self,
            hall=self.hall,
            areas=self.areas,
            max_aspect=self.max_aspect,
            min_side=self.min_side,
            sizes=np.array([self.sizes.get(name, (0.0,) * 2) for name in names]),
            fixed=np.array([self.fixed.get(name, (0.0,) * 4) for name in names]),
            fixed_from=np.array([self.periods.index(self.fixed_from.get(name, self.periods[0])) for name in names]),
            is_unturned=np.array([name in self.unturned for name in names]),
            siting=make_siting(self.hall, zones, [self.walls.get(name, ()) for name in names]),
            gaps=gaps,
            kept_gaps=apart if self.keep_todays_gaps else gaps,
            today=np.zeros((len(names), 4)) if self.initial_layout is None else self.initial_layout,
            aisle_width=self.aisle_width,
        )

    def _gaps_by_apart(self) -> Array:
        numbers = {name: number for number, name in enumerate(self.departments)}
        gaps = np.zeros((len(numbers), len(numbers)))
        for one, other, distance in self.apart:
            pair = numbers[one], numbers[other]
            gaps[pair] = max(gaps[pair], distance)
        return np.maximum(gaps, gaps.T)

    @cached_property
    def _fingerprint(self) -> str:
        rules = self._rules
        hall = self.hall
        floor = {"hall": hall.sides, "obstacles": hall.within_walls(hall.obstacles)}
        tables = {key: getattr(rules, key) for key in _TABLES}
        terms = {key: getattr(self, key) for key in ("flows", "move_costs", "move_costs_per_distance", "budget")}
        return digest_of(self.metric.encode(), floor | tables | terms | rules.optional_tables)

    def _window_arguments(self, periods: slice) -> dict[str, Any]:
        """A department that is fixed only after these periods is free in them."""
        firsts = dict(zip(self.departments, self._rules.fixed_from.tolist(), strict=True))
        kept = range(self.n_periods)[periods]
        fixed = {name: rectangle for name, rectangle in self.fixed.items() if firsts[name] < kept.stop}
        fixed_from = {name: period for name, period in self.fixed_from.items() if firsts[name] in kept}
        return super()._window_arguments(periods) | {"fixed": fixed, "fixed_from": fixed_from}

    def _set_aisle_width(self, width: Any) -> None:
        if width is None and self.metric == DRIVEN:
            raise InputError(f"the metric '{DRIVEN}' needs an aisle_width in a hall, such as 3")
        if width is not None and self.metric != DRIVEN:
            raise InputError(f"aisle_width goes with the metric '{DRIVEN}', not {brief(self.metric)}; leave one out")
        self._set(aisle_width=None if width is None else checks.amount("aisle_width", width, positive=True))
        narrowest = _NARROWEST_SHARE * self.hall.sides.max()
        if self.aisle_width is not None and not narrowest <= self.aisle_width <= self.hall.sides.min():
            raise InputError(
                f"aisle_width is {self.aisle_width:g}, and in this hall it must be from {narrowest:.3g} to "
                f"{self.hall.sides.min():g}; are the aisles and the hall in the same unit?"
            )

    def _set_rating_scale(self, scale: Any) -> None:
        if scale is not None and not isinstance(scale, Mapping):
            raise InputError(f'rating_scale must be like {{"A": 4, "E": 3}}, not {brief(scale)}')
        letters = {checks.text("a letter in rating_scale", letter): value for letter, value in (scale or {}).items()}
        figures = {letter: checks.amount(f"rating_scale[{brief(letter)}]", value) for letter, value in letters.items()}
        self._set(rating_scale=MappingProxyType({} if self.ratings is None else dict(sorted(figures.items()))))

    def _set_machines(self, sizes: Any, unturned: Any) -> None:
        sides = {}
        for name, place, value in self._by_department("sizes", sizes, "[width, height]"):
            sides[name] = tuple(checks.shaped(place, value, (2,), "width and height").astype(float).tolist())
            if not min(sides[name]):
                raise InputError(f"{place} must have a width and a height above 0")
        if unturned is not None and not checks.is_list(unturned):
            raise InputError(f"unturned must be a list of machines' names, not {brief(unturned)}")
        names = [checks.text("an entry of unturned", name) for name in (() if unturned is None else unturned)]
        for name in (name for name in names if name not in sides):
            raise InputError(f"unturned: {brief(name)} is no machine in sizes.{suggestion(name, list(sides))}")
        self._set(sizes=MappingProxyType(sides), unturned=tuple(name for name in sides if name in names))

    def _set_fixed(self, fixed: Any, fixed_from: Any) -> None:
        entries = self._by_department("fixed", fixed, "rectangles")
        places = {name: geometry.checked_rectangle(place, value) for name, place, value in entries}
        firsts = {}
        for name, place, value in self._by_department("fixed_from", fixed_from, "the names of periods"):
            period = checks.text(place, value)
            if name not in places:
                raise InputError(f"{place}: this department has no rectangle in fixed")
            if period not in self.periods:
                raise InputError(f"{place}: no period has the name {brief(period)}.{suggestion(period, self.periods)}")
            if period != self.periods[0]:
                firsts[name] = period
        self._set(fixed=MappingProxyType(places), fixed_from=MappingProxyType(firsts))

    def _set_siting(self, allowed: Any, walls: Any) -> None:
        entries = self._by_department("allowed", allowed, "lists of rectangles")
        zones = {name: checked_zones(self.hall, place, value) for name, place, value in entries}
        entries = self._by_department("walls", walls, "lists of walls")
        touched = {name: checked_walls(place, value) for name, place, value in entries}
        self._set(allowed=MappingProxyType(zones), walls=MappingProxyType(touched))

    def _set_clearance(self, clearance: Any, keep_todays_gaps: Any) -> None:
        if checks.is_table(clearance):
            each = checks.shaped("clearance", clearance, (self.n_departments,), "one for each department").astype(float)
            self._set(clearance=each if np.ptp(each) else float(each[0]))
        else:
            self._set(clearance=checks.amount("clearance", 0 if clearance is None else clearance))
        if not isinstance(keep_todays_gaps, bool | np.bool_ | None):
            raise InputError(f"keep_todays_gaps must be true or false, not {brief(keep_todays_gaps)}")
        self._set(keep_todays_gaps=bool(keep_todays_gaps))

    def _set_shapes(self, given: Mapping[str, Any]) -> None:
        tables = {key: given[key] for key in ("max_aspect", "min_side")} | {"areas": self._with_sizes(given["areas"])}
        self._set(**{key: self._for_each(key, value).astype(float) for key, value in tables.items()})
        for period, i in np.argwhere((self.max_aspect > 0) & (self.max_aspect < 1)):
            raise InputError(
                f"max_aspect of {brief(self.departments[i])} is {self.max_aspect[period, i]:g}; it is the long side "
                "over the short one, so give at least 1, or 0 for no limit"
            )
        smallest = _SMALLEST_SHARE * self.hall.sides.max() ** 2
        for period, i in np.argwhere((self.areas > 0) & (self.areas < smallest)):
            raise InputError(
                f"the area of {brief(self.departments[i])} is {self.areas[period, i]:g}, and in this hall the least is "
                f"{smallest:.3g}; are the areas and the hall in the same unit?"
            )

    def _with_sizes(self, areas: Any) -> Any:
        """Fill in the areas that were left out, in one row of areas or in a row for each period."""
        areas = [None] * self.n_departments if areas is None else areas
        if not isinstance(areas, list | tuple) or not areas:
            return areas
        if checks.is_list(areas[0]):
            return [self._filled(row) for row in areas]
        return self._filled(areas)

    def _filled(self, areas: Any) -> Any:
        """A machine or a fixed department takes the area that its sides give."""
        if not checks.is_list(areas) or len(areas) != self.n_departments:
            return areas  # The check of its shape will say what is wrong.
        sides = {**self.sizes, **{name: (width, height) for name, (_, _, width, height) in self.fixed.items()}}
        # A machine that is fixed later must have its area before then too.
        sides |= {name: min(sides[name], self.sizes.get(name, sides[name]), key=math.prod) for name in self.fixed_from}
        filled = []
        for name, area in zip(self.departments, areas, strict=True):
            if area is None and name not in sides:
                raise InputError(f"{brief(name)} has no area: give it one in areas, or name it in sizes or fixed")
            filled.append(math.prod(sides[name]) if area is None else area)
        return filled

    def _checked_today(self, given: Any) -> Array | None:
        if given is None:
            return None
        given = labels.rectangles_by_position("initial_layout", given, self.departments)
        layout = geometry.checked_layout("initial_layout", given, self.n_departments)
        is_there = geometry.is_there(layout)
        overlaps = (geometry.gaps(layout[:, None], layout) < -self.hall.length_tolerance) & is_there & is_there[:, None]
        for i, k in np.argwhere(np.triu(overlaps, 1)):
            depth = -geometry.gaps(layout[i], layout[k])
            names = f"{brief(self.departments[i])} and {brief(self.departments[k])}"
            raise InputError(f"initial_layout: {names} overlap by {depth:.6g}")
        return layout


def rules_of(instance: HallInstance) -> Rules:
    return instance._rules


def cost_ceiling(instance: HallInstance) -> float:
    """A figure that no plan's cost exceeds."""
    today = 0 if instance.initial_layout is None else np.abs(instance.initial_layout).sum(axis=1).max()
    with np.errstate(over="ignore", invalid="ignore"):
        # A shortest drive passes each rectangle at most once, and goes around it.
        blocks = instance.n_departments + len(instance.hall.obstacles + instance.hall.pillars)
        windings = 1 if instance.aisle_width is None else 2 * blocks + 3
        lengths = windings * instance.flows.sum(dtype=float) + instance.move_costs_per_distance.sum(dtype=float)
        return float(lengths * (instance.hall.sides.sum() + today) + instance.move_costs.sum(dtype=float))
