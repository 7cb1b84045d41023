"""Exact linearizations of the quadratic model. docs/exact.md states them."""
# ruff: noqa: E741, N806 (the paper's letters)

import math
from collections.abc import Callable
from itertools import combinations, permutations, product
from typing import Any

import numpy as np
import pyomo.environ as pyo

from dflp.models.gilmore_lawler import least_outgoing_costs, off_diagonal
from dflp.models.quadratic import Model, add_budget, add_move_variables, assignment_model, stood_at
from dflp.problem.checks import Array
from dflp.problem.instance import Instance, has_flat_moves
from dflp.problem.symmetry import instance_mirrors

Tick = Callable[[], None]  # called now and then while a model is built; it may raise to give up

_MOST_LINKED_LOCATIONS = 8


def linear_model(instance: Instance, formulation: str, tick: Tick = lambda: None) -> Model:
    model = assignment_model(instance)
    if has_flat_moves(instance):
        _add_flat_moves(model, instance)
    else:
        add_move_variables(model, instance, pyo.UnitInterval)
        _link_moves(model, instance)
    add_budget(model, instance)
    _add_objective(model, instance, formulation, tick)
    return model


def linearized(quadratic: Model, instance: Instance, formulation: str, tick: Tick) -> Model:
    """A linear copy of a quadratic model, with whatever constraints the user has added."""
    model = quadratic.clone()
    model.del_component(model.cost)
    model.del_component(model.move_definition)
    model.Y.domain = pyo.UnitInterval
    _link_moves(model, instance)
    _add_objective(model, instance, formulation, tick)
    return model


def _add_flat_moves(model: Model, instance: Instance) -> None:
    """arrives[i, j, t] is 1 when department i moves into j; where it came from does not matter."""
    arrives = model.arrives = pyo.Var(model.departments, model.locations, model.move_periods, domain=pyo.UnitInterval)
    model.arrival = pyo.Constraint(
        arrives.index_set(),
        rule=lambda _, i, j, t: arrives[i, j, t] >= model.X[i, j, t] - stood_at(model, instance, i, j, t),
    )
    fees, places = instance.move_costs.tolist(), list(product(model.departments, model.locations))
    model.rearrangement = pyo.Expression(
        model.move_periods,
        rule=lambda _, t: pyo.quicksum(fees[t][i] * arrives[i, j, t] for i, j in places if fees[t][i]),
    )


def _link_moves(model: Model, instance: Instance) -> None:
    """Equation 4 as a flow: each department leaves where it stood, and reaches where it stands."""
    Y, places = model.Y, (model.departments, model.locations, model.move_periods)
    model.leaves = pyo.Constraint(
        *places,
        rule=lambda _, i, j, t: sum(Y[i, j, l, t] for l in model.locations) == stood_at(model, instance, i, j, t),
    )
    model.reaches = pyo.Constraint(
        *places, rule=lambda _, i, l, t: sum(Y[i, j, l, t] for j in model.locations) == model.X[i, l, t]
    )


def _add_objective(model: Model, instance: Instance, formulation: str, tick: Tick) -> None:
    between = (_rlt_handling if formulation == "rlt" else _compact_handling)(model, instance, tick)
    within = np.einsum("tii,jj->ijt", instance.flows, instance.distances)
    own = pyo.quicksum(within[i, j, t].item() * model.X[i, j, t] for i, j, t in np.argwhere(within).tolist())
    model.cost = pyo.Objective(expr=pyo.quicksum(model.rearrangement.values()) + own + between)


