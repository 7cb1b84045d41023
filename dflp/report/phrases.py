"""Figures, periods and names as they stand in a sentence, in the plant's own units."""

import unicodedata
from collections.abc import Sequence

from dflp.problem.kinds import EitherInstance
from dflp.problem.result import Cost, money

_LEFT_TO_RIGHT = "\u200e"


def amount(instance: EitherInstance, figure: Cost, *, is_money: bool = True) -> str:
    """Cents are noise beside thousands."""
    digits = money(round(abs(figure)) if abs(figure) >= 1000 or figure == int(figure) else abs(figure))
    sign = "\u2212" * (figure < 0)
    currency = instance.currency * is_money
    return f"{sign}{digits}\u00a0{currency}" if currency[-1:].isalpha() else f"{sign}{currency}{digits}"


def length(instance: EitherInstance, distance: float) -> str:
    figure = f"{distance:,.0f}" if distance >= 100 else f"{distance:.3g}"
    return f"{figure}\u00a0{instance.length_unit}".rstrip()


def percent(part: Cost, whole: Cost) -> str:
    share = 100 * abs(part) / (whole or 1)
    return f"{share:.0f}\u00a0%" if share >= 9.95 else f"{share:.1f}\u00a0%" if share >= 0.095 else "under 0.1\u00a0%"


def period_name(instance: EitherInstance, period: int) -> str:
    name = instance.periods[period]
    return f"period {name}" if name.isdigit() and len(name) < 4 else in_line(name)


def span_name(instance: EitherInstance, periods: range) -> str:
    if len(periods) == 1:
        return period_name(instance, periods[0])
    first, last = (in_line(instance.periods[periods[end]]) for end in (0, -1))
    plural = "periods " if period_name(instance, periods[0]) != first else ""
    return f"{plural}{first} {'and' if len(periods) == 2 else 'to'} {last}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def in_line(name: str) -> str:
    """Names in a script that runs from right to left must not turn the list around."""
    return name + _LEFT_TO_RIGHT if any(unicodedata.bidirectional(sign) in ("R", "AL") for sign in name) else name
