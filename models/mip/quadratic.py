"""The model of Bozorgi and Abedzadeh in Pyomo, numbered as in the paper.

X[i, j, t] is 1 when department i stands at location j in period t.
Y[i, j, l, t] is 1 when department i goes from j to l at the start of period t.
"""
# ruff: noqa: E741, N802, N806 (the paper's letters)

from itertools import product
from typing import Any, TypeAlias

import numpy as np
import pyomo.environ as pyo

from dflp.problem.checks import Array
from dflp.problem.cost import move_cost_matrices
from dflp.problem.instance import Instance, allowed_mask, separation_of, spending_limits

Model: TypeAlias = Any


def quadratic_model(instance: Instance) -> Model:
    model = assignment_model(instance)
    add_move_variables(model, instance, pyo.Binary)  # (5)
    X = model.X
    Y = model.Y
    flow = instance.flows.tolist()
    distance = instance.distances.tolist()

    def C(i: int, j: int, k: int, l: int, t: int) -> Any:
        return flow[t][i][k] * distance[j][l]

    # (1) rearrangement plus handling
    pairs = product(model.departments, model.locations, model.departments, model.locations, model.periods)
    handling = pyo.quicksum(C(i, j, k, l, t) * X[i, j, t] * X[k, l, t] for i, j, k, l, t in pairs if C(i, j, k, l, t))
    model.cost = pyo.Objective(expr=pyo.quicksum(model.rearrangement.values()) + handling)

    # (4) a move is made exactly when the department was at j and is now at l
    model.move_definition = pyo.Constraint(
        Y.index_set(), rule=lambda _, i, j, l, t: Y[i, j, l, t] == stood_at(model, instance, i, j, t) * X[i, l, t]
    )
    add_budget(model, instance)
    return model


def assignment_model(instance: Instance) -> Model:
    """What every formulation shares: X, and equations 2 and 3."""
    model = pyo.ConcreteModel(name="dflp")
    model.departments = pyo.RangeSet(0, instance.n_departments - 1)
    model.locations = pyo.RangeSet(0, instance.n_locations - 1)
    model.periods = pyo.RangeSet(0, instance.n_periods - 1)
    # Ours: period 0 has moves when there is an initial layout.
    model.move_periods = pyo.Set(initialize=range(int(instance.initial_layout is None), instance.n_periods), dimen=1)
    X = pyo.Var(model.departments, model.locations, model.periods, domain=pyo.Binary)  # (5)
    model.X = X

    # (2) each department has one location
    model.one_location = pyo.Constraint(
        model.departments, model.periods, rule=lambda _, i, t: sum(X[i, j, t] for j in model.locations) == 1
    )

    # (3) each location has one department; ours: at most one, where locations are spare
    least = int(instance.n_locations == instance.n_departments)
    model.one_department = pyo.Constraint(
        model.locations, model.periods, rule=lambda _, j, t: (least, sum(X[i, j, t] for i in model.departments), 1)
    )

    # Ours: restrictions
    for (i, j), t in product(np.argwhere(~allowed_mask(instance)).tolist(), model.periods):
        X[i, j, t].setub(0)
    if instance.apart:
        _add_separation(model, instance)
    return model


def _add_separation(model: Model, instance: Instance) -> None:
    """Ours: where i stands at j, a department k that must be kept apart from it takes no location too close to j."""
    X = model.X
    _, needs, grades = separation_of(instance)
    model.kept_apart = pyo.ConstraintList()
    for (i, k), j in product(np.argwhere(needs).tolist(), model.locations):
        too_close = np.flatnonzero(grades[j] < needs[i, k]).tolist()
        if not too_close:
            continue
        for t in model.periods:
            model.kept_apart.add(X[i, j, t] + sum(X[k, l, t] for l in [j, *too_close]) <= 1)


def add_move_variables(model: Model, instance: Instance, domain: Any) -> None:
    """Y, and each period's rearrangement cost: the sum of A[i, j, l, t] * Y[i, j, l, t]."""
    Y = pyo.Var(model.departments, model.locations, model.locations, model.move_periods, domain=domain)
    model.Y = Y

    def rearrangement(_: Model, t: int) -> Any:
        A = move_cost_matrices(instance, t)
        rule_out_unaffordable(Y, instance, t, A)
        return pyo.quicksum(
            A[i, j, l].item() * Y[i, j, l, t] for i, j, l in np.argwhere(A).tolist() if Y[i, j, l, t].ub
        )

    model.rearrangement = pyo.Expression(model.move_periods, rule=rearrangement)


def rule_out_unaffordable(moves: Any, instance: Instance, t: int, costs: Array) -> None:
    """Ours: no move that the budget cannot pay. Left in its row, a cost that means "never" drowns the others."""
    for index in np.argwhere(costs > spending_limits(instance)[t]).tolist():
        moves[(*index, t)].setub(0)


def stood_at(model: Model, instance: Instance, i: int, j: int, t: int) -> Any:
    """X[i, j, t - 1], which the initial layout gives for period 0."""
    if t == 0 and instance.initial_layout is not None:
        return int(instance.initial_layout[i] == j)
    return model.X[i, j, t - 1]


def add_budget(model: Model, instance: Instance) -> None:
    """Ours: by each period, moves have cost no more than the budgets so far."""
    if instance.budget is None:
        return
    limits = spending_limits(instance).tolist()

    def within_budget(_: Model, t: int) -> Any:
        spent = pyo.quicksum(model.rearrangement[s] for s in model.move_periods if s <= t)
        return spent <= limits[t] if pyo.polynomial_degree(spent) else pyo.Constraint.Skip

    model.within_budget = pyo.Constraint(model.move_periods, rule=within_budget)
