"""The report's sentences: what to do, and how sure that is."""

from itertools import groupby

from dflp.problem.base import Move
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.proofs import PROOF_TOLERANCE
from dflp.problem.result import Cost, Result
from dflp.report.accounts import Accounts
from dflp.report.kinds import REPORTING
from dflp.report.phrases import amount, counted, in_line, listed, percent, period_name, span_name

# A sentence with more names than this is hard to read, so it gives their number.
_MOST_NAMED = 7
# The same holds for the periods in which moves are made.
_MOST_DATES = 3
# A search whose second half gains no more than this share of the cost has stalled.
_SMALL_GAIN = 0.001
# The page's summary names a gap up to this size. A wider one stands only in the appendix.
_NARROW_GAP = 0.05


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
        return f"Set up the layout below{keep}: {outcome}{REPORTING.of(instance).against_chance(accounts)}."
    if not is_searched:
        return f"This plan keeps today\u2019s layout{throughout}: {outcome}."
    if problem_of(instance).has_free_moves:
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


def broken_rule(accounts: Accounts) -> str | None:
    """Why the layout that the plan is held against cannot stay."""
    return REPORTING.of(accounts.instance).broken_rule(accounts)


def cautions(accounts: Accounts) -> list[str]:
    instance = accounts.instance
    sentences = []
    if breach := broken_rule(accounts):
        layout = "The first layout" if instance.initial_layout is None else "Today\u2019s layout"
        sentences.append(f"{layout} cannot stay: {breach}.")
    sentences += REPORTING.of(instance).cautions(accounts)
    if accounts.moves and problem_of(instance).has_free_moves:
        sentences.append("No move costs were given, so the plan takes moves to be free.")
    if instance.ratings is not None and accounts.has_material:
        sentences.append(
            "The plan also weighs closeness ratings. They are no money, and no cost on this page includes them."
        )
    return sentences


def certainty(instance: EitherInstance, result: Result, least_cost: Cost) -> str:
    """`least_cost` is that of the cheapest plan on the page."""
    is_money = instance.ratings is None
    plans = "plan that meets your own constraints" if result.own_constraints else "plan"
    if result.status == "optimal":
        within = REPORTING.of(instance).precision_words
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
    first_seconds, _ = result.history[0]
    midway = max(result.mean_seconds / 2, first_seconds)
    cost_midway = min(cost for seconds, cost in result.history if seconds <= midway)
    if first_seconds > result.mean_seconds / 2 or cost_midway - result.cost > _SMALL_GAIN * result.cost:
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
