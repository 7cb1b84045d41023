"""The work on one plant: it carries out the page's actions, and keeps each step in the store."""

import hashlib
import json
import threading
from functools import lru_cache
from pathlib import Path
from typing import Any, assert_never

from dflp.editor import actions
from dflp.editor.draft import Draft, variants_of
from dflp.editor.kinds import EDITING, editing_of
from dflp.editor.search import Search
from dflp.editor.store import Step, Store
from dflp.editor.uploads import on_disk
from dflp.files.instance_json import instance_from_json, instance_to_json
from dflp.files.plans import read_plan
from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError, InputError, brief, located
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.result import Result
from dflp.report.phrases import counted, period_name
from dflp.saving.results import given_plan

# This covers the present draft, the one before it, and two that are being compared.
_REMEMBERED_DRAFTS = 4
_NO_CHANGES = "{}"


class Work:
    def __init__(self, store: Store, key: str, opened: EitherInstance | None = None) -> None:
        """Take up a work that is in the store."""
        self.store = store
        self.key = key
        self.title = store.title(key)
        self.notes: list[str] = []  # These tell what was read.
        self.search: Search | None = None
        self._variant = variants_of(opened or instance_from_json(json.loads(store.plant(key))))
        self._draft_of = lru_cache(maxsize=_REMEMBERED_DRAFTS)(self._read)
        self._lock = threading.Lock()

    # Drafts.

    @property
    def is_solving(self) -> bool:
        return self.search is not None and self.search.is_running

    @property
    def draft(self) -> Draft:
        """The present step. While a solve runs, it is that solve's best."""
        if self.search is not None and self.search.is_running:
            return self.search.best
        return self._draft_of(self._present_step)

    @property
    def _present_step(self) -> Step:
        return self.store.step(self.key, self.store.position(self.key))

    @property
    def draft_before(self) -> Draft | None:
        history = self.store.history(self.key)
        number = history.present if self.is_solving else history.present - 1
        return None if number < history.first else self._draft_of(self.store.step(self.key, number))

    def alternative(self, name: str) -> Draft:
        return self._draft_of(self.store.alternative(self.key, name))

    def _read(self, step: Step) -> Draft:
        plan = problem_of(self._variant(step.changes)).as_plan(json.loads(step.layouts))
        return Draft(self._variant, step.changes, plan)

    def _add(self, draft: Draft) -> None:
        """An edit that changes nothing is no step."""
        step = _step_of(draft)
        if step != self._present_step:
            self.store.add_step(self.key, step)

    @property
    def is_edited(self) -> bool:
        return _step_of(self.draft) != self._as_opened

    @property
    def _as_opened(self) -> Step:
        return Step(_NO_CHANGES, self.store.opened(self.key))

    def open_plan(self, path: Path) -> None:
        """Go on from the plan in this file, unless the steps so far began with it."""
        draft = Draft(self._variant, _NO_CHANGES, _plan_in(path, self._variant(_NO_CHANGES)))
        if (text := _step_of(draft).layouts) != self.store.opened(self.key):
            self._add(draft)
            self.store.set_opened(self.key, text)

    def result_of(self, draft: Draft) -> Result:
        """A draft's plan, with its proof if it is just as the last solve left it."""
        for violation in draft.violations:
            raise InfeasibleError(
                f"only a legal plan can be saved, and this one has {counted(len(draft.violations), 'fault')}. In "
                f"{period_name(draft.instance, violation.period)}, {violation.sentence}. Mend it, or solve"
            )
        if self.search is not None and self.search.result is not None and self.search.has_made(draft):
            return self.search.result
        return given_plan(draft.instance, draft.layouts)

    # Actions.

    def do(self, action: actions.Action) -> None:
        with self._lock:
            if self.is_solving and not isinstance(action, actions.Stop | actions.Keep | actions.Drop):
                raise InputError("a solve is running; stop it first")
            self._do(action)

    def _do(self, action: actions.Action) -> None:
        match action:
            case actions.Keep(name):
                self.store.keep(self.key, name.strip(), _step_of(self.draft))
            case actions.Drop(name):
                self.store.drop(self.key, name)
            case actions.Undo():
                self._go_by(-1)
            case actions.Redo():
                self._go_by(1)
            case actions.Solve(seconds):
                # Solving again takes another seed, and so may find another plan.
                seed = 0 if self.search is None else self.search.seed + 1
                self.search = Search(self.draft, seconds, seed, self._add)
            case actions.Stop():
                self.stop_solving()
            case _:
                self._add(self._edited(self.draft, action))

    def _go_by(self, steps: int) -> None:
        first, present, last = self.store.history(self.key)
        if first <= present + steps <= last:
            self.store.go_to(self.key, present + steps)

    def stop_solving(self) -> None:
        if self.search is not None:
            self.search.stop()

    def _edited(self, draft: Draft, edit: actions.Edit) -> Draft:
        editing = editing_of(draft)
        match edit:
            case actions.Place(period, department, place):
                _check_present(draft, period, department)
                return editing.placed(period, department, place)
            case actions.Pin(period, department):
                _check_present(draft, period, department)
                return editing.pinned(period, department)
            case actions.Unpin(department):
                check_numbers(draft, departments=[department])
                return editing.unpinned(department) if editing.has_pin[department] else draft
            case actions.Build(old, new):
                check_numbers(draft, departments=[] if new is None else new.departments)
                return editing.rebuilt(old, new)
            case actions.Restart():
                return self._draft_of(self._as_opened)
            case actions.Recall(name):
                return self.alternative(name)
            case actions.Load(file):
                with on_disk([file]) as path:
                    return draft.with_plan(_plan_in(path, draft.instance))
            case _:
                assert_never(edit)


def begin_work(store: Store, instance: EitherInstance, title: str) -> str:
    """The key of the work on this plant, which begins unless the store has it. Any copy of a plant has the same key."""
    plant = json.dumps(instance_to_json(instance))
    key = hashlib.sha256(plant.encode()).hexdigest()[:20]
    first = Draft(variants_of(instance), _NO_CHANGES, EDITING.of(instance).first_plan(instance))
    store.begin(key, title, plant, _step_of(first))
    return key


def _plan_in(path: Path, instance: EitherInstance) -> Array:
    layouts = read_plan(path, instance)
    with located(path):
        return EDITING.of(instance).first_plan(instance, layouts)


def check_numbers(draft: Draft, period: int = 0, departments: Any = ()) -> None:
    instance = draft.instance
    if period >= instance.n_periods or not all(0 <= number < instance.n_departments for number in departments):
        raise InputError("this plant has no such period or department")


def _check_present(draft: Draft, period: int, department: int) -> None:
    check_numbers(draft, period, [department])
    if not draft.problem.is_present[period, department]:
        name = brief(draft.instance.departments[department])
        raise InputError(f"{name} is not there in {period_name(draft.instance, period)}")


def _step_of(draft: Draft) -> Step:
    return Step(draft.changes_text, json.dumps(draft.layouts))
