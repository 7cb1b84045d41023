"""The best layout found that never moves. No answer is worse, and the report measures the plan against it."""

import math
from contextlib import suppress

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.cost import evaluate
from dflp.problem.errors import InfeasibleError
from dflp.problem.instance import Instance
from dflp.problem.result import Cost
from dflp.running.run import Run


class Resting:
    def __init__(self, run: Run[Instance], static: Instance) -> None:
        self._run = run
        self._instance = static
        self._best: tuple[Cost, list[int]] = math.inf, []

    def consider(self, plan: Array) -> None:
        """Try keeping each of the plan's layouts throughout."""
        for layout in {layout.tobytes(): layout for layout in plan}.values():
            # The first period's budget may not cover the way there.
            with suppress(InfeasibleError):
                self._keep_if_best(evaluate(self._instance, layout[None]).cost, layout.tolist())

    def _keep_if_best(self, cost: Cost, layout: list[int]) -> None:
        run = self._run
        with run.best.lock:
            if (cost, layout) < self._best and run.best.closed_at is None:
                run.best.offer(np.tile(layout, (run.instance.n_periods, 1)))
                self._best = (cost, layout)
                run.notes.never_moving = layout
