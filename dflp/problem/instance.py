"""The instance of equal areas: one plant whose departments take one location each."""

import inspect
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from dflp.problem import checks, labels
from dflp.problem.apart import Separation, make_separation
from dflp.problem.assignment import cheapest_layout, check_restrictions
from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError, InputError, brief
from dflp.problem.floor import METRICS, Floor, distances_between, make_coordinates, make_floor
from dflp.problem.limits import MAX_FRACTIONAL_COST, MAX_INTEGER_COST, MAX_LOCATIONS, check_limit, check_size
from dflp.problem.plant import Plant, check_ceiling, digest_of, shape_of_flows
from dflp.problem.separating import first_separated
from dflp.problem.violations import Rule, Violation

# The keys of the instance file, in the order in which they are written.
KEYS = (
    *("name", "departments", "periods", "locations", "floor", "coordinates", "metric", "distances", "flows"),
    *("move_costs", "move_costs_per_distance", "move_cost_table", "initial_layout", "allowed", "budget"),
    *("apart", "ratings", "currency", "length_unit"),
)
# The tables from which a plan's cost is made. They share one number type.
_COST_KEYS = ("flows", "distances", "move_costs", "move_costs_per_distance", "move_cost_table")
# Spending may pass a fractional budget by this share, so that moves of 0.1 and 0.2 fit a budget of 0.3.
_BUDGET_TOLERANCE = 1e-12
# This stands for no limit on whole spending. Twice as much still fits 64 bits.
_UNLIMITED = 2**61


class _EitherFloor(type):
    """Lets `Instance` take the keys of both kinds of floor, as a file does. Typed programs name HallInstance itself."""

    @property
    def __signature__(cls) -> inspect.Signature:
        """Makes `help` show the signature of `__init__`, and not that of the call below."""
        return inspect.signature(partial(cls.__init__, None))  # type: ignore[misc]

    if not TYPE_CHECKING:

        def __call__(cls, *arguments: Any, **keywords: Any) -> Any:
            from dflp.problem.halls.instance import HALL_KEYS, HallInstance

            if keywords.keys() & HALL_KEYS <= set(KEYS):
                return super().__call__(*arguments, **keywords)
            positional = inspect.signature(cls).bind_partial(*arguments).arguments
            keywords = dict(**positional, **keywords)
            if keywords.get("hall") is None:
                fault = 'needs a hall, such as "hall": {"width": 60, "height": 40}, in place of equal locations'
                return super().__call__(**_without(keywords, set(HALL_KEYS) - set(KEYS), fault))
            fault = "is for equal locations, and this is a hall"
            return HallInstance(**_without(keywords, set(KEYS) - set(HALL_KEYS), fault))


