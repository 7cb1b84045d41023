"""How a population is sized and bred, by the kind of flows."""

from collections import Counter

import numpy as np
import pytest

import dflp
from dflp.heuristics.hybrid import evolution, schedule
from dflp.heuristics.hybrid.breeding import hold
from dflp.heuristics.hybrid.population import Population


def test_a_held_plan_keeps_any_one_layout_throughout():
    plant = dflp.generate(4, 3)
    random = np.random.default_rng(0)
    plan = np.array([[0, 1, 2, 3], [1, 0, 2, 3], [1, 0, 3, 2]])
    children = {hold(plant, plan, random).tobytes() for _ in range(50)}
    assert children == {np.tile(layout, (3, 1)).tobytes() for layout in plan}


def test_a_layout_is_not_held_if_the_first_budget_cannot_reach_it():
    plant = dflp.generate(4, 2).replace(move_costs=[1] * 4, initial_layout=[0, 1, 2, 3], budget=[0, 2])
    plan = np.array([[0, 1, 2, 3], [1, 0, 2, 3]])
    random = np.random.default_rng(0)
    children = [hold(plant, plan, random) for _ in range(50)]
    assert {None if child is None else tuple(child[0]) for child in children} == {None, (0, 1, 2, 3)}


@pytest.mark.thorough
@pytest.mark.parametrize(("kind", "is_sparse"), [("sparse", True), ("dense", False)])
def test_only_sparse_plans_are_regrown_and_kept_in_greater_numbers(monkeypatch, kind, is_sparse):
    seen = Counter()
    insert = Population.insert

    def count_holds(*arguments):
        seen["holds"] += 1
        return hold(*arguments)

    def count_members(population, *arguments):
        seen["members"] = max(seen["members"], len(population.members))
        return insert(population, *arguments)

    monkeypatch.setattr(evolution, "hold", count_holds)
    monkeypatch.setattr(Population, "insert", count_members)
    dflp.solve(dflp.generate(24, 4, kind=kind), "hybrid", iterations=100_000, threads=1)
    assert (seen["holds"] > 0) == is_sparse
    assert (seen["members"] > schedule.POPULATION) == is_sparse
