"""Exact linearizations of the quadratic model. docs/exact.md states them."""
# ruff: noqa: E741, N806 (the paper's letters)

import math
from collections.abc import Callable
from itertools import combinations, permutations, product
from typing import Any

import numpy as np
import pyomo.environ as pyo

from dflp.models.bounds.static.gilmore_lawler import least_outgoing_costs, off_diagonal
from dflp.models.mip.program import Parts, Tick
from dflp.models.mip.quadratic import (
    Model,
    add_budget,
    add_move_variables,
    assignment_model,
    rule_out_unaffordable,
    stood_at,
)
from dflp.problem.checks import Array
from dflp.problem.instance import Instance, has_flat_moves, is_integral
from dflp.problem.symmetry import instance_mirrors

Moves = Callable[[int, int], Any]  # 1 if department i moves into period t

# Up to this many locations, the RLT form also links the pairs of successive periods. Beyond, that is too large.
_MOST_LINKED_LOCATIONS = 8
# Where flows times distances span more steps than this, the compact form proves nothing in HiGHS's tolerances.
_WIDEST_COMPACT = 10**7


def linear_model(instance: Instance, formulation: str, tick: Tick = lambda: None) -> Model:
    """The parts that only serve the linearization stand in a block, which leaves their names to the user."""
    model = assignment_model(instance)
    block = pyo.Block()
    model.linearization = block
    if has_flat_moves(instance):
        moves = _add_flat_moves(model, block, instance)
    else:
        add_move_variables(model, instance, pyo.UnitInterval)
        moves = _link_moves(model, block, instance)
    add_budget(model, instance)
    model.cost = pyo.Objective(expr=_linear_cost(model, block, instance, formulation, moves, tick))
    return model


def parts_of(model: Model, instance: Instance, formulation: str) -> Parts:
    """The parts of a model that `linear_model` made."""
    moves = model.arrives if has_flat_moves(instance) else model.Y
    return _parts(model, model.linearization, formulation, model.cost.expr, moves, active_constraints(model))


def linearization_beside(quadratic: Model, instance: Instance, formulation: str, rules: list[Any], tick: Tick) -> Parts:
    """Parts that price the quadratic model's plans under these rules. The model is left as it is."""
    block = pyo.ConcreteModel()
    cost = _linear_cost(quadratic, block, instance, formulation, _link_moves(quadratic, block, instance), tick)
    return _parts(quadratic, block, formulation, cost, quadratic.Y, [*rules, *active_constraints(block)])


def _parts(model: Model, block: Model, formulation: str, cost: Any, moves: Any, constraints: list[Any]) -> Parts:
    rules: list[Any] = []
    pricing: list[Any] = []
    for constraint in constraints:
        (pricing if constraint.parent_block() is block.handling else rules).append(constraint)
    switches = [moves, block.handling.Z] if formulation == "rlt" else [moves]
    return Parts(formulation, cost, model.X, switches, rules, pricing)


def active_constraints(model: Model) -> list[Any]:
    return list(model.component_data_objects(pyo.Constraint, active=True))


def _add_flat_moves(model: Model, block: Model, instance: Instance) -> Moves:
    """arrives[i, j, t] is 1 when department i moves into j; where it came from does not matter."""
    X = model.X
    fees = instance.move_costs.tolist()
    places = list(product(model.departments, model.locations))
    arrives = pyo.Var(model.departments, model.locations, model.move_periods, domain=pyo.UnitInterval)
    model.arrives = arrives
    block.arrival = pyo.ConstraintList()
    for (i, j, t), arrival in arrives.items():
        block.arrival.add(arrival >= X[i, j, t] - stood_at(model, instance, i, j, t))
        block.arrival.add(arrival <= X[i, j, t])
        block.arrival.add(arrival <= 1 - stood_at(model, instance, i, j, t))
    for t in model.move_periods:
        rule_out_unaffordable(arrives, instance, t, np.repeat(instance.move_costs[t, :, None], len(model.locations), 1))
    model.rearrangement = pyo.Expression(
        model.move_periods,
        rule=lambda _, t: pyo.quicksum(
            fees[t][i] * arrives[i, j, t] for i, j in places if fees[t][i] and arrives[i, j, t].ub
        ),
    )
    return lambda i, t: sum(arrives[i, j, t] for j in model.locations)


