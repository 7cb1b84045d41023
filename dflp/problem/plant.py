"""What every instance has, whatever its floor: departments, periods, flows, move costs and a budget."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from dflp.problem import checks
from dflp.problem.apart import Apart, checked_apart
from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError, InputError, TooLargeError, brief, suggestion
from dflp.problem.violations import Violation

# A traceback lists this many of a plan's violations. The error itself holds them all.
_MOST_IN_A_TRACEBACK = 20


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Plant:
    """The base of `Instance` and `HallInstance`. Both are immutable, and checked when they are made."""

    # The arguments of the constructor, which are also the keys of the instance file.
    _KEYS: ClassVar[tuple[str, ...]]
    # The texts that two equal instances share, beside their figures.
    _NAMES: ClassVar[tuple[str, ...]] = ("name", "departments", "periods", "currency", "length_unit")
    # The arguments that have an entry for each period.
    _BY_PERIOD: ClassVar[tuple[str, ...]] = ("periods", "flows", "move_costs", "move_costs_per_distance", "budget")

    flows: Array  # T x N x N
    move_costs: Array  # T x N
    move_costs_per_distance: Array  # T x N
    budget: Array | None  # T
    name: str
    departments: tuple[str, ...]
    periods: tuple[str, ...]
    metric: str
    apart: Apart
    ratings: Array | None  # N x N: the part of each period's flows that stands for closeness, and not for material
    currency: str
    length_unit: str

    @property
    def n_departments(self) -> int:
        """N, the number of departments."""
        return int(self.flows.shape[1])

    @property
    def n_periods(self) -> int:
        """T, the number of periods."""
        return len(self.flows)

    def window(self, start: int, stop: int | None = None, *, initial_layout: Any = None, unspent: float = 0) -> Self:
        """Make an instance of some of the periods, as for a rolling horizon.

        Parameters
        ----------
        start
            The first period, counted from 0.
        stop
            The period after the last. By default, or if there are fewer periods, the window runs to the end.
        initial_layout
            The layout before `start`, which becomes today's. Without it, a window from period 0 keeps this instance's,
            and a later one gets its first layout free of charge.
        unspent
            Money that is left from the budgets before `start`. It joins the window's first budget, if there is one.

        Returns
        -------
        Instance or HallInstance
            A checked copy, with the same rules. This instance stays as it is.

        Raises
        ------
        InputError, InfeasibleError
            If the window has no period, and as for a new instance.
        """
        if checks.whole_number("start", start, 0) >= self.n_periods:
            raise InputError(f"start is {start}, but the periods run from 0 to {self.n_periods - 1}")
        periods = slice(start, None if stop is None else checks.whole_number("stop", stop, start + 1))
        checks.amount("unspent", unspent)

        arguments = self._window_arguments(periods)
        if start or initial_layout is not None:
            arguments["initial_layout"] = initial_layout
        if arguments["budget"] is not None:
            first, *later = arguments["budget"].tolist()
            arguments["budget"] = [first + unspent, *later]
        return type(self)(**arguments)

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self) or any(getattr(self, key) != getattr(other, key) for key in self._NAMES):
            return False
        is_rated_alike = np.array_equal(np.asarray(self.ratings), np.asarray(other.ratings))
        return is_rated_alike and fingerprint(self) == fingerprint(other)

    def __hash__(self) -> int:
        return hash(fingerprint(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_arguments, (type(self), self._arguments())

    @property
    def _fingerprint(self) -> str:
        raise NotImplementedError

    def _arguments(self) -> dict[str, Any]:
        values = {key: getattr(self, key) for key in self._KEYS}
        return {key: dict(value) if isinstance(value, Mapping) else value for key, value in values.items()}

    def _window_arguments(self, periods: slice) -> dict[str, Any]:
        arguments = self._arguments()
        return arguments | {key: arguments[key][periods] for key in self._BY_PERIOD if arguments[key] is not None}

    def _set(self, **values: Any) -> None:
        """Set attributes of this frozen object. Arrays become read-only."""
        for key, value in values.items():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
            object.__setattr__(self, key, value)

    def _set_texts(self, **texts: Any) -> None:
        self._set(**{key: checks.text(key, "" if text is None else text) for key, text in texts.items()})

    def _set_metric(self, metric: Any, known: tuple[str, ...]) -> None:
        if metric is not None and (not isinstance(metric, str) or metric not in known):
            raise InputError(f"metric must be one of {', '.join(known)}, not {brief(metric)}")
        self._set(metric=metric or "manhattan")

    def _set_flows(self, given: Mapping[str, Any]) -> None:
        """Set the flows and the names along their axes. The caller has checked their size."""
        self._set(flows=checks.figures("flows", given["flows"]))
        self._set(
            departments=checks.names("departments", given["departments"], self.n_departments, "D"),
            periods=checks.names("periods", given["periods"], self.n_periods, ""),
        )

    def _set_terms(self, given: Mapping[str, Any], apart: Any) -> None:
        """Set the move costs, the budget, the pairs to keep apart and the ratings."""
        self._set(**{key: self._for_each(key, given[key]) for key in ("move_costs", "move_costs_per_distance")})
        if (budget := given["budget"]) is not None:
            budget = checks.shaped("budget", budget, (self.n_periods,), "a figure for each period")
        self._set(budget=budget, apart=checked_apart(apart, self.departments))
        self._set(ratings=self._checked_ratings(given["ratings"]))

    def _for_each(self, key: str, value: Any) -> Array:
        """Make a T x N table from one figure for all, one for each department, or one for each period too."""
        periods = self.n_periods
        departments = self.n_departments
        figures = checks.figures(key, 0 if value is None else value)
        if figures.shape not in ((), (departments,), (periods, departments)):
            wanted = f"one number, {departments} numbers or {periods} x {departments}"
            raise InputError(f"{key} must be {wanted}, not {checks.shape_text(figures.shape)}")
        return np.broadcast_to(figures, (periods, departments)).copy()

    def _by_department(self, key: str, given: Any, meaning: str) -> Iterable[tuple[str, str, Any]]:
        """The name, place and value of each entry of a mapping, in the departments' order."""
        if given is not None and not isinstance(given, Mapping):
            raise InputError(f"{key} must map department names to {meaning}")
        entries = {str(name): (f"{key}[{brief(name)}]", value) for name, value in (given or {}).items()}
        for name, (place, _) in entries.items():
            if name not in self.departments:
                raise InputError(f"{place}: there is no such department.{suggestion(name, self.departments)}")
        return [(name, *entries[name]) for name in self.departments if name in entries]

    def _checked_ratings(self, ratings: Any) -> Array | None:
        if ratings is None:
            return None
        table = checks.shaped("ratings", ratings, self.flows.shape[1:], "N x N")
        for i, k in np.argwhere(table > self.flows.min(axis=0)):
            raise InputError(f"ratings[{i}][{k}] is more than that flow in some period, though it is a part of it")
        return table if table.any() else None


