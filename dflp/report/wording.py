"""The report's sentences: what to do, and how sure that is."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from dflp.problem.cost import describe_breach
from dflp.problem.instance import Instance, allowed_mask, has_free_moves
from dflp.problem.result import Cost, Result, money
from dflp.report.accounts import Accounts, Move

_MOST_NAMED, _MOST_DATES = 7, 3
_NARROW_GAP = 0.05  # a wider one says more about the proof than about the plan


def amount(instance: Instance, figure: Cost, *, is_money: bool = True) -> str:
    """Cents are noise beside hundreds."""
    digits = money(round(abs(figure)) if abs(figure) >= 1000 or figure == int(figure) else abs(figure))
    sign, currency = "\u2212" * (figure < 0), instance.currency * is_money
    return f"{sign}{digits}\u00a0{currency}" if currency[-1:].isalpha() else f"{sign}{currency}{digits}"


def length(instance: Instance, distance: float) -> str:
    figure = f"{distance:,.0f}" if distance >= 100 else f"{distance:.3g}"
    return f"{figure}\u00a0{instance.length_unit}".rstrip()


def percent(part: Cost, whole: Cost) -> str:
    share = 100 * abs(part) / (whole or 1)
    return f"{share:.0f}\u00a0%" if share >= 9.95 else f"{share:.1f}\u00a0%" if share >= 0.095 else "under 0.1\u00a0%"


def period_name(instance: Instance, period: int) -> str:
    name = instance.periods[period]
    return f"period {name}" if name.isdigit() and len(name) < 4 else name


def span_name(instance: Instance, periods: range) -> str:
    if len(periods) == 1:
        return period_name(instance, periods[0])
    first = period_name(instance, periods[0])
    first = first.replace("period", "periods", first != instance.periods[periods[0]])
    return f"{first} {'and' if len(periods) == 2 else 'to'} {instance.periods[periods[-1]]}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def recommendation(accounts: Accounts) -> str:
    instance, has_today = accounts.instance, accounts.instance.initial_layout is not None
    throughout = f" through {span_name(instance, range(instance.n_periods))}" * (instance.n_periods > 1)
    if accounts.moves:
        price = f", for {amount(instance, accounts.spent)}" * bool(accounts.spent)
        opening = "Move" if has_today else "Set up the first layout below, then move"
        return f"{opening} {_what_and_when(accounts)}{price}: {_gain(accounts)}."
    outcome = f"handling costs {amount(instance, accounts.cost)}" if accounts.has_material else _score(accounts)
    if has_today:
        none = "no better one was found" if has_free_moves(instance) else "no move was found that is worth its cost"
        return f"Keep today\u2019s layout{throughout}: {outcome}, and {none}."
    return (
        f"Set up the layout below{' and keep it' * bool(throughout)}{throughout}: {outcome}{_against_chance(accounts)}."
    )


def _what_and_when(accounts: Accounts) -> str:
    instance = accounts.instance
    steps = {period: list(moves) for period, moves in groupby(accounts.moves, lambda move: move.period)}

    def who(moves: list[Move]) -> str:
        is_short = len(accounts.moves) <= _MOST_NAMED or (len(moves) < _MOST_NAMED and moves[0].number == 1)
        return (
            listed([instance.departments[move.department] for move in moves])
            if is_short
            else counted(len(moves), "department")
        )

    if instance.n_periods == 1:
        return f"{who(accounts.moves)} now"
    parts = [f"{who(moves)} at the start of {period_name(instance, period)}" for period, moves in steps.items()]
    if len(parts) <= _MOST_DATES:
        return ", then ".join(parts)
    later = len(accounts.moves) - len(next(iter(steps.values())))
    return (
        f"{parts[0]}, and make {later:,} more moves in {len(parts) - 1} steps up to {period_name(instance, max(steps))}"
    )


def _gain(accounts: Accounts) -> str:
    instance, saving = accounts.instance, accounts.saving
    against = "the best layout found that never moves" if instance.initial_layout is None else "today\u2019s layout"
    if not accounts.has_material:
        return (
            f"{_score(accounts)}, against {amount(instance, accounts.reference_score, is_money=False)} with {against}"
        )
    figure = f"{amount(instance, abs(saving))} ({percent(saving, accounts.reference_cost)})"
    if saving <= 0:
        change = f"costs {figure} more than" if saving else "costs as much as"
        is_closer = accounts.score < accounts.reference_score
        reason = (
            ", which breaks a rule"
            if broken_today(instance)
            else ", but meets the closeness ratings better" * is_closer
        )
        return f"in all, that {change} {against}{reason}"
    if not accounts.spent:
        return f"that saves {figure} against {against}"
    when = payback(accounts) or "out of earlier savings"
    return f"that saves a net {figure} against {against}, and pays for itself {when}"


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
    instance, distances = accounts.instance, accounts.instance.distances
    if (
        instance.allowed
        or instance.apart
        or len(distances) < 2
        or (instance.ratings is not None and accounts.has_material)
    ):
        return ""
    flows, apart = instance.flows.sum(axis=0, dtype=float), distances[~np.eye(len(distances), dtype=bool)].mean()
    usual = (flows.sum() - flows.trace()) * apart + flows.trace() * np.diag(distances).mean()
    gain = usual - accounts.cost - accounts.score
    return (
        f", {percent(gain, usual)} less than a random layout does on average"
        if gain > 0 and accounts.has_material
        else ""
    )


def broken_today(instance: Instance) -> str | None:
    if (today := instance.initial_layout) is None:
        return None
    for department in np.flatnonzero(~allowed_mask(instance)[np.arange(len(today)), today]):
        return f"{instance.departments[department]!r} is not allowed at {instance.locations[today[department]]}"
    return describe_breach(instance, today) if instance.apart else None


def cautions(accounts: Accounts) -> list[str]:
    instance, sentences = accounts.instance, []
    if breach := broken_today(instance):
        sentences.append(f"Today\u2019s layout cannot stay: {breach}.")
    if accounts.moves and has_free_moves(instance):
        sentences.append("No move costs were given, so the plan takes moves to be free.")
    if instance.ratings is not None and accounts.has_material:
        sentences.append(
            "The plan also weighs closeness ratings. They are no money, and no cost on this page includes them."
        )
    return sentences


def certainty(instance: Instance, result: Result, least_cost: Cost) -> str:
    """`least_cost` is that of the cheapest plan on the page."""
    is_money = instance.ratings is None
    if result.status == "optimal":
        return "No plan costs less: that is proven." if is_money else "No plan does better: that is proven."
    if least_cost < result.cost:
        more = f"{amount(instance, result.cost - least_cost)} less" if is_money else "less"
        return f"This is not the best plan: the last one in the table of fewer moves costs {more}."
    if result.gap is not None and result.gap <= _NARROW_GAP:
        further = f"{amount(instance, result.cost * result.gap)}, or " * is_money
        return f"It is proven that no plan can save more than a further {further}{percent(result.gap, 1)} of the total."
    exact = "Its figures are exact for your data"
    if result.status == "interrupted":
        return f"The search was stopped early, so a cheaper plan may well exist. {exact}."
    if not result.history:
        return f"This plan was priced as it was given. {exact}; dflp solve looks for a cheaper one."
    halfway = min(
        cost for seconds, cost in result.history if seconds <= max(result.mean_seconds / 2, result.history[0][0])
    )
    if halfway - result.cost > 0.001 * result.cost:
        trend = "The search was still improving, so a longer one may find a cheaper plan"
    else:
        little = "next to nothing" if halfway > result.cost else "nothing"
        trend = f"The second half of the search found {little} better, which is a good sign"
    return f"This is the best plan found, though not proven to be the best there is. {exact}. {trend}."
