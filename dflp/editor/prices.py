"""A draft's figures and its broken rules, in the words that the page shows."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from msgspec import Struct

from dflp.editor.draft import Draft
from dflp.problem.kinds import EitherInstance
from dflp.problem.result import Cost, printable
from dflp.problem.violations import Rule
from dflp.report.phrases import amount, counted, listed, percent, period_name, span_name

# Two costs that differ by less than this share are the same.
_SAME_COST = 1e-12


class Figure(Struct):
    key: str
    label: str
    text: str
    note: str = ""
    sign: int = 0  # This is 1 for good news, and -1 for bad.


class Fault(Struct):
    """A rule that is broken in the same way in one or more periods."""

    sentence: str
    when: str
    periods: list[int]
    departments: list[int]


class _Same(NamedTuple):
    sentence: str
    departments: tuple[str, ...]


def figures_of(draft: Draft) -> Iterator[Figure]:
    """Money and closeness ratings are kept apart, as in the report."""
    instance = draft.instance
    accounts = draft.accounts
    has_today = instance.initial_layout is not None
    if accounts.has_material:
        yield Figure("cost", "Cost", amount(instance, accounts.cost), _cost_note(draft))
    if accounts.has_material and has_today:
        saving = _excess(accounts.reference_cost, accounts.cost)
        note = f"{percent(saving, accounts.reference_cost)} of " if saving else "today costs "
        note += amount(instance, accounts.reference_cost)
        yield Figure("saving", "Saving against today", amount(instance, saving), note, _sign(saving))
    moves = counted(draft.problem.count_moves(draft.plan), "move")
    yield Figure("moves", "Money for moves", amount(instance, accounts.spent), moves)
    if instance.ratings is not None:
        today = f"; today {amount(instance, accounts.reference_score, is_money=False)}" * has_today
        score = amount(instance, accounts.score, is_money=False)
        yield Figure("closeness", "Closeness score", score, f"lower is better{today}")
        total = amount(instance, draft.cost, is_money=False)
        yield Figure("total", "Cost and score together", total, "what a solve lowers")


def _cost_note(draft: Draft) -> str:
    if any(violation.rule == Rule.LANDLOCKED for violation in draft.violations):
        return "loads without a way count from centre to centre"
    return "if its faults could stay" if draft.violations else "handling and moves"


def difference(key: str, label: str, draft: Draft, other: Draft) -> Figure:
    """How much more the first draft costs than the other."""
    more = _excess(draft.cost, other.cost)
    text = "+" * (more > 0) + amount(draft.instance, more, is_money=draft.instance.ratings is None)
    share = percent(more, other.cost) if more and other.cost else ""
    caution = ", against a plan that breaks rules" if share and other.violations else ""
    return Figure(key, label, text, share + caution, _sign(-more))


def _excess(cost: Cost, other: Cost) -> Cost:
    """The rounding of fractional sums is no difference."""
    return 0 if isinstance(cost, float) and math.isclose(cost, other, rel_tol=_SAME_COST) else cost - other


def _sign(figure: Cost) -> int:
    return (figure > 0) - (figure < 0)


def faults_of(draft: Draft) -> list[Fault]:
    instance = draft.instance
    numbers = {name: number for number, name in enumerate(instance.departments)}
    found: dict[_Same, list[int]] = {}
    for violation in draft.violations:
        found.setdefault(_Same(violation.sentence, violation.departments), []).append(violation.period)
    return [
        Fault(same.sentence, _when(instance, periods), periods, [numbers[name] for name in same.departments])
        for same, periods in found.items()
    ]


def _when(instance: EitherInstance, periods: list[int]) -> str:
    span = range(periods[0], periods[-1] + 1)
    if len(span) == len(periods):
        return printable(span_name(instance, span))
    return printable(listed([period_name(instance, period) for period in periods]))