def _from_arguments(kind: Any, arguments: dict[str, Any]) -> Any:
    """Pickles name this function, so it must stay in this module."""
    return kind(**arguments)


def shape_of_flows(flows: Any) -> tuple[int, int]:
    """The numbers of periods and of departments, found before anything is allocated."""
    shape = checks.claimed_shape("flows", flows)
    if len(shape) != 3 or shape[1] != shape[2] or 0 in shape:
        raise InputError(f"flows must be T x N x N (a square table for each period), not {checks.shape_text(shape)}")
    return shape[0], shape[1]


def check_ceiling(ceiling: float, limit: float) -> None:
    """Refuse figures under which a plan's cost could overflow."""
    if not ceiling <= limit:
        raise TooLargeError(
            f"the figures are too large: a plan could cost {ceiling:.3g}, and the limit is {limit:.3g}. "
            "Give flows, distances or move costs in larger units"
        )


def digest_of(head: bytes, arrays: Mapping[str, Array | None], tail: bytes = b"") -> str:
    """A short digest that is the same on every machine. Stored results hold it, so it must never change."""
    digest = hashlib.sha256(head)
    for key, array in arrays.items():
        if array is not None:
            portable = (array + 0).astype(f"<{array.dtype.kind}8")  # Adding 0 turns -0.0 into 0.0.
            digest.update(f"{key}{array.shape}".encode() + portable.tobytes())
    digest.update(tail)
    return digest.hexdigest()[:16]


def fingerprint(instance: Plant) -> str:
    """A digest of the figures and rules, which ties a stored result to its instance. Names do not count."""
    return instance._fingerprint


def material_flows(instance: Plant) -> Array:
    """The flows without the part that stands for closeness ratings."""
    return instance.flows if instance.ratings is None else np.asarray(instance.flows - instance.ratings)


def require_instance(value: object) -> None:
    if not isinstance(value, Plant):
        raise InputError(f"expected an Instance, not {brief(value)}; dflp.read() makes one from a file")


def violation_words(instance: Plant, violation: Violation) -> str:
    """The violation's sentence, after the place in the plan where it lies."""
    period = violation.period
    return f"layouts[{period}] (period {brief(instance.periods[period])}): {violation.sentence}"


def refuse_violations(instance: Plant, violations: Iterable[Violation]) -> None:
    """Raise an InfeasibleError that holds all the violations, if there are any."""
    found = tuple(violations)
    if not found:
        return
    error = InfeasibleError(violation_words(instance, found[0]))
    error.violations = found
    for violation in found[1:_MOST_IN_A_TRACEBACK]:
        error.add_note(violation_words(instance, violation))
    raise error
