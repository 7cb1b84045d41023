"""Seeded instances. Their names start with 'gen-', so that nobody takes one for a published instance."""

import math
import re
from typing import Any, cast

import numpy as np

from dflp.data.halls.generators import in_a_hall, with_hall_features
from dflp.data.lines import Lines, checked_lines
from dflp.data.magnitudes import with_mixed_magnitudes
from dflp.problem import checks
from dflp.problem.apart import gaps_between
from dflp.problem.checks import Array
from dflp.problem.errors import InputError, brief
from dflp.problem.floor import Floor, make_floor
from dflp.problem.halls.instance import HallInstance
from dflp.problem.instance import Instance, dearest_moves
from dflp.problem.kinds import EitherInstance
from dflp.problem.limits import check_hall_size, check_size
from dflp.problem.plans import random_resting_plan
from dflp.problem.plant import require_instance

# The sets and the cross-checks draw on these kinds of flows.
KINDS = ("dense", "sparse")
FEATURES = (
    *("spare", "one-way", "diagonals", "fractional", "large", "period-costs"),
    *("per-distance", "move-table", "initial", "allowed", "budget", "mixed", "apart"),
)
# A move costs this share of one department's handling in one period. The published instances have 0.1 to 0.2.
_USUAL_MOVE_SHARE = 0.15
_WHOLE = "[0-9]{1,9}"
_DECIMAL = r"[0-9]{1,9}(?:\.[0-9]{1,30})?"
_NAME = re.compile(
    f"gen-(?P<kind>dense|sparse|lines)-n(?P<departments>{_WHOLE})-t(?P<periods>{_WHOLE})(?:-m(?P<move_cost>{_DECIMAL}))?"
    f"(?:-routes(?P<routes>{_WHOLE}))?(?:-strays(?P<strays>{_DECIMAL}))?(?:-change(?P<change>{_DECIMAL}))?"
    f"(?:-fill(?P<fill>{_DECIMAL}))?(?:-obstacles(?P<obstacles>{_WHOLE}))?(?:-aisles(?P<aisle_width>{_DECIMAL}))?"
    "(?P<rules>-rules)?-s(?P<seed>[0-9]{1,18})"
)


def generate(
    departments: int,
    periods: int,
    *,
    kind: str = "dense",
    move_cost: float = 1,
    floor: Any = None,
    seed: int = 0,
    routes: int | None = None,
    strays: float = 0,
    change: float = 0,
    fill: float | None = None,
    obstacles: int = 0,
    rules: bool = False,
    aisle_width: float | None = None,
) -> Any:
    """Make a seeded instance. Its name spells out the arguments, and `read` makes it again from that name.

    Parameters
    ----------
    departments
        The number of departments.
    periods
        The number of periods.
    kind
        'dense' has flows between all departments, and a few heavy ones that change from period to period.
        'sparse' has flows along product routings, whose demand rises and falls.
        'lines' has routes that walk from cell to cell of a `hidden_plan`.
    move_cost
        A factor on the move costs. At 1, rearranging pays now and then.
    floor
        The grid, such as '3x4'. By default, it is a compact one that holds the departments.
    seed
        The seed of the random numbers.
    routes
        For 'lines', the number of routes. By default, there is one for every two departments.
    strays
        For 'lines', the share of the routes' steps that lead beyond the neighbouring cells.
    change
        For 'lines', the share of the departments that trade places from one period to the next.
    fill
        If it is given, the departments get unequal areas, which take this share of a hall's free floor.
    obstacles
        The number of obstacles in that hall.
    rules
        Whether that hall gets a planner's rules: an aisle, pillars, zones, walls, machines that may not turn, a
        clearance for each department, and today's layout with its gaps.
    aisle_width
        If it is given, that hall's distances are driven along aisles of this width. A department's sides are about 10.

    Returns
    -------
    Instance or HallInstance
        It is a `HallInstance` if `fill` is given.

    Raises
    ------
    InputError
        If an argument is out of range, or does not go with the kind.

    Examples
    --------
    >>> generate(6, 3, seed=1).name
    'gen-dense-n6-t3-s1'
    """
    departments = checks.whole_number("departments", departments, 1)
    periods = checks.whole_number("periods", periods, 1)
    random = np.random.default_rng(checks.whole_number("seed", seed, 0))
    if kind not in (*KINDS, "lines"):
        raise InputError(f"kind must be one of {', '.join(KINDS)}, lines, not {brief(kind)}")
    lines = checked_lines(routes, strays, change)
    if kind != "lines" and lines != Lines():
        raise InputError(f"routes, strays and change are for the kind 'lines', not {kind!r}")
    if fill is not None:
        if floor is not None or kind == "lines":
            raise InputError("fill makes a hall, which takes neither a floor nor the kind 'lines'")
        check_hall_size(periods, departments)
        plant = generate(departments, periods, kind=kind, move_cost=move_cost, seed=seed)
        return in_a_hall(plant, fill, obstacles, seed, has_rules=bool(rules), aisle_width=aisle_width)
    if aisle_width is not None:
        raise InputError("aisles run through a hall; give fill too, such as 0.8")
    if rules:
        raise InputError("these rules are for a hall; give fill too, such as 0.8")
    if obstacles:
        raise InputError("obstacles stand in a hall; give fill too, such as 0.8")
    check_size(departments, departments, periods)
    grid = snug_floor(departments) if floor is None else make_floor(floor)
    check_size(departments, len(grid.cells), periods)
    distances = grid.distances("manhattan")
    if len(distances) < departments:
        raise InputError(f"the floor has only {len(distances)} locations for {departments} departments")
    if kind == "lines":
        flows = lines.plant(departments, periods, distances, random)[0]
    else:
        flows = (_dense_flows if kind == "dense" else _routed_flows)(departments, periods, random)
    usual = _USUAL_MOVE_SHARE * flows.sum() * distances.mean() / (departments * periods)
    costs = np.rint(checks.amount("move_cost", move_cost) * usual * random.uniform(0.65, 1.35, departments))
    dearness = "" if move_cost == 1 else f"-m{move_cost:g}"
    name = f"gen-{kind}-n{departments}-t{periods}{dearness}{lines.in_name}-s{seed}"
    return Instance(flows, move_costs=costs, floor=grid, name=name)


