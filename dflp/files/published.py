"""The layouts in which benchmark instances are published. All are numbers separated by white space."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from dflp.files.raw.text import read_text
from dflp.problem.checks import Array
from dflp.problem.errors import InputError, brief, located
from dflp.problem.floor import Floor
from dflp.problem.instance import Instance
from dflp.problem.limits import MAX_PERIODS, check_size

# Files without distances are on these grids, by their number of departments.
_USUAL_FLOORS = {6: Floor(2, 3), 15: Floor(3, 5), 30: Floor(5, 6)}
# A QAPLIB file may state this many costs beside its tables.
_MOST_COSTS = 2
# Its tables may start at these positions, by the number of such costs.
_STARTS = {0: (1,), 1: (1, 2), 2: (3,)}
_NUMBER = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?")


def looks_published(text: str) -> bool:
    """Whether the text starts with a size, as all these layouts do."""
    words = text[:2000].split()[:3]
    return bool(words) and all(map(_NUMBER.fullmatch, words)) and float(words[0]) != 0


def numbers_in(text: str, stop: int | None = None) -> Array:
    words = text.split()[:stop]
    try:
        return np.array(words, dtype=np.int64)
    except (ValueError, OverflowError):
        pass
    for index, word in enumerate(words):
        if not _NUMBER.fullmatch(word) or not np.isfinite(float(word)):
            raise InputError(f"line {line_of(text, index)}: {brief(word)} is not a finite number")
    return np.array(words, dtype=float)


def line_of(text: str, word_index: Any) -> int:
    words_so_far = np.cumsum([len(line.split()) for line in text.splitlines()])
    return int(np.searchsorted(words_so_far, word_index, side="right")) + 1


def header_number(text: str, index: int, meaning: str) -> int:
    words = text.split(maxsplit=index + 1)
    if len(words) <= index:
        raise InputError(f"the file ends early, before the number of {meaning}")
    if not re.fullmatch(r"0*[1-9][0-9]{0,30}", words[index][:100]):
        raise InputError(f"the header's number of {meaning} must be a whole number above 0, not {brief(words[index])}")
    return int(words[index])


def read_numbers_file(path: Path, text: str, floor: Any = None) -> Instance:
    """A single file, a QAPLIB file or a folder's index, told apart by how many numbers they hold."""
    n = header_number(text, 0, "departments")
    check_size(n, n, 1)
    words = text.split()
    if len(words) == 2 * n + 3 and not _NUMBER.fullmatch(words[-1]):
        return _read_index(path, text)
    if 0 <= len(words) - 1 - 2 * n * n <= (_MOST_COSTS if n > 1 else 0):
        return _read_qaplib(path, text, n)
    try:
        return _read_single_file(path, text, n, floor)
    except InputError:
        header = len(_lines_of(text)[0])
        has_costs = (header == 3 or (header == 2 and len(words) > n * n)) and not _is_period_count(words[1])
        if header > 1 and not has_costs and path.suffix.lower() != ".qap":
            raise
    numbers_in(text)
    raise InputError(wrong_count(len(words), min(header, 1 + _MOST_COSTS) + 2 * n * n, f"a QAPLIB file of size {n}"))


def _lines_of(text: str) -> list[list[str]]:
    return [words for line in text.splitlines() if (words := line.split())]


def _is_period_count(word: str) -> bool:
    return not _NUMBER.fullmatch(word) or 0 <= float(word) <= MAX_PERIODS


def wrong_count(found: int, wanted: int, what: str) -> str:
    problem = "ends early" if found < wanted else "is too long"
    return f"the file {problem}: it holds {found:,} numbers, and {what} needs {wanted:,}"


def _read_qaplib(path: Path, text: str, n: int) -> Instance:
    """The format's relatives put one or two costs after N, or one at the end. No cost is ever used."""
    numbers_in(text)
    words = text.split()
    start = _start_of_tables(words, _lines_of(text), n)
    flows, distances = numbers_in(" ".join(words[start : start + 2 * n * n])).reshape(2, n, n)
    return Instance(flows[None], distances, name=path.stem)


