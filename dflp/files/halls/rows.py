"""The text in which single-row and double-row instances are published: N, N lengths, and an N x N table of weights.

Their cost is each pair's weight times the distance between the centres along the row. docs/formats.md has the halls
that stand for them.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from dflp.files.published import header_number, line_of, numbers_in, wrong_count
from dflp.problem import checks
from dflp.problem.checks import Array
from dflp.problem.errors import InputError
from dflp.problem.halls.instance import HallInstance
from dflp.problem.limits import check_hall_size
from dflp.problem.result import money

# A machine is this deep, unless one is shorter than 1. So none fits into its row if it is turned.
_DEPTH = 0.25
# The aisle between two rows is this many times as wide.
_AISLE = 2


def looks_like_rows(text: str) -> bool:
    """The numbers are just so many, and the table's diagonal is empty. A list under a heading may follow."""
    words = text.replace(",", " ").split()
    if not words or not words[0].isdecimal() or not 1 < (count := int(words[0][:9])) < len(words):
        return False
    end = 1 + count + count**2
    has_the_size = len(words) == end or (len(words) > end and _is_a_heading(words[end]))
    return has_the_size and all(not word.strip("0.") for word in words[1 + count : end : count + 1])


def _is_a_heading(word: str) -> bool:
    return word.lstrip("-=#")[:1].isalpha()


def read_rows_file(path: Path, text: str, rows: Any, say: Callable[[str], None]) -> HallInstance:
    if rows is None:
        raise InputError(
            "this file has the lengths of machines and the weights between them, and does not say in how many rows "
            "they stand; give --rows 1 or --rows 2"
        )
    rows = checks.whole_number("rows", rows, 1, 2)
    lengths, weights = _figures_in(text.replace(",", " "), say)
    depth = _DEPTH * min(float(lengths.min()), 1)
    total = float(lengths.sum())
    floor: dict[str, Any] = {"hall": {"width": total, "height": depth}}
    if rows == 2:
        width = _AISLE * depth
        hall = {"width": total, "height": 2 * depth + width, "aisles": [[0, depth, total, width]]}
        floor = {"hall": hall, "aisle_width": width}
        legs = money((depth + width) * float(weights.sum()))
        say(f"The legs to the aisle add {legs} to every plan's cost. Published costs leave that out.")
    names = [str(number) for number in range(1, len(lengths) + 1)]
    return HallInstance(
        weights[None],
        sizes={name: (length, depth) for name, length in zip(names, lengths.tolist(), strict=True)},
        departments=names,
        name=path.stem.encode(errors="replace").decode(),
        **floor,
    )


def _figures_in(text: str, say: Callable[[str], None]) -> tuple[Array, Array]:
    """The lengths, and each pair's weight once."""
    count = header_number(text, 0, "machines")
    check_hall_size(1, count)
    end = 1 + count + count**2
    words = text.split()
    numbers = numbers_in(text, end)
    if len(words) < end or (len(words) > end and not _is_a_heading(words[end])):
        raise InputError(wrong_count(len(words), end, f"a row of {count} machines"))
    if len(words) > end:
        say(f"Left out what follows the table, from line {line_of(text, end)} on.")
    for at in np.flatnonzero(numbers[1 : 1 + count] <= 0):
        raise InputError(f"line {line_of(text, 1 + at)}: the length of machine {at + 1} must be above 0")
    for at in np.flatnonzero(numbers < 0):
        raise InputError(f"line {line_of(text, at)}: the weight is negative")

    table = numbers[1 + count :].reshape(count, count)
    is_half = not np.triu(table, 1).any() or not np.tril(table, -1).any()
    for i, k in np.argwhere((table != table.T) & (not is_half)):
        raise InputError(
            f"line {line_of(text, 1 + count + i * count + k)}: the weight from machine {i + 1} to {k + 1} is "
            f"{table[i, k]:g}, and back it is {table[k, i]:g}; the table must be symmetric, or fill only one half"
        )
    return numbers[1 : 1 + count], np.triu(np.maximum(table, table.T), 1)