def generated(name: str) -> EitherInstance | None:
    """The instance that a name such as gen-dense-n15-t5-s1 spells out."""
    arguments = _arguments_in(name)
    return generate(**arguments) if arguments else None


def hidden_plan(instance: Instance) -> list[list[int]]:
    """The plan around which `generate` made a plant of production lines. Without strays and change, it is optimal.

    Parameters
    ----------
    instance
        What `generate` returned for the kind 'lines', unchanged.

    Returns
    -------
    list of list of int
        For each period, each department's location.

    Raises
    ------
    InputError
        If the instance is of any other kind.

    Examples
    --------
    Every load goes just one cell:

    >>> from dflp import evaluate
    >>> plant = generate(100, 3, kind="lines")
    >>> evaluate(plant, hidden_plan(plant)).cost == int(plant.flows.sum())
    True
    """
    require_instance(instance)
    given = _arguments_in(instance.name)
    if given and given["kind"] == "lines" and instance.floor:
        lines = checked_lines(given.get("routes"), given.get("strays", 0), given.get("change", 0))
        sizes = (instance.n_departments, instance.n_periods)
        random = np.random.default_rng(given["seed"])
        flows, plan = lines.plant(*sizes, instance.floor.distances("manhattan"), random)
        if np.array_equal(flows, instance.flows):
            return cast("list[list[int]]", plan.tolist())
    raise InputError(f"{brief(instance.name)} has no hidden plan: only a generated plant of the kind 'lines' has one")


def _arguments_in(name: str) -> dict[str, Any]:
    match = _NAME.fullmatch(name)
    parts = {key: text for key, text in match.groupdict().items() if text} if match else {}
    words = {key: parts.pop(key) for key in ("kind", "rules") if key in parts}
    return words | {key: int(text) if text.isdigit() else float(text) for key, text in parts.items()}


