"""Moves come in an order that can be carried out."""

import numpy as np
import pytest

import dflp
from dflp.problem.halls.geometry import gaps
from dflp.problem.kinds import problem_of
from tests.problem.halls.test_cost import MIRRORED, STRIPS


def carried_out(plant, layouts, overlap):
    """Make the moves one by one, and return who waited outside. No department may arrive on another."""
    problem = problem_of(plant)
    standing = dict(enumerate(plant.initial_layout))
    moves = problem.moves(problem.as_plan(layouts))
    for move in moves:
        for waiter in (each for each in moves if each.waits_from == move.number):
            del standing[waiter.department]
        standing.pop(move.department, None)
        assert not any(overlap(move.destination, other) for other in standing.values())
        standing[move.department] = move.destination
    assert [move.number for move in moves] == list(range(1, len(moves) + 1))
    assert np.array_equal([standing[i] for i in sorted(standing)], layouts[0])
    return [plant.departments[move.department] for move in moves if move.waits_from]


def rectangles_overlap(one, other):
    return gaps(one, other) < -1e-6


def test_a_chain_begins_at_the_free_place_and_each_circle_has_one_waiter():
    plant = dflp.Instance(np.ones((1, 7, 7)), floor="2x4", initial_layout=range(7))
    assert carried_out(plant, [[1, 2, 3, 4, 5, 6, 7]], np.equal) == []
    assert len(carried_out(plant, [[1, 0, 3, 4, 2, 6, 7]], np.equal)) == 2


def test_of_two_that_trade_places_the_smaller_waits(shed):
    plant = shed.replace(initial_layout=STRIPS)
    assert carried_out(plant, [[[1, 0, 3, 4], [0, 0, 1, 4], STRIPS[2]]], rectangles_overlap) == ["B"]
    assert carried_out(plant, [MIRRORED], rectangles_overlap) == ["A"]


@pytest.mark.parametrize("seed", range(5))
def test_a_whole_hall_can_be_mirrored_move_by_move(seed):
    plant = dflp.generate(40, 1, fill=0.8, rules=True, seed=seed)
    mirrored = plant.initial_layout.copy()
    mirrored[:, 1] = plant.hall.height - mirrored[:, 1] - mirrored[:, 3]
    assert 0 < len(carried_out(plant, [mirrored], rectangles_overlap)) <= 24