def _without(given: Mapping[str, Any], foreign: set[str], fault: str) -> dict[str, Any]:
    """Drop the keys of the other kind of floor. They may be there, but only as None."""
    for key, value in given.items():
        if key in foreign and value is not None:
            raise InputError(f"the key {key!r} {fault}")
    return {key: value for key, value in given.items() if key not in foreign}


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Instance(Plant, metaclass=_EitherFloor):
    """A plant whose N departments take M >= N equal locations, one each, in each of T periods.

    The arguments are the keys of the instance file, which docs/formats.md describes. Each becomes an attribute of the
    same name. Figures become read-only arrays: int64 if all of them are whole, and else float64. Tables with labels,
    such as pandas frames, are read by their labels, which also give any names that are missing. With the argument
    `hall`, the call makes a `HallInstance` instead.

    Parameters
    ----------
    flows
        T x N x N. `flows[t][i][k]` is what it costs to carry period t's material from i to k over one unit of distance.
    distances
        M x M, from each location to each. It may be left out if `floor` or `coordinates` is given.
    move_costs
        What it costs to move a department: one figure, N figures, or T x N. By default, moves are free.
    move_costs_per_distance
        A further cost for each unit of distance that a department moves, in the same three forms.
    move_cost_table
        T x N x M x M. A further cost for each period, department, origin and destination.
    initial_layout
        Each department's location today. Without it, the first layout is free of charge.
    allowed
        Maps a department's name to the only locations that it may take.
    budget
        The money for moves in each of the T periods. What is left over carries forward.
    name
        The instance's name, for reports.
    departments, periods, locations
        Their names. By default they are numbered.
    floor
        A grid of locations, as '3x4' or as a dictionary with `rows`, `columns`, `cell_size` and `blocked`.
    coordinates
        M points [x, y], in place of a floor.
    metric
        How distances follow from the floor or the points: 'manhattan' (the default), 'euclidean', or on a floor
        'aisles', which leads around blocked cells.
    apart
        Triples of two departments' names and the least distance between them.
    ratings
        N x N. The part of each period's flows that stands for closeness ratings, and not for money.
    currency, length_unit
        The units that reports print.

    Raises
    ------
    InputError
        If an argument has the wrong form, or a figure is negative or not finite.
    TooLargeError
        If the instance is past a limit on its size or its figures.
    InfeasibleError
        If no plan can keep `allowed`, `apart` and the budget together.

    Examples
    --------
    >>> plant = Instance(flows=[[[0, 5], [1, 0]]], floor={"rows": 1, "columns": 3}, move_costs=2)
    >>> plant.n_departments, plant.n_locations, plant.n_periods
    (2, 3, 1)
    """

    _KEYS = KEYS
    _NAMES = (*Plant._NAMES, "locations")
    _BY_PERIOD = (*Plant._BY_PERIOD, "move_cost_table")

    distances: Array  # M x M
    move_cost_table: Array | None  # T x N x M x M
    initial_layout: Array | None  # N
    allowed: Mapping[str, tuple[int, ...]]
    locations: tuple[str, ...]
    floor: Floor | None
    coordinates: Array | None

    def __init__(
        self,
        flows: Any,
        distances: Any = None,
        move_costs: Any = None,
        *,
        move_costs_per_distance: Any = None,
        move_cost_table: Any = None,
        initial_layout: Any = None,
        allowed: Any = None,
        budget: Any = None,
        name: str | None = None,
        departments: Any = None,
        periods: Any = None,
        locations: Any = None,
        floor: Any = None,
        coordinates: Any = None,
        metric: str | None = None,
        apart: Any = None,
        ratings: Any = None,
        currency: str | None = None,
        length_unit: str | None = None,
    ) -> None:
        tables = {
            "flows": flows,
            "distances": distances,
            "coordinates": coordinates,
            "move_costs": move_costs,
            "move_costs_per_distance": move_costs_per_distance,
            "move_cost_table": move_cost_table,
            "initial_layout": initial_layout,
            "allowed": allowed,
            "budget": budget,
            "ratings": ratings,
        }
        floor = None if floor is None else make_floor(floor)
        names = {"departments": departments, "periods": periods, "locations": locations}
        given = labels.by_position(tables | names, floor and floor.names)
        self._set_texts(name=name, currency=currency, length_unit=length_unit)
        self._set_metric(metric, METRICS)
        self._set_geometry(given["distances"], floor, given["coordinates"])
        self._check_size(*shape_of_flows(given["flows"]))
        self._set_flows(given)
        self._set_terms(given, apart)
        self._set_by_location(given)
        self._unify_number_type()
        # This raises an error if no plan meets the rules.
        resting_plan(self)

    @property
    def n_locations(self) -> int:
        """M, the number of locations."""
        return len(self.distances)

    def replace(self, **changes: Any) -> "Instance":
        """Make a checked copy with some arguments changed.

        Parameters
        ----------
        **changes
            Any arguments of `Instance`. A new floor, new coordinates or a new metric give new distances, and new flows
            drop the ratings.

        Returns
        -------
        Instance
            The copy. This instance stays as it is.

        Raises
        ------
        InputError, InfeasibleError
            As for a new instance.
        """
        arguments = self._arguments()
        if changes.keys() & {"floor", "coordinates", "metric"}:
            arguments["distances"] = None
        if changes.keys() & {"floor", "coordinates"}:
            arguments |= {"floor": None, "coordinates": None, "locations": None}
        if "flows" in changes:
            arguments["ratings"] = None
        return Instance(**arguments | changes)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: N={self.n_departments}, M={self.n_locations}, T={self.n_periods}>"

    @cached_property
    def _fingerprint(self) -> str:
        arrays = {key: getattr(self, key) for key in (*_COST_KEYS, "initial_layout", "budget")}
        apart = b"".join(array.astype("<i8").tobytes() for array in (self._separation if self.apart else ()))
        return digest_of(allowed_mask(self).tobytes(), arrays, apart)

    @cached_property
    def _separation(self) -> Separation:
        return make_separation(self.apart, self.departments, self.distances)

    @cached_property
    def _resting_layout(self) -> Array:
        """A legal layout that is as cheap to reach from today's as `allowed` permits, and that keeps `apart`."""
        allowed = allowed_mask(self)
        departments = np.arange(self.n_departments)
        start = departments if self.initial_layout is None else self.initial_layout
        budget = np.inf if self.initial_layout is None else spending_limits(self)[0]
        layout = start
        if not allowed[departments, layout].all():
            check_restrictions(allowed, self.departments)
            costs = first_move_costs(self, start)
            layout = cheapest_layout(costs, allowed)
            if (due := costs[departments, layout].sum()) > budget:
                raise InfeasibleError(f"budget[0] is too small: the moves that 'allowed' forces cost at least {due:,}")
        if self.apart and self._separation.breaches(layout).any():
            costs = first_move_costs(self, start)
            layout = first_separated(layout, allowed, self._separation, costs, budget, self.departments)
        return layout

    def _set_geometry(self, distances: Any, floor: Any, coordinates: Any) -> None:
        metric = self.metric
        if floor is not None and coordinates is not None:
            raise InputError("give floor or coordinates, not both")
        if metric == "aisles" and floor is None:
            raise InputError("the metric 'aisles' needs a floor")
        coordinates = None if coordinates is None else make_coordinates(coordinates)
        points = floor.coordinates if floor else coordinates
        if distances is None:
            if points is None:
                raise InputError("distances are missing: give distances, floor or coordinates")
            distances = floor.distances(metric) if floor else distances_between(points, metric)
        shape = checks.claimed_shape("distances", distances)
        if len(shape) != 2 or shape[0] != shape[1] or not shape[0]:
            raise InputError(f"distances must be a square table (M x M), not {checks.shape_text(shape)}")
        check_limit("locations", shape[0], MAX_LOCATIONS)
        if points is not None and len(points) != shape[0]:
            raise InputError(f"distances has {shape[0]} locations, but the floor has {len(points)}")
        self._set(distances=checks.figures("distances", distances), floor=floor, coordinates=coordinates)

    def _check_size(self, periods: int, departments: int) -> None:
        check_size(departments, self.n_locations, periods)
        if departments > self.n_locations:
            raise InputError(
                f"flows has {departments} departments, but distances has only {self.n_locations} locations"
            )

    def _set_by_location(self, given: Mapping[str, Any]) -> None:
        locations = self.floor.names if given["locations"] is None and self.floor else given["locations"]
        self._set(locations=checks.names("locations", locations, self.n_locations, "L"))
        if (table := given["move_cost_table"]) is not None:
            shape = (self.n_periods, self.n_departments, self.n_locations, self.n_locations)
            table = checks.shaped("move_cost_table", table, shape, "T x N x M x M")
        self._set(move_cost_table=table, initial_layout=self._checked_today(given["initial_layout"]))
        self._set(allowed=MappingProxyType(self._checked_allowed(given["allowed"])))

    def _checked_today(self, given: Any) -> Array | None:
        if given is None:
            return None
        given = labels.layouts_by_position("initial_layout", given, names_of(self))
        shape = (self.n_departments,)
        meaning = "a location for each department"
        layout = checks.location_indices("initial_layout", given, shape, meaning, self.n_locations)
        for clash in clashes(self, 0, layout):
            raise InputError(f"initial_layout: {clash.sentence}")
        return layout

    def _checked_allowed(self, allowed: Any) -> dict[str, tuple[int, ...]]:
        checked = {}
        for name, place, places in self._by_department("allowed", allowed, "lists of locations"):
            if not checks.is_list(places):
                raise InputError(f"{place} must be a list of locations, not {brief(places)}")
            indices = checks.location_indices(place, places, (len(places),), "locations", self.n_locations)
            checked[name] = tuple(sorted(set(indices.tolist())))
        return checked

    def _unify_number_type(self) -> None:
        arrays = {key: array for key in _COST_KEYS if (array := getattr(self, key)) is not None}
        whole = all(array.dtype.kind == "i" for array in arrays.values())
        if not whole:
            self._set(**{key: array.astype(float, copy=False) for key, array in arrays.items()})
        check_ceiling(cost_ceiling(self), MAX_INTEGER_COST if whole else MAX_FRACTIONAL_COST)