def _link_moves(model: Model, block: Model, instance: Instance) -> Moves:
    """Equation 4 as a flow: each department leaves where it stood, and reaches where it stands."""
    Y = model.Y
    places = (model.departments, model.locations, model.move_periods)
    block.leaves = pyo.Constraint(
        *places,
        rule=lambda _, i, j, t: sum(Y[i, j, l, t] for l in model.locations) == stood_at(model, instance, i, j, t),
    )
    block.reaches = pyo.Constraint(
        *places, rule=lambda _, i, l, t: sum(Y[i, j, l, t] for j in model.locations) == model.X[i, l, t]
    )
    return lambda i, t: 1 - sum(Y[i, j, j, t] for j in model.locations)


def _linear_cost(model: Model, block: Model, instance: Instance, formulation: str, moves: Moves, tick: Tick) -> Any:
    handling = pyo.Block()
    block.handling = handling
    between = (_rlt_handling if formulation == "rlt" else _compact_handling)(model, handling, instance, tick)
    if formulation == "rlt" and instance.n_locations <= _MOST_LINKED_LOCATIONS:
        _link_pairs_in_time(model, handling, moves, tick)
    within = np.einsum("tii,jj->ijt", instance.flows, instance.distances)
    within_departments = pyo.quicksum(
        within[i, j, t].item() * model.X[i, j, t] for i, j, t in np.argwhere(within).tolist()
    )
    return pyo.quicksum(model.rearrangement.values()) + within_departments + between


def _rlt_handling(model: Model, block: Model, instance: Instance, tick: Tick) -> Any:
    """Level-1 RLT (Adams and Johnson): Z[i, j, k, l, t] stands for X[i, j, t] * X[k, l, t], with i < k."""
    X = model.X
    flow = instance.flows.tolist()
    distance = instance.distances.tolist()
    Z = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
    block.Z = Z
    block.products = pyo.ConstraintList()
    is_full = instance.n_departments == instance.n_locations
    terms = []

    def both(i: int, j: int, k: int, l: int, t: int) -> Any:
        return Z[i, j, k, l, t] if i < k else Z[k, l, i, j, t]

    for t, i, j in product(model.periods, model.departments, model.locations):
        tick()
        others = [k for k in model.departments if k != i]
        elsewhere = [l for l in model.locations if l != j]
        # This is equation 2 times X[i, j, t].
        for k in others:
            block.products.add(pyo.quicksum(both(i, j, k, l, t) for l in elsewhere) - X[i, j, t] == 0)
        # This is equation 3 times X[i, j, t].
        if others:
            for l in elsewhere:
                surplus = pyo.quicksum(both(i, j, k, l, t) for k in others) - X[i, j, t]
                block.products.add(surplus == 0 if is_full else surplus <= 0)
        costs = (
            (flow[t][i][k] * distance[j][l] + flow[t][k][i] * distance[l][j], k, l)
            for k in others[i:]
            for l in elsewhere
        )
        terms += [cost * Z[i, j, k, l, t] for cost, k, l in costs if cost]
    return pyo.quicksum(terms)


def _link_pairs_in_time(model: Model, block: Model, moves: Moves, tick: Tick) -> None:
    """Two departments take a new pair of locations only if one of them moves.

    Without this, the relaxation mixes mirror images so that X stands still while the layouts behind it change for free.
    """
    Z = block.Z
    new_pair = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
    block.new_pair = new_pair
    block.new_pairs = pyo.ConstraintList()
    places = list(permutations(model.locations, 2))
    for t, (i, k) in product(list(model.periods)[1:], combinations(model.departments, 2)):
        tick()
        for j, l in places:
            block.new_pairs.add(new_pair[i, j, k, l, t] >= Z[i, j, k, l, t] - Z[i, j, k, l, t - 1])
        block.new_pairs.add(sum(new_pair[i, j, k, l, t] for j, l in places) <= moves(i, t) + moves(k, t))


