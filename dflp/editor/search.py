"""A solve that runs beside the page. It shows its best plan as it goes, and can be stopped."""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from dflp.editor.draft import Draft
from dflp.editor.kinds import editing_of
from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError, cause_of
from dflp.problem.kinds import problem_of
from dflp.problem.result import Interrupted, Result
from dflp.report.phrases import percent, span_name
from dflp.report.wording import certainty
from dflp.solving.solver import solve
from dflp.solving.supervisor import Progress


class Search:
    """`keep` is handed the best draft at the end, however the solve ends."""

    def __init__(self, draft: Draft, seconds: float, seed: int, keep: Callable[[Draft], None]) -> None:
        self.best = draft
        self.seed = seed
        self.result: Result | None = None
        self._task = editing_of(draft).task()
        self._outcome = ""
        self._progress = Progress(0, None, None, compiling=False)
        self._is_stopped = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(seconds, keep), daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def has_made(self, draft: Draft) -> bool:
        """Whether the draft is just as this solve left it."""
        return draft.changes_text == self.best.changes_text and np.array_equal(draft.plan, self.best.plan)

    def stop(self) -> None:
        self._is_stopped.set()
        self._thread.join()

    def state(self) -> dict[str, Any]:
        """What the page shows of it."""
        progress = self._progress
        if not self.is_running:
            return {"is_running": False, "fraction": 1, "cost": None, "words": self._outcome}
        words = "Looking for a legal plan." if progress.cost is None else "Looking for a cheaper plan."
        if progress.compiling:
            words = "Compiling the search. That is needed only once."
        return {"is_running": True, "fraction": progress.fraction, "cost": progress.cost, "words": words}

    def _run(self, seconds: float, keep: Callable[[Draft], None]) -> None:
        try:
            try:
                self._finish(self._solved(seconds))
            finally:
                keep(self.best)
        except KeyboardInterrupt:
            self._outcome = "It was stopped before it found a legal plan."
        except InfeasibleError as error:
            self._outcome = f"{self._terms}, {error}."
        except Exception as error:
            self._outcome = f"The solve failed: {cause_of(error)}."

    def _solved(self, seconds: float) -> Result:
        """A legal plan is the start, and is never made worse."""
        instance, first = self._task
        plan = self.best.plan[first:]
        start = None if any(problem_of(instance).violations(plan)) else self.best.layouts[first:]
        try:
            return solve(instance, time_limit=seconds, seed=self.seed, start=start, progress=self._follow)
        except Interrupted as interruption:
            return interruption.result

    def _follow(self, progress: Progress) -> None:
        if progress._plan is not None:
            self._show(progress._plan)
        self._progress = progress
        if self._is_stopped.is_set():
            raise KeyboardInterrupt

    def _show(self, found: Array) -> None:
        plan = np.concatenate([self.best.plan[: self._task.first], found])
        if not np.array_equal(plan, self.best.plan):
            self.best = self.best.with_plan(plan)

    def _finish(self, result: Result) -> None:
        """A proof for some of the periods says nothing of the whole plan, so it is told but never saved."""
        self._show(problem_of(self._task.instance).as_plan(result.layouts))
        self.result = None if self._task.first else result
        words = certainty(self._task.instance, result, result.cost)
        gap = [f"The proven gap is {percent(result.gap, 1)}."] if result.gap else []
        verdict = f"{self._terms}, {words[0].lower()}{words[1:]}"
        self._outcome = " ".join([verdict, *gap, *result.setbacks, *result.contradictions])

    @property
    def _terms(self) -> str:
        """What the solve took as given."""
        if not self._task.first:
            return "With these pins and rules"
        return f"With these pins and rules, and {span_name(self.best.instance, range(self._task.first))} left as drawn"
