"""Makes an instance smaller and plainer for as long as a fault still shows on it."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from dflp.problem.errors import DflpError
from dflp.problem.kinds import EitherInstance
from dflp.validation.kinds import STUDYING


def shrink(instance: EitherInstance, still_fails: Callable[[EitherInstance], bool], seconds: float) -> EitherInstance:
    """Take each step that keeps the fault, until none does or the time is out."""
    deadline = time.monotonic() + seconds
    tried = {instance}
    while True:
        for candidate in _simpler(instance):
            if time.monotonic() > deadline:
                return instance
            if candidate in tried:
                continue
            tried.add(candidate)
            if still_fails(candidate):
                instance = candidate
                break
        else:
            return instance


def outline(instance: EitherInstance) -> str:
    """The instance's sizes, and the rules that are left."""
    studying = STUDYING.of(instance)
    sizes = f"N={instance.n_departments}, {studying.floor_words(instance)}, T={instance.n_periods}"
    rules = [key for key in studying.rules if _is_given(key, getattr(instance, key))]
    return f"{sizes} with {' and '.join(rules)}" if rules else sizes


def _is_given(key: str, value: Any) -> bool:
    if not isinstance(value, np.ndarray):
        return bool(value)
    return key in ("budget", "initial_layout", "move_cost_table") or bool(value.any())


def _simpler(instance: EitherInstance) -> Iterator[EitherInstance]:
    studying = STUDYING.of(instance)
    for changes in studying.reductions(instance):
        # A step may leave an instance that has no plan.
        with suppress(DflpError):
            yield studying.reduced(instance, changes)