def _compact_handling(model: Model, block: Model, instance: Instance, tick: Tick) -> Any:
    """Xia and Yuan: department i at j pays its least outgoing cost, plus an excess that a big M switches on."""
    X = model.X
    places = (model.departments, model.locations, model.periods)
    # way[k, j, t] is the distance from location j to department k.
    way = pyo.Var(*places, domain=pyo.NonNegativeReals)
    block.way = way
    excess = pyo.Var(*places, domain=pyo.NonNegativeReals)
    block.excess = excess
    block.ways = pyo.Constraint(*places)
    block.excesses = pyo.Constraint(*places)
    terms = []
    # Rows of very large or very small figures would drown in the solver's absolute tolerances.
    flow_unit = _unit_of(instance.flows)
    distance_unit = _unit_of(instance.distances)
    distances = instance.distances / distance_unit * (1 - np.eye(instance.n_locations))
    unit = flow_unit * distance_unit
    for t in model.periods:
        flows = instance.flows[t] / flow_unit * (1 - np.eye(instance.n_departments))
        least = least_outgoing_costs(flows, distances).tolist()
        most = _most_outgoing_costs(flows, distances).tolist()
        for i, j in product(model.departments, model.locations):
            tick()
            lengths = pyo.quicksum(d * X[i, l, t] for l, d in enumerate(distances[j].tolist()) if d)
            block.ways[i, j, t] = way[i, j, t] == lengths
            outgoing = pyo.quicksum(f * way[k, j, t] for k, f in enumerate(flows[i].tolist()) if f)
            covered = least[i][j] * X[i, j, t] + most[i][j] * (1 - X[i, j, t])
            block.excesses[i, j, t] = excess[i, j, t] >= outgoing - covered
            terms += [unit * least[i][j] * X[i, j, t], unit * excess[i, j, t]]
    return pyo.quicksum(terms)


def fill_in_compact(block: Model) -> None:
    """Give the compact form's variables the least values that X allows, so that the objective is the plan's cost."""
    handling = block.handling
    for variables, rows in ((handling.way, handling.ways), (handling.excess, handling.excesses)):
        for index, variable in variables.items():
            variable.value = 0
            variable.value = max(-rows[index].slack(), 0)


def is_too_wide_for_compact(instance: Instance) -> bool:
    """Its rows hold flows and distances, so HiGHS's tolerances must not hide the finest step in their products."""
    whole = is_integral(instance)
    return _in_finest_steps(instance.flows, whole) * _in_finest_steps(instance.distances, whole) > _WIDEST_COMPACT


def _in_finest_steps(tables: Array, whole: bool) -> float:
    """The largest figure off the diagonal. A fractional step is the least figure, or the usual gap between two."""
    figures = np.union1d(tables[..., ~np.eye(tables.shape[-1], dtype=bool)], [0])
    if len(figures) == 1:
        return 1
    gaps = np.diff(figures)
    step = np.gcd.reduce(figures) if whole else min(gaps[0], np.median(gaps[gaps > 1e-14 * figures[1:]]))
    return float(figures[-1] / step)


def _unit_of(figures: Array) -> float:
    """A power of two, so that dividing by it rounds nothing."""
    largest = float(figures.max())
    return 1.0 if largest == 0 or 1 <= largest <= 2**12 else 2.0 ** (math.frexp(largest)[1] - 8)


def _most_outgoing_costs(flows: Array, distances: Array) -> Array:
    ranked_flows = np.sort(off_diagonal(flows))[:, ::-1]
    return np.asarray(ranked_flows @ np.sort(distances)[:, ::-1][:, : len(flows) - 1].T)


def break_symmetry(model: Model, instance: Instance) -> None:
    """Keep at least one of each set of mirror-image plans: the one whose busiest departments stand lowest.

    In one period the busiest department takes the lowest location of its orbit. Under the mirrors
    that leave it there, so does the second busiest.
    """
    mirrors = instance_mirrors(instance)
    t, order = _anchor(instance)
    model.symmetry = pyo.ConstraintList()
    for j in model.locations:
        if mirrors[:, j].min() < j:
            model.X[order[0], j, t].setub(0)
        elif len(order) > 1 and (
            higher := np.flatnonzero(mirrors[mirrors[:, j] == j].min(axis=0) < mirrors[0]).tolist()
        ):
            model.symmetry.add(model.X[order[0], j, t] + sum(model.X[order[1], l, t] for l in higher) <= 1)


def surviving_image(instance: Instance, plan: Array) -> Array:
    """The mirror image of a plan that `break_symmetry` keeps."""
    t, order = _anchor(instance)
    return np.asarray(min(instance_mirrors(instance)[:, plan], key=lambda image: image[t, order].tolist()))


def _anchor(instance: Instance) -> tuple[int, list[int]]:
    """The middle period, and its departments from the busiest down."""
    t = instance.n_periods // 2
    return t, np.argsort(-(instance.flows[t] + instance.flows[t].T).sum(axis=1), kind="stable").tolist()
