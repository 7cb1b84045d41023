"""The text in which instances of unequal areas are published, and that of their layouts. Line breaks mean nothing."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from dflp.files.published import header_number, line_of, numbers_in, wrong_count
from dflp.problem.checks import Array
from dflp.problem.errors import InputError, brief
from dflp.problem.halls.instance import HallInstance
from dflp.problem.limits import MAX_LOCATIONS, check_limit

# The header has this many words.
_HEADER = 7
# The header's word at this position tells the kind of limit on the shapes.
_LIMIT = 1
# This word names the metric.
_METRIC = 2
# This is the hall's width.
_WIDTH = 4
# This is the hall's height.
_HEIGHT = 5
# This word tells the form of the flows.
_FORM = 6
# These are the words that may stand at three of those positions, and what each means.
_CHOICES = {
    _LIMIT: {"ratio": "max_aspect", "side": "min_side"},
    _METRIC: {"rectilinear": "manhattan", "euclidean": "euclidean"},
    _FORM: {"full": "full", "sparse": "sparse"},
}


def looks_like_a_hall(text: str) -> bool:
    """N, and then one of the two words that must follow it."""
    count, limit, metric, *_ = [*text[:2000].lower().split()[:3], "", "", ""]
    return count.isdecimal() and (limit in _CHOICES[_LIMIT] or metric in _CHOICES[_METRIC])


def read_hall_file(path: Path, text: str, say: Callable[[str], None]) -> HallInstance:
    """The header's reference cost is never used."""
    count = header_number(text, 0, "departments")
    check_limit("departments", count, MAX_LOCATIONS)
    limit, metric, form = (_choice(text, index) for index in _CHOICES)
    numbers = numbers_in(re.sub(r"(?i)\b(ratio|side|rectilinear|euclidean|full|sparse)\b", "0", text, count=3))
    row = count + 3 if form == "full" else 3
    end = _HEADER + count * row
    if len(numbers) < end or (form == "full" and len(numbers) > end):
        raise InputError(wrong_count(len(numbers), end, f"a {form} hall of {count} departments"))
    rows = numbers[_HEADER:end].reshape(count, row)
    for at in np.flatnonzero(rows[:, 0] != np.arange(1, count + 1)):
        raise InputError(f"line {line_of(text, _HEADER + at * row)}: expected department {at + 1}, not {rows[at, 0]:g}")
    areas = rows[:, -2]
    shape_limits = rows[:, -1]
    flows = rows[:, 1:-2] if form == "full" else _listed_flows(text, numbers, end, count)
    is_real = (shape_limits != 0) | flows.any(axis=0) | flows.any(axis=1)
    if not is_real.any():
        raise InputError("no department has a flow or a limit on its shape")
    if not is_real.all():
        say(f"Left out {(~is_real).sum()} departments without flows and limits, which only fill the free space.")
    return HallInstance(
        flows[np.ix_(is_real, is_real)][None],
        hall={"width": numbers[_WIDTH].item(), "height": numbers[_HEIGHT].item()},
        areas=areas[is_real],
        max_aspect=shape_limits[is_real] * (limit == "max_aspect"),
        min_side=shape_limits[is_real] * (limit == "min_side"),
        metric=metric,
        departments=(np.flatnonzero(is_real) + 1).tolist(),
        name=path.stem.encode(errors="replace").decode(),
    )


def _choice(text: str, index: int) -> str:
    words = text.split(maxsplit=_HEADER)
    wanted = " or ".join(_CHOICES[index])
    if len(words) <= index:
        raise InputError(f"the file ends early, before the word {wanted}")
    if words[index].lower() not in _CHOICES[index]:
        raise InputError(f"line {line_of(text, index)}: expected {wanted}, not {brief(words[index])}")
    return _CHOICES[index][words[index].lower()]


def _listed_flows(text: str, numbers: Array, start: int, count: int) -> Array:
    if (len(numbers) - start) % 3:
        raise InputError("the file ends early: its last flow lacks a part of from, to and amount")
    triples = numbers[start:].reshape(-1, 3)
    flows = np.zeros((count, count))
    for at, end in np.argwhere(~np.isin(triples[:, :2], np.arange(1, count + 1))):
        raise InputError(f"line {line_of(text, start + 3 * at + end)}: there is no department {triples[at, end]:g}")
    for at in np.flatnonzero(triples[:, 2] < 0):
        raise InputError(f"line {line_of(text, start + 3 * at + 2)}: the flow is negative")
    np.add.at(flows, tuple(triples[:, :2].astype(int).T - 1), triples[:, 2])
    return flows


def read_hall_layout(text: str, departments: tuple[str, ...]) -> list[list[list[float] | None]]:
    """A line with N; then one for each department, with its number, its corner and its centre. Fillers are skipped."""
    count = header_number(text, 0, "departments")
    lines = [line for line in text.splitlines() if line.strip()]
    numbers_in(text)
    rows = [numbers_in(line)[:5].astype(float).tolist() for line in lines[1 : count + 1]]
    if len(rows) < count or any(len(row) < 5 for row in rows):
        raise InputError(f"expected {count} lines after the first, each with a number, a corner and a centre")
    boxes = {f"{at:g}": [x, y, 2 * (across - x), 2 * (along - y)] for at, x, y, across, along in rows}
    is_by_name = set(departments) <= boxes.keys()
    return [[boxes.get(name if is_by_name else str(at)) for at, name in enumerate(departments, 1)]]
