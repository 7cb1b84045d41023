"""Puts one period's moves into an order in which they can be carried out."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dflp.problem.checks import Array


class Turn(NamedTuple):
    """One mover takes its new place."""

    mover: int
    # It was taken outside just before this many turns had passed. None means that it comes straight from its old place.
    waits_from: int | None


def turns_of(is_in_the_way: Array, bulks: Array) -> Iterator[Turn]:
    """`is_in_the_way[i, k]` tells whether mover k's old place overlaps i's new one. The bulkier are spared a wait.

    A mover goes once its new place is free. Where some wait for each other in a circle, one of them waits outside.

    >>> list(turns_of(np.array([[False, True], [True, False]]), bulks=np.array([5, 3])))
    [Turn(mover=0, waits_from=None), Turn(mover=1, waits_from=0)]
    """
    blocks = is_in_the_way & ~np.eye(len(bulks), dtype=bool)
    is_due = np.ones(len(bulks), dtype=bool)
    waits_from: dict[int, int] = {}
    was_freed = np.zeros(len(bulks), dtype=bool)
    for passed in range(len(bulks)):
        while not (is_ready := is_due & ~blocks.any(axis=1)).any():
            waiter = _waiter(blocks, bulks)
            waits_from[waiter] = passed
            was_freed = blocks[:, waiter].copy()
            blocks[:, waiter] = False
        # One that the last turn has made room for comes next, so that the moves read as chains.
        mover = int(np.argmax(is_ready * (1 + was_freed)))
        yield Turn(mover, waits_from.get(mover))
        is_due[mover] = False
        was_freed = blocks[:, mover].copy()
        blocks[:, mover] = False


def _waiter(blocks: Array, bulks: Array) -> int:
    """Of one circle, the mover that is in most others' way. It is called while every mover is blocked."""
    path = [int(blocks.any(axis=1).argmax())]
    while (following := int(blocks[path[-1]].argmax())) not in path:
        path.append(following)
    circle = path[path.index(following) :]
    return min(circle, key=lambda mover: (-blocks[:, mover].sum(), bulks[mover], -mover))