def _start_of_tables(words: list[str], lines: list[list[str]], n: int) -> int:
    """By the tables' empty diagonals, since line breaks may mean nothing; else by the lines."""
    size = 2 * n * n
    starts = _STARTS[len(words) - 1 - 2 * n * n]
    diagonals = [table * n * n + row * (n + 1) for table in range(2) for row in range(n)]
    if len(empty := [at for at in starts if not any(float(words[at + place]) for place in diagonals)]) == 1:
        return empty[0]
    header = len(lines[0])
    row = len(lines[1]) if len(lines) > 1 else 0
    if header <= 1 + _MOST_COSTS and (header < row or (header > 1 and header != row)):
        # The header has a line of its own.
        if header == starts[-1] or (header in starts and len(lines[-1]) == 1):
            return header
        if starts != (1,) or row > 1 + _MOST_COSTS:
            raise InputError(wrong_count(len(words), header + size, f"a QAPLIB file of size {n} with this first line"))
    if starts == (1,) or (len(starts) == 2 and words[1] == words[0]) or header == starts[-1]:
        return starts[-1]
    raise InputError(
        f"the file holds more than the two tables of a QAPLIB file of size {n}, and it is not clear where they "
        "start; put N and any costs on a first line of their own, and a closing cost on a last one"
    )


def _read_single_file(path: Path, text: str, n: int, floor: Any) -> Instance:
    periods = header_number(text, 1, "periods")
    check_size(n, n, periods)
    body = numbers_in(text)[2:]
    flow_count = periods * n * n
    if len(body) == flow_count + n * n + n:
        flows = body[:flow_count].reshape(periods, n, n)
        distances = body[flow_count:-n].reshape(n, n)
        return Instance(flows, distances, body[-n:], name=path.stem)
    if len(body) - flow_count - n not in (0, 1):
        what = f"a single file of {n} departments and {periods} periods"
        raise InputError(
            wrong_count(len(body) + 2, flow_count + n * n + n + 2, what)
            + f" ({flow_count + n + 2:,} without distances)"
        )
    if floor is None and n not in _USUAL_FLOORS:
        raise InputError(
            f"the file has no distances, and {n} departments have no usual floor; give --floor ROWSxCOLUMNS"
        )
    flows = body[-n - flow_count : -n].reshape(periods, n, n)
    return Instance(flows, move_costs=body[-n:], floor=_USUAL_FLOORS[n] if floor is None else floor, name=path.stem)


def index_files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if re.fullmatch(r"input.*\.txt", path.name, re.IGNORECASE))


def period_files(index: Path, text: str) -> list[Path]:
    """The files that a folder's index names. Its prefix may carry a stale relative path."""
    prefix = re.split(r"[/\\]", text.split()[-1])[-1]
    periods = header_number(text, 1, "periods")
    check_size(1, 1, periods)
    return [index.parent / f"{prefix}{period}.txt" for period in range(1, periods + 1)]


def _read_index(path: Path, text: str) -> Instance:
    n = header_number(text, 0, "departments")
    files = period_files(path, text)
    check_size(n, n, len(files))
    move_costs = numbers_in(text, stop=-1)[-n:]
    flows, distances = np.stack([_read_period(file, n) for file in files], axis=1)
    for file, in_this_file in zip(files, distances, strict=True):
        if not np.array_equal(in_this_file, distances[0]):
            raise InputError(f"{file}: its distances differ from those in {files[0].name}")
    departments = text.split()[2 : 2 + n]
    return Instance(flows, distances[0], move_costs, departments=departments, name=path.resolve().parent.name)


def _read_period(path: Path, n: int) -> Array:
    """A period's flows and its distances, one on top of the other."""
    with located(path):
        numbers = numbers_in(read_text(path))
        if len(numbers) != 2 * n * n:
            raise InputError(wrong_count(len(numbers), 2 * n * n, f"a period of {n} departments"))
        return numbers.reshape(2, n, n)


def read_qaplib_solution(text: str, departments: int) -> tuple[Array, float]:
    """A .sln file's permutation, counted from 0, and the cost that it states. Some files leave out N."""
    text = text.replace(",", " ")
    numbers = numbers_in(text)
    has_size = len(numbers) == departments + 2 and numbers[0] == departments
    if not has_size and (permutation := _as_permutation(numbers[1:])) is not None:
        return permutation, numbers[0].item()
    n = header_number(text, 0, "departments")
    if len(numbers) == departments + 1 and n not in (departments, departments - 1):
        raise InputError(f"the {departments} numbers after the cost are not a permutation")
    if len(numbers) != n + 2:
        raise InputError(wrong_count(len(numbers), n + 2, f"a QAPLIB solution of size {n}"))
    if (permutation := _as_permutation(numbers[2:])) is None:
        raise InputError(f"the {n} numbers after the cost are not a permutation")
    return permutation, numbers[1].item()


def _as_permutation(numbers: Array) -> Array | None:
    from_zero = numbers - (numbers.min(initial=1) == 1)
    is_permutation = len(numbers) and np.array_equal(np.sort(from_zero), np.arange(len(numbers)))
    return from_zero.astype(np.int64) if is_permutation else None
