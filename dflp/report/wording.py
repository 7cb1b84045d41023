"""The report's sentences: what to do, and how sure that is."""

from itertools import groupby

import numpy as np

from dflp.problem.cost import describe_breach
from dflp.problem.instance import allowed_mask, has_free_moves
from dflp.problem.kinds import EitherInstance
from dflp.problem.proofs import HALL_TOLERANCE, PROOF_TOLERANCE
from dflp.problem.rectangles.faults import first_fault
from dflp.problem.rectangles.geometry import is_there
from dflp.problem.rectangles.instance import HallInstance, rules_of
from dflp.problem.result import Cost, Result
from dflp.report.accounts import Accounts, Move
from dflp.report.phrases import amount, counted, in_line, listed, percent, period_name, span_name

_MOST_NAMED = 7
_MOST_DATES = 3
_SMALL_GAIN = 0.001  # of the cost; a search that gains no more has stalled
_NARROW_GAP = 0.05  # a wider one says more about the proof than about the plan


def recommendation(accounts: Accounts, *, is_searched: bool) -> str:
    instance = accounts.instance
    has_today = accounts.instance.initial_layout is not None
    if not accounts.moves:
        return _without_moves(accounts, is_searched=is_searched)
    resting = "keeping the first layout" if broken_rule(accounts) else "the best layout found that never moves"
    against = "today\u2019s layout" if has_today else resting
    moves = _what_and_when(accounts) + (f", for {amount(instance, accounts.spent)}" if accounts.spent else "")
    is_worse = accounts.cost + accounts.score >= accounts.reference_cost + accounts.reference_score
    if is_worse and not broken_rule(accounts):
        return f"Prefer {against} to this plan, which moves {moves}: {_gain(accounts, 'that layout')}."
    return f"{'Move' if has_today else 'Set up the first layout below, then move'} {moves}: {_gain(accounts, against)}."


def _without_moves(accounts: Accounts, *, is_searched: bool) -> str:
    instance = accounts.instance
    throughout = f" through {span_name(instance, range(instance.n_periods))}" if instance.n_periods > 1 else ""
    outcome = f"handling costs {amount(instance, accounts.cost)}" if accounts.has_material else _score(accounts)
    if instance.initial_layout is None:
        keep = f" and keep it{throughout}" if throughout else ""
        return f"Set up the layout below{keep}: {outcome}{_against_chance(accounts)}."
    if not is_searched:
        return f"This plan keeps today\u2019s layout{throughout}: {outcome}."
    if has_free_moves(instance):
        return f"Keep today\u2019s layout{throughout}: {outcome}, and no better one was found."
    move = "move" if instance.budget is None else "move within the budget"
    return f"Keep today\u2019s layout{throughout}: {outcome}, and no {move} was found that is worth its cost."


def _what_and_when(accounts: Accounts) -> str:
    instance = accounts.instance
    steps = {period: list(moves) for period, moves in groupby(accounts.moves, lambda move: move.period)}

    def who(moves: list[Move]) -> str:
        if len(accounts.moves) <= _MOST_NAMED or (len(moves) < _MOST_NAMED and moves[0].number == 1):
            return listed([in_line(instance.departments[move.department]) for move in moves])
        return counted(len(moves), "department")

    if instance.n_periods == 1:
        return f"{who(accounts.moves)} now"
    parts = [f"{who(moves)} at the start of {period_name(instance, period)}" for period, moves in steps.items()]
    if len(parts) <= _MOST_DATES:
        return ", then ".join(parts)
    later = len(accounts.moves) - len(steps[min(steps)])
    last = period_name(instance, max(steps))
    return f"{parts[0]}, with {later:,} more moves in {len(parts) - 1} steps up to {last}"


def _gain(accounts: Accounts, against: str) -> str:
    instance = accounts.instance
    saving = accounts.saving
    if not accounts.has_material:
        before = amount(instance, accounts.reference_score, is_money=False)
        return f"{_score(accounts)}, against {before} with {against}"
    figure = f"{amount(instance, abs(saving))} ({percent(saving, accounts.reference_cost)})"
    if saving > 0 and accounts.spent:
        when = payback(accounts) or "out of earlier savings"
        return f"that saves a net {figure} against {against}, and pays for itself {when}"
    if saving > 0:
        return f"that saves {figure} against {against}"
    loss = f"in all, it costs {figure} more than {against}" if saving else f"in all, it costs as much as {against}"
    if broken_rule(accounts):
        return f"{loss}, which breaks a rule"
    return f"{loss}, but meets the closeness ratings better" if accounts.score < accounts.reference_score else loss


def payback(accounts: Accounts) -> str | None:
    if not accounts.payback:
        return None
    period, share = accounts.payback
    if accounts.instance.n_periods == 1:
        return f"after {percent(share, 1)} of the period"
    part = "early in" if share < 1 / 3 else "by the middle of" if share <= 0.5 else "by the end of"
    return f"{part} {period_name(accounts.instance, period)}"


def _score(accounts: Accounts) -> str:
    return f"its closeness score, where lower is better, is {amount(accounts.instance, accounts.score, is_money=False)}"