def _rlt_handling(model: Model, instance: Instance, tick: Tick) -> Any:
    """Level-1 RLT (Adams and Johnson): Z[i, j, k, l, t] stands for X[i, j, t] * X[k, l, t], with i < k."""
    X, flow, distance = model.X, instance.flows.tolist(), instance.distances.tolist()
    Z = model.Z = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
    model.products = pyo.ConstraintList()
    is_full, terms = instance.n_departments == instance.n_locations, []

    def both(i: int, j: int, k: int, l: int, t: int) -> Any:
        return Z[i, j, k, l, t] if i < k else Z[k, l, i, j, t]

    for t, i, j in product(model.periods, model.departments, model.locations):
        tick()
        others, elsewhere = [k for k in model.departments if k != i], [l for l in model.locations if l != j]
        for k in others:  # equation 2 times X[i, j, t]
            model.products.add(pyo.quicksum(both(i, j, k, l, t) for l in elsewhere) == X[i, j, t])
        for l in elsewhere if others else ():  # equation 3 times X[i, j, t]
            taken = pyo.quicksum(both(i, j, k, l, t) for k in others)
            model.products.add(taken == X[i, j, t] if is_full else taken <= X[i, j, t])
        costs = (
            (flow[t][i][k] * distance[j][l] + flow[t][k][i] * distance[l][j], k, l)
            for k in others[i:]
            for l in elsewhere
        )
        terms += [cost * Z[i, j, k, l, t] for cost, k, l in costs if cost]
    if instance.n_locations <= _MOST_LINKED_LOCATIONS:
        _link_pairs_in_time(model, tick)
    return pyo.quicksum(terms)


def _link_pairs_in_time(model: Model, tick: Tick) -> None:
    """Two departments take a new pair of locations only if one of them moves.

    Without this, the relaxation mixes mirror images so that X stands still while the layouts behind it change for free.
    """
    Z, new_pair = model.Z, pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
    model.new_pair, model.new_pairs = new_pair, pyo.ConstraintList()
    places = list(permutations(model.locations, 2))

    def moves(i: int, t: int) -> Any:
        if hasattr(model, "Y"):
            return 1 - sum(model.Y[i, j, j, t] for j in model.locations)
        return sum(model.arrives[i, j, t] for j in model.locations)

    for t, (i, k) in product(list(model.periods)[1:], combinations(model.departments, 2)):
        tick()
        for j, l in places:
            model.new_pairs.add(new_pair[i, j, k, l, t] >= Z[i, j, k, l, t] - Z[i, j, k, l, t - 1])
        model.new_pairs.add(sum(new_pair[i, j, k, l, t] for j, l in places) <= moves(i, t) + moves(k, t))


def _compact_handling(model: Model, instance: Instance, tick: Tick) -> Any:
    """Xia and Yuan: department i at j pays its least outgoing cost, plus an excess that a big M switches on."""
    X, places = model.X, (model.departments, model.locations, model.periods)
    model.way = pyo.Var(*places, domain=pyo.NonNegativeReals)  # [k, j, t]: from location j to department k
    model.excess = pyo.Var(*places, domain=pyo.NonNegativeReals)
    model.ways, model.excesses, terms = pyo.ConstraintList(), pyo.ConstraintList(), []
    # Rows of very large or very small figures would drown in the solver's absolute tolerances.
    flow_unit, distance_unit = _unit_of(instance.flows), _unit_of(instance.distances)
    distances, unit = instance.distances / distance_unit * (1 - np.eye(instance.n_locations)), flow_unit * distance_unit
    for t in model.periods:
        flows = instance.flows[t] / flow_unit * (1 - np.eye(instance.n_departments))
        least, most = least_outgoing_costs(flows, distances).tolist(), _most_outgoing_costs(flows, distances).tolist()
        for i, j in product(model.departments, model.locations):
            tick()
            model.ways.add(
                model.way[i, j, t] == pyo.quicksum(d * X[i, l, t] for l, d in enumerate(distances[j].tolist()) if d)
            )
            outgoing = pyo.quicksum(f * model.way[k, j, t] for k, f in enumerate(flows[i].tolist()) if f)
            model.excesses.add(
                model.excess[i, j, t] >= outgoing - least[i][j] * X[i, j, t] - most[i][j] * (1 - X[i, j, t])
            )
            terms += [unit * least[i][j] * X[i, j, t], unit * model.excess[i, j, t]]
    return pyo.quicksum(terms)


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
    mirrors, (t, order) = instance_mirrors(instance), _anchor(instance)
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