def _from_arguments(arguments: dict[str, Any]) -> Instance:
    """Pickles of version 1.0 name this function."""
    return Instance(**arguments)


def names_of(instance: Instance) -> labels.Names:
    return {"departments": instance.departments, "periods": instance.periods, "locations": instance.locations}


def follow_from_geometry(instance: Instance) -> bool:
    """Whether the distances are those of the floor or the coordinates, so that a file need not hold them."""
    if instance.floor:
        return np.array_equal(instance.distances, instance.floor.distances(instance.metric))
    points = instance.coordinates
    return points is not None and np.array_equal(instance.distances, distances_between(points, instance.metric))


def clashes(instance: Instance, period: int, layout: Array) -> Iterator[Violation]:
    """A violation for each department whose location an earlier one has taken."""
    occupants: dict[int, str] = {}
    for name, location in zip(instance.departments, layout.tolist(), strict=True):
        first = occupants.setdefault(location, name)
        if first != name:
            place = f"location {location} ({brief(instance.locations[location])})"
            sentence = f"{brief(first)} and {brief(name)} both stand at {place}"
            yield Violation(Rule.OVERLAP, period, (first, name), sentence)


def move_costs(instance: Instance, period: Any, department: Any, origin: Any, destination: Any) -> Array:
    """The cost of moves into a period. The four indices broadcast against each other."""
    rate = instance.move_costs_per_distance[period, department]
    costs = instance.move_costs[period, department] + rate * instance.distances[origin, destination]
    if instance.move_cost_table is not None:
        costs = costs + instance.move_cost_table[period, department, origin, destination]
    return np.where(origin == destination, 0, costs)