def _against_chance(accounts: Accounts) -> str:
    """The mean over all layouts. Where rules exclude some, it would be no fair measure."""
    if isinstance(instance := accounts.instance, HallInstance):
        return ""
    distances = instance.distances
    if instance.allowed or instance.apart or instance.ratings is not None or len(distances) < 2:
        return ""
    flows = instance.flows.sum(axis=0, dtype=float)
    apart = distances[~np.eye(len(distances), dtype=bool)].mean()
    usual = (flows.sum() - flows.trace()) * apart + flows.trace() * np.diag(distances).mean()
    gain = usual - accounts.cost
    return f", {percent(gain, usual)} less than with a random layout on average" if gain > 1e-9 * usual else ""


def broken_rule(accounts: Accounts) -> str | None:
    """Why the layout that the plan is held against cannot stay."""
    if isinstance(instance := accounts.instance, HallInstance):
        for period, layout in enumerate(accounts.reference * is_there(accounts.plan)[..., None]):
            if fault := first_fault(rules_of(instance), period, layout):
                return f"in {period_name(instance, period)}, {fault}" if period else fault
        return None
    if (today := instance.initial_layout) is None:
        return None
    for department in np.flatnonzero(~allowed_mask(instance)[np.arange(len(today)), today]):
        return f"{instance.departments[department]!r} is not allowed at {instance.locations[today[department]]}"
    return describe_breach(instance, today) if instance.apart else None


def cautions(accounts: Accounts) -> list[str]:
    instance = accounts.instance
    sentences = []
    if breach := broken_rule(accounts):
        layout = "The first layout" if instance.initial_layout is None else "Today\u2019s layout"
        sentences.append(f"{layout} cannot stay: {breach}.")
    if isinstance(instance, HallInstance) and instance.initial_layout is not None:
        is_new = is_there(accounts.plan).any(axis=0) & ~is_there(accounts.reference)
        if names := [in_line(instance.departments[i]) for i in np.flatnonzero(is_new)]:
            sentences.append(
                f"New, and counted beside today\u2019s layout where the plan first puts them: {listed(names)}."
            )
    if isinstance(instance, HallInstance):
        way = (
            "in a straight line" if instance.metric == "euclidean" else "straight along the hall\u2019s two directions"
        )
        sentences.append(
            f"Distances run between the departments\u2019 centres, {way}, through whatever stands there. "
            "They know no aisles or doors, so real trips may be longer, and real costs and savings may differ."
        )
    if accounts.moves and has_free_moves(instance):
        sentences.append("No move costs were given, so the plan takes moves to be free.")
    if instance.ratings is not None and accounts.has_material:
        sentences.append(
            "The plan also weighs closeness ratings. They are no money, and no cost on this page includes them."
        )
    return sentences


def certainty(instance: EitherInstance, result: Result, least_cost: Cost) -> str:
    """`least_cost` is that of the cheapest plan on the page."""
    is_money = instance.ratings is None
    plans = "plan that meets your own constraints" if result.settings.get("own_constraints") else "plan"
    if result.status == "optimal":
        within = f", to {100 * HALL_TOLERANCE:g}\u00a0%" * isinstance(instance, HallInstance)
        return f"No {plans} {'costs less' if is_money else 'does better'}: that is proven{within}."
    if least_cost < result.cost * (1 - PROOF_TOLERANCE):
        more = f"{amount(instance, result.cost - least_cost)} less" if is_money else "less"
        return f"This is not the best plan: the last one in the table of fewer moves costs {more}."
    if result.gap is not None and result.gap <= _NARROW_GAP:
        further = f"{amount(instance, result.cost * result.gap)}, or " * is_money
        return f"It is proven that no {plans} saves more than a further {further}{percent(result.gap, 1)} of the total."
    if result.status == "interrupted":
        return "The search was stopped early, so a cheaper plan may well exist."
    if not result.history:
        return "This plan was priced as it was given; dflp solve looks for a cheaper one."
    return (
        f"This is the best plan found, and it is not proven to be the best there is. {_trend(result)} {_seeds(result)}"
    )


def _trend(result: Result) -> str:
    midway = max(result.mean_seconds / 2, result.history[0][0])
    cost_midway = min(cost for seconds, cost in result.history if seconds <= midway)
    if result.history[0][0] > result.mean_seconds / 2 or cost_midway - result.cost > _SMALL_GAIN * result.cost:
        return "The search was still improving, so a longer one may find a cheaper plan."
    little = "next to nothing" if cost_midway > result.cost else "nothing"
    return f"The second half of the search found {little} better, but a search can stall far from the best plan."


def _seeds(result: Result) -> str:
    if len(result.runs) < 2:
        return "Another seed may find a cheaper plan, so try several runs."
    runs = f"{len(result.runs)} runs with different seeds"
    if result.worst_cost - result.cost <= PROOF_TOLERANCE * result.cost:
        return f"All {runs} ended at this total."
    return f"The worst of {runs} ended {percent(result.worst_cost - result.cost, result.cost)} above it."