def snug_floor(locations: int) -> Floor:
    """A grid of exactly that many locations: a full rectangle unless that would be a long strip."""
    side = math.isqrt(locations)
    rows = next(rows for rows in range(side, 0, -1) if locations % rows == 0)
    if locations // rows <= 3 * rows:
        return Floor(rows, locations // rows)
    columns = -(-locations // side)
    return Floor(side, columns, blocked=tuple(divmod(cell, columns) for cell in range(locations, side * columns)))


def _dense_flows(departments: int, periods: int, random: np.random.Generator) -> Array:
    flows = np.empty((periods, departments, departments), dtype=np.int64)
    heavy = random.random(departments) < 0.25
    for period in range(periods):
        heavy = np.where(random.random(departments) < 0.6, random.random(departments) < 0.25, heavy)
        pull = random.uniform(1, 2.5, departments) * np.where(heavy, 4, 1)
        flows[period] = np.rint(random.uniform(4, 30, (departments, departments)) * pull)
        np.fill_diagonal(flows[period], 0)
    return flows


def _routed_flows(departments: int, periods: int, random: np.random.Generator) -> Array:
    flows = np.zeros((periods, departments, departments), dtype=np.int64)
    for _ in range(max(3, departments)):
        route = random.permutation(departments)[: random.integers(3, 7)]
        peak = random.uniform(-1, periods)
        life = random.uniform(0.7, 2.5)
        demand = random.uniform(30, 200) * np.exp(-(((np.arange(periods) - peak) / life) ** 2))
        flows[:, route[:-1], route[1:]] += np.rint(demand).astype(np.int64)[:, None]
    return flows


def with_features(instance: Instance, features: set[str], seed: int) -> Instance:
    """The plant with some of FEATURES drawn at random. It always has a feasible plan."""
    random = np.random.default_rng([seed, 1])
    if "spare" in features:
        instance = instance.replace(floor=snug_floor(instance.n_locations + int(random.integers(1, 3))))
    instance = instance.replace(**_varied_figures(instance, features, random))
    name = "-".join([instance.name, *(feature for feature in FEATURES if feature in features)])
    instance = instance.replace(name=name, **_varied_rules(instance, features, random))
    instance = with_mixed_magnitudes(instance, random) if "mixed" in features else instance
    return instance.replace(apart=_drawn_apart(instance, random)) if "apart" in features else instance


def _drawn_apart(instance: Instance, random: np.random.Generator) -> list[tuple[str, str, Any]]:
    """Some pairs must be as far apart as they are in one legal layout, which is often the most that can be had."""
    layout = random_resting_plan(instance, random)[0]
    names = instance.departments
    gaps = gaps_between(instance.distances)[np.ix_(layout, layout)]
    pairs = np.argwhere(np.triu(gaps >= np.median(gaps), 1))
    return [(names[i], names[k], gaps[i, k]) for i, k in random.permutation(pairs)[: random.integers(len(names)) + 1]]


def _varied_figures(instance: Instance, features: set[str], random: np.random.Generator) -> dict[str, Any]:
    periods = instance.n_periods
    departments = instance.n_departments
    size = instance.n_locations
    figures = {key: getattr(instance, key).copy() for key in ("flows", "distances", "move_costs")}
    usual = int(instance.move_costs.mean()) + 2
    if "one-way" in features:
        figures["distances"] += random.integers(0, 3, (size, size)) * (1 - np.eye(size, dtype=int))
    if "diagonals" in features:
        figures["distances"] += np.diag(random.integers(0, 4, size))
        figures["flows"] += random.integers(0, 60, (periods, departments, 1)) * np.eye(departments, dtype=int)
    if "period-costs" in features:
        figures["move_costs"] = random.integers(0, 2 * usual, (periods, departments))
    if "per-distance" in features:
        figures["move_costs_per_distance"] = random.integers(0, usual, (periods, departments))
    if "move-table" in features:
        figures["move_cost_table"] = random.integers(0, usual, (periods, departments, size, size))
    if "large" in features:
        for key in figures.keys() - {"distances"}:
            figures[key] = figures[key] * 1_000_003
    if "fractional" in features:
        for key in sorted(figures):
            figures[key] = figures[key] * (0.37 if key == "distances" else random.uniform(0.3, 0.4, figures[key].shape))
    return figures


def _varied_rules(instance: Instance, features: set[str], random: np.random.Generator) -> dict[str, Any]:
    departments = instance.n_departments
    size = instance.n_locations
    rules: dict[str, Any] = {}
    layout = random.permutation(size)[:departments]
    if "allowed" in features:
        chosen = random.permutation(departments)[: max(1, departments // 2)]
        rules["allowed"] = {
            instance.departments[i]: [layout[i], *random.permutation(size)[: random.integers(size)]] for i in chosen
        }
    if "initial" in features:
        # Without a budget, today's layout may well break the restrictions.
        rules["initial_layout"] = layout if "budget" in features else random.permutation(size)[:departments]
    if "budget" in features:
        rules["budget"] = np.rint(dearest_moves(instance).mean() * random.uniform(0, 2.5, instance.n_periods))
    return rules


def small_instance(seed: int, sizes: tuple[int, int] = (2, 5), *, plain: bool = False, mixed: bool = False) -> Instance:
    """An instance for cross-checks. Consecutive seeds go through all the features, each together with others.

    `mixed` gives every seed figures of very different size.
    """
    fewest, most = sizes
    random = np.random.default_rng([seed, 2])
    departments = int(random.integers(fewest, most + 1))
    periods = int(random.integers(2 if plain else 1, 6 if plain else 5))
    features = set() if plain else _drawn_features(seed, random, mixed=mixed)
    if "spare" in features:
        departments = max(fewest, min(departments, most - 1))
    plant = generate(
        departments, periods, kind=KINDS[seed % 2], move_cost=float(random.choice([0.2, 0.5, 1, 3])), seed=seed
    )
    return with_features(plant, features, seed)


def small_hall(seed: int, sizes: tuple[int, int] = (2, 4), *, plain: bool = False) -> HallInstance:
    """A hall for cross-checks. The more departments, the fewer periods, so that HiGHS can prove it."""
    fewest, most = sizes
    random = np.random.default_rng([seed, 3])
    departments = int(random.integers(fewest, most + 1))
    periods = int(random.integers(max(6 - departments, 1))) + 1
    fill = float(random.choice([0.5, 0.65, 0.8, 1]))
    dearness = float(random.choice([0.2, 0.5, 1, 3]))
    plant = generate(departments, min(periods, 3), kind=KINDS[seed % 2], move_cost=dearness, seed=seed)
    return in_a_hall(plant, fill, 0, seed) if plain else with_hall_features(plant, fill, seed)


def _drawn_features(seed: int, random: np.random.Generator, *, mixed: bool) -> set[str]:
    """Mixed magnitudes come with every third seed, and often with a budget, because they do most harm there."""
    usual = [feature for feature in FEATURES if feature not in ("mixed", "apart")]
    features = {feature for feature in usual if random.random() < 0.2} | {usual[seed % len(usual)]}
    if mixed or seed % 3 == 2:
        features |= {"mixed", "budget"} if random.random() < 0.5 else {"mixed"}
    return features | {"apart"} if seed % 5 == 4 else features
