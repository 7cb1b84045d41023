"""Puts periods in order of time, whether they are numbers, years, quarters, months or dates."""

import re
from collections.abc import Sequence

from dflp.files.sheets.cells.labels import Label
from dflp.problem.errors import InputError, brief

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH_NAME = re.compile(
    r"\b(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?)\b"
)
_YEAR_LAST_DATE = re.compile(
    r"(?P<first>[0-9]{1,2})[./-](?P<second>[0-9]{1,2})[./-](?P<year>[0-9]{4}|[0-9]{2})( [0-9:]+( ?[ap]m)?)?"
)

Moment = tuple[int, ...]


def names_a_month(key: str) -> bool:
    return bool(_MONTH_NAME.search(key))


def in_time_order(labels: Sequence[Label]) -> list[Label]:
    """Labels that tell no time, or that could wrap round a year, keep the order in which they came."""
    if all(dates := [_YEAR_LAST_DATE.fullmatch(label.key) for label in labels]):
        parts = [(int(date["year"]), int(date["second"]), int(date["first"])) for date in dates if date]
        return _dates_in_order(labels, parts)
    moments = [_moment(label.key) for label in labels]
    if not all(moments) or len(set(moments)) < len(labels) or len(set(map(len, moments))) > 1:
        return list(labels)
    if len({re.sub(r"[^a-z]", "", _MONTH_NAME.sub("", label.key)) for label in labels}) > 1:
        # Names such as 'spring 2027' and 'autumn 2028' keep the user's order.
        return list(labels)
    return _sorted_by(labels, moments)


def _moment(key: str) -> Moment:
    numbers = [int(number) for number in re.findall("[0-9]{1,9}", key)]
    if month := _MONTH_NAME.search(key):
        years = [number for number in numbers if number > 31] or numbers[-1:]
        days = [number for number in numbers if number <= 31][: len(numbers) - 1]
        return (*years, _MONTHS.index(month[0][:3]), *days) if years else ()
    if re.fullmatch(r"(q[1-4]|[1-4]q|h[12])[ '/-]*(fy ?)?[0-9]{2}", key):
        return tuple(reversed(numbers))
    # The year comes first.
    return tuple(sorted(numbers, key=lambda number: number < 1000))


def _dates_in_order(labels: Sequence[Label], day_first: list[tuple[int, int, int]]) -> list[Label]:
    month_first = [(year, day, month) for year, month, day in day_first]
    orders = [
        _sorted_by(labels, dates) for dates in (day_first, month_first) if all(month <= 12 for _, month, _ in dates)
    ]
    if len(orders) == 2 and orders[0] != orders[1]:
        if list(labels) in orders:
            return list(labels)
        label = next(one for one, other in zip(*orders, strict=True) if one != other)
        raise InputError(
            f"{label.place}: the date {brief(label.text)} is ambiguous: day or month first? Write dates as 2027-03-01"
        )
    return orders[0] if orders else list(labels)


def _sorted_by(labels: Sequence[Label], moments: Sequence[Moment]) -> list[Label]:
    return [label for _, label in sorted(zip(moments, labels, strict=True))]
