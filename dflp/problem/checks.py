"""Turns users' values into checked arrays, names and numbers."""

import math
import os
from collections.abc import Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dflp.problem.errors import InputError, TooLargeError, brief
from dflp.problem.limits import MAX_ENTRIES, check_limit

Array: TypeAlias = NDArray[Any]

# The deepest table is that of move costs: periods x departments x origins x destinations.
_MAX_DIMENSIONS = 4


def is_list(value: object) -> bool:
    return isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim > 0)


def is_table(value: object) -> bool:
    """Whether it is a list, or an array of any library."""
    return is_list(value) or bool(getattr(value, "shape", ()))


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def claimed_shape(key: str, value: Any) -> tuple[int, ...]:
    """The shape that the first entries imply, found without copying anything."""
    shape = []
    while is_list(value) and not isinstance(value, np.ndarray):
        shape.append(len(value))
        if len(shape) > _MAX_DIMENSIONS:
            raise InputError(f"{key} is nested too deeply")
        value = value[0] if value else 0
    return (*shape, *getattr(value, "shape", ()))


def figures(key: str, value: Any) -> Array:
    """A fresh array of finite, non-negative figures: int64 where all are whole, else float64."""
    if hasattr(value, "__array__") and not isinstance(value, np.ndarray):
        value = np.asarray(value)
    shape = claimed_shape(key, value)
    check_limit(f"entries in {key}", math.prod(shape), MAX_ENTRIES)
    _check_entries(key, value, shape)
    try:
        array = np.array(value.tolist() if getattr(value, "dtype", None) == "O" else value, order="C")
        array = array if array.dtype.kind in "iu" else array.astype(np.float64)
    except OverflowError:
        raise TooLargeError(f"{key} holds a figure that is too large; use larger units") from None
    _refuse_where(key, array, ~np.isfinite(array), "is not a finite number")
    _refuse_where(key, array, array < 0, "is negative")
    if array.dtype.kind == "f" and not (array == np.floor(array)).all():
        return array
    _refuse_where(key, array, array >= 2**62, "is too large; use larger units")
    return array.astype(np.int64, copy=False)


def _check_entries(place: str, value: Any, shape: tuple[int, ...]) -> None:
    """Check each entry, since NumPy would read True and '3' as figures, and names no place in a ragged list."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and value.shape == shape:
        return
    if not shape:
        if not is_number(value):
            raise InputError(f"{place} must be a number, not {brief(value)}")
    elif not is_list(value):
        raise InputError(f"{place} must be a list of {shape[0]} entries, not {brief(value)}")
    elif len(value) != shape[0]:
        raise InputError(f"{place} has {len(value)} entries, but the first of its kind has {shape[0]}")
    elif len(shape) > 1 or not set(map(type, value)) <= {int, float}:
        for index, entry in enumerate(value):
            _check_entries(f"{place}[{index}]", entry, shape[1:])


def _refuse_where(key: str, array: Array, wrong: Array, cause: str) -> None:
    if wrong.any():
        index = np.unravel_index(np.argmax(wrong), array.shape)
        raise InputError(f"{key}{''.join(f'[{i}]' for i in index)} {cause} ({array[index]})")


def shape_text(shape: Sequence[int]) -> str:
    return " x ".join(map(str, shape)) or "one number"


def shaped(key: str, value: Any, shape: tuple[int, ...], meaning: str) -> Array:
    """Checked figures of exactly this shape. `meaning` tells the user what the axes are."""
    array = figures(key, value)
    if array.shape != shape:
        raise InputError(f"{key} must be {shape_text(shape)} ({meaning}), not {shape_text(array.shape)}")
    return array


def location_indices(key: str, value: Any, shape: tuple[int, ...], meaning: str, locations: int) -> Array:
    array = shaped(key, value, shape, meaning)
    _refuse_where(key, array, array != np.floor(array), "is not a whole number")
    _refuse_where(key, array, array >= locations, f"is not a location; they run from 0 to {locations - 1}")
    return array


def names(key: str, value: Any, count: int, prefix: str) -> tuple[str, ...]:
    """Check a list of distinct names. Without one, each name is `prefix` and a number from 1."""
    if value is None:
        return tuple(f"{prefix}{number}" for number in range(1, count + 1))
    if not is_list(value) or len(value) != count:
        found = f"{len(value)}" if is_list(value) else brief(value)
        raise InputError(f"{key} must be a list of {count} names, not {found}")
    positions: dict[str, int] = {}
    for index, entry in enumerate(value):
        name = text(f"{key}[{index}]", entry)
        if not name.strip():
            raise InputError(f"{key}[{index}] is an empty name")
        if positions.setdefault(name, index) != index:
            raise InputError(f"{key}[{index}] is a duplicate of {key}[{positions[name]}]: {brief(name)}")
    return tuple(positions)


def text(key: str, value: Any) -> str:
    if not (isinstance(value, str) or (is_number(value) and abs(value) < 10**30)):
        raise InputError(f"{key} must be text, not {brief(value)}")
    try:
        return str(value).encode().decode()
    except UnicodeError:
        raise InputError(f"{key} is not valid Unicode text") from None


def file_path(key: str, value: Any) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{key} must be a file's path, not {brief(value)}")
    return Path(value).expanduser()


def whole_number(key: str, value: Any, least: int, most: int = 2**63 - 1) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise InputError(f"{key} must be a whole number of at least {least}, not {brief(value)}")
    if int(value) > most:
        raise TooLargeError(f"{key} is {brief(value)}; the limit is {most:,}")
    return int(value)


def amount(key: str, value: Any, *, positive: bool = False) -> float:
    """Check a finite number that is not negative."""
    # A narrow float would overflow on being compared with the limit.
    if isinstance(value, np.floating):
        value = float(value)
    if not is_number(value) or not 0 <= value < 1e300 or (positive and value == 0):
        wanted = "above 0" if positive else "of at least 0"
        raise InputError(f"{key} must be a finite number {wanted}, not {brief(value)}")
    return float(value)