def first_move_costs(instance: Instance, layout: Array) -> Array:
    """N x M: what each department pays to go from a layout to each location, into period 0."""
    return move_costs(instance, 0, np.arange(len(layout))[:, None], layout[:, None], np.arange(instance.n_locations))


def dearest_moves(instance: Instance) -> Array:
    """T x N: a cost, as a float, that no move of that department in that period exceeds."""
    dearest: Array = instance.move_costs + instance.move_costs_per_distance * float(instance.distances.max())
    return dearest if instance.move_cost_table is None else dearest + instance.move_cost_table.max(axis=(2, 3))


def cost_ceiling(instance: Instance) -> float:
    """A figure that no plan's cost exceeds."""
    with np.errstate(over="ignore", invalid="ignore"):
        return float(instance.flows.sum(dtype=float) * float(instance.distances.max()) + dearest_moves(instance).sum())


def is_integral(instance: Instance) -> bool:
    """Whether all the figures are whole. They share one number type, so the flows tell."""
    return bool(instance.flows.dtype.kind == "i")


def cost_step(instance: Instance) -> int:
    """A number that divides every plan's cost. It is for instances whose figures are whole."""
    flow, distance, fee, rate, table = (
        0 if (array := getattr(instance, key)) is None else int(np.gcd.reduce(array, axis=None)) for key in _COST_KEYS
    )
    return math.gcd(flow * distance, fee, rate * distance, table) or 1


def has_flat_moves(instance: Instance) -> bool:
    """Whether a move's cost is the same wherever it leads."""
    return instance.move_cost_table is None and not instance.move_costs_per_distance.any()


def allowed_mask(instance: Instance, *, dummies: bool = False) -> Array:
    """N x M: where each department may stand. M x M with `dummies`, which fill the spare locations and go anywhere."""
    mask = np.ones((instance.n_locations if dummies else instance.n_departments, instance.n_locations), dtype=bool)
    for department, name in enumerate(instance.departments):
        if name in instance.allowed:
            mask[department] = False
            mask[department, list(instance.allowed[name])] = True
    return mask


def separation_of(instance: Instance) -> Separation:
    return instance._separation


def spending_limits(instance: Instance) -> Array:
    """The most that may be spent on moves up to and including each period, in the instance's number type."""
    ceiling = _UNLIMITED if is_integral(instance) else np.inf
    if instance.budget is None:
        return np.full(instance.n_periods, ceiling)
    if is_integral(instance) and instance.budget.dtype.kind == "i":
        return np.array(np.minimum(np.cumsum(instance.budget.astype(object)), ceiling), dtype=np.int64)
    limits = np.cumsum(np.minimum(instance.budget, 1e300), dtype=float) * (1 + _BUDGET_TOLERANCE)
    return np.array(np.minimum(limits, ceiling), dtype=instance.flows.dtype)


def resting_plan(instance: Instance) -> Array:
    """A legal plan that moves only where the rules force it. They never change, so without one there is no plan."""
    return np.tile(instance._resting_layout, (instance.n_periods, 1))
