"""Reads labelled tables, such as pandas frames and series, by their labels. It never imports pandas."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np

from dflp.problem import checks
from dflp.problem.errors import InputError, brief, suggestion

# Names are kept by their kind: departments, periods or locations.
Names: TypeAlias = Mapping[str, Sequence[str]]
# Axes give the kind of names along each axis of a table, or None where the order is free.
Axes: TypeAlias = tuple[str | None, ...]

# Only these libraries make labelled tables. If the program has imported none, no table has labels.
_LIBRARIES = ("pandas", "xarray", "polars")
# What runs along the axes of each argument. Names are taken from the first argument that has labels.
_AXES: dict[str, Axes] = {
    "flows": ("periods", "departments", "departments"),
    "distances": ("locations", "locations"),
    "coordinates": ("locations", None),
    **dict.fromkeys(("areas", "max_aspect", "min_side"), ("periods", "departments")),
    "clearance": ("departments",),
    "move_costs": ("periods", "departments"),
    "move_costs_per_distance": ("periods", "departments"),
    "move_cost_table": ("periods", "departments", "locations", "locations"),
    "initial_layout": ("departments",),
    "budget": ("periods",),
    "ratings": ("departments", "departments"),
}
# The default names of each kind are this prefix and a number.
_PREFIXES = {"departments": "D", "periods": "", "locations": "L"}


def by_position(arguments: dict[str, Any], floor_names: Sequence[str] | None = None) -> dict[str, Any]:
    """An instance's arguments with each labelled table as an array, and the names that the labels give.

    The initial layout is left to `layouts_by_position`, since it may name locations.
    """
    if not _may_have_labels():
        return arguments
    arguments = dict.fromkeys((*_AXES, *_PREFIXES, "allowed")) | arguments
    arguments |= {kind: _as_list(arguments[kind]) for kind in _PREFIXES}
    if _axis_labels(flows := arguments["flows"]) and len(flows.shape) == 2:
        arguments["flows"] = [flows]
    names = {}
    for kind in _PREFIXES:
        if arguments[kind] is None:
            arguments[kind] = _names_from_labels(kind, arguments, floor_names if kind == "locations" else None)
        if checks.is_list(given := arguments[kind]):
            names[kind] = checks.names(kind, given, len(given), "")
    arguments |= {
        key: _aligned(key, arguments[key], axes, names) for key, axes in _AXES.items() if key != "initial_layout"
    }
    if len(_axis_labels(allowed := arguments["allowed"])) == 1:
        allowed = dict(zip(_texts("allowed", _axis_labels(allowed)[0]), allowed, strict=True))
    if isinstance(allowed, Mapping):
        arguments["allowed"] = {key: _as_list(places) for key, places in allowed.items()}
    return arguments


def layouts_by_position(key: str, layouts: Any, names: Names, *, by_period: bool = True) -> Any:
    """A layout, a plan, or without `by_period` any number of layouts, with the departments in the instance's order."""
    if not _may_have_labels():
        return layouts
    return _aligned(key, layouts, ("periods" if by_period else None, "departments"), names, holds_locations=True)


def rectangles_by_position(place: str, layout: Any, departments: Sequence[str]) -> Any:
    """A layout in a hall, which may map names to rectangles, or be a table with a row for each department."""
    if len(labels := _axis_labels(layout)) == 2:
        row_labels, column_labels = labels
        columns = {"columns": ("x", "y", "width", "height")}
        lowered = [str(label).lower() if isinstance(label, str) else label for label in column_labels]
        table = np.asarray(layout)[:, _positions(place, lowered, "columns", columns)]
        # An absent department has a blank row, and only NaN differs from itself.
        rows = [None if (row != row).all() else row.tolist() for row in table]
        return [rows[at] for at in _positions(place, row_labels, "departments", {"departments": departments})]
    if not isinstance(layout, Mapping):
        return layout
    by_name = {str(name): rectangle for name, rectangle in layout.items()}
    for name in (name for name in by_name if name not in departments):
        raise InputError(f"{place}: there is no department {brief(name)}.{suggestion(name, departments)}")
    return [by_name.get(name) for name in departments]


def _may_have_labels() -> bool:
    return any(library in sys.modules for library in _LIBRARIES)


def _axis_labels(value: Any) -> list[Any]:
    """The labels along each axis. The list is empty for anything but a labelled table."""
    if checks.is_list(value) or not hasattr(value, "__array__"):
        return []
    if hasattr(value, "axes"):
        # This is a table of pandas.
        return list(value.axes)
    if hasattr(value, "get_index"):
        # This is an array of xarray.
        return [value.get_index(dimension) for dimension in value.dims]
    # A table of polars has labels only for its columns.
    return [range(len(value)), value.columns] if hasattr(value, "columns") else []


def _as_list(value: Any) -> Any:
    return list(value) if not checks.is_list(value) and len(getattr(value, "shape", ())) == 1 else value


def _is_numbering(labels: Any) -> bool:
    """Whether the labels are 0, 1, 2 and so on in any order, as pandas gives a table that has none."""
    return all(isinstance(label, Integral) for label in labels) and sorted(labels) == list(range(len(labels)))


def _texts(place: str, labels: Any) -> list[str]:
    texts: dict[str, None] = {}
    for label in labels:
        if isinstance(label, tuple):
            raise InputError(f"{place} has labels of several levels, such as {str(label)[:60]}; give it one level")
        if str(label) in texts:
            raise InputError(f"{place} has the label {brief(str(label))} twice")
        texts[str(label)] = None
    return list(texts)


def _is_tables_by_label(value: Any) -> bool:
    return isinstance(value, Mapping) and bool(value) and all(map(_axis_labels, value.values()))


def _labelled_axes(place: str, value: Any, axes: Axes) -> Iterator[tuple[str, str | None, Any]]:
    """The place, kind and labels of each labelled axis within a value."""
    if labels := _axis_labels(value):
        yield from ((place, kind, axis_labels) for kind, axis_labels in zip(axes[-len(labels) :], labels, strict=False))
    elif len(axes) > 1 and _is_tables_by_label(value):
        yield place, axes[0], list(value)
        yield from _labelled_axes(place, list(value.values()), axes)
    elif len(axes) > 1 and isinstance(value, list | tuple):
        for index, entry in enumerate(value):
            yield from _labelled_axes(f"{place}[{index}]", entry, axes[1:])


def _names_from_labels(kind: str, arguments: dict[str, Any], usual: Sequence[str] | None) -> Sequence[str] | None:
    """Take the first labels of this kind as names. If they are the default names, keep the default order."""
    found = [
        (key, place, _texts(place, labels))
        for key, axes in _AXES.items()
        for place, axis_kind, labels in _labelled_axes(key, _upright(key, arguments[key], arguments), axes)
        if axis_kind == kind and not _is_numbering(labels)
    ]
    if not found:
        return usual
    key, place, names = found[0]
    usual = usual or checks.names(kind, None, len(names), _PREFIXES[kind])
    if set(names) == set(usual):
        return usual
    # Where the main table has no labels, only the order of the others can say which of its rows is which.
    if key not in ("flows", "distances", "coordinates"):
        for _, other_place, others in found:
            if others != names and set(others) == set(names):
                raise InputError(f"{place} and {other_place} list the {kind} in different orders; give {kind}")
    return names


def _upright(key: str, value: Any, arguments: dict[str, Any]) -> Any:
    """Turn a table of move costs into periods x departments, if its rows are known to be the departments."""
    departments = arguments["departments"]
    if _AXES[key] == ("periods", "departments") and checks.is_list(departments):
        return value.T if _is_turned(_axis_labels(value), list(map(str, departments))) else value
    return value


def _is_turned(labels: list[Any], departments: Sequence[str]) -> bool:
    """Whether a table has the departments in its rows, and not in its columns."""
    return [set(map(str, axis)) == set(departments) for axis in labels] == [True, False]


def _aligned(place: str, value: Any, axes: Axes, names: Names, *, holds_locations: bool = False) -> Any:
    """Put each labelled table within a value into the instance's order."""
    if _axis_labels(value):
        table = _table_in_order(place, value, axes, names)
        return _as_locations(place, table, names.get("locations", ())) if holds_locations else table
    if len(axes) > 1 and _is_tables_by_label(value):
        tables = list(value.values())
        value = [tables[position] for position in _positions(place, list(value), axes[0], names)]
    if len(axes) > 1 and isinstance(value, list | tuple):
        return [
            _aligned(f"{place}[{index}]", entry, axes[1:], names, holds_locations=holds_locations)
            for index, entry in enumerate(value)
        ]
    return value


def _table_in_order(place: str, value: Any, axes: Axes, names: Names) -> checks.Array:
    labels = _axis_labels(value)
    table = np.asarray(value)
    if len(labels) > len(axes):
        return table  # The check of its shape will say what is wrong.
    axes = axes[-len(labels) :]
    if axes[-1] == "departments" != axes[0] and _is_turned(labels, names.get("departments", ())):
        labels = labels[::-1]
        table = table.T
    if len(axes) > 1 and axes[-1] == axes[-2] and table.shape[-1] == table.shape[-2]:
        # A square table with labels on one side has the same ones on the other.
        for plain, other in ((-1, -2), (-2, -1)):
            if _is_numbering(labels[plain]) and not _is_numbering(labels[other]):
                labels[plain] = [labels[other][number] for number in labels[plain]]
    orders = [_positions(place, axis_labels, kind, names) for axis_labels, kind in zip(labels, axes, strict=True)]
    if table.dtype.kind == "f" and np.isnan(table).any():
        cell = ", ".join(
            brief(str(axis_labels[int(at)]))
            for axis_labels, at in zip(labels, np.argwhere(np.isnan(table))[0], strict=True)
        )
        raise InputError(f"{place} has no figure at {cell}; if a blank means 0, say so with fillna(0)")
    if place == "coordinates" and [str(label).lower() for label in labels[-1]] == ["y", "x"]:
        orders[-1] = [1, 0]
    return np.asarray(table[np.ix_(*orders)])


def _positions(place: str, labels: Any, kind: str | None, names: Names) -> list[int]:
    """Where each of the names stands among the labels."""
    if kind is None:
        return list(range(len(labels)))
    wanted = names.get(kind, ())
    positions = {text: at for at, text in enumerate(_texts(place, labels))}
    if positions.keys() == set(wanted):
        return [positions[name] for name in wanted]
    if _is_numbering(labels):
        return [positions[str(number)] for number in range(len(labels))]
    missing = [name for name in wanted if name not in positions]
    known = set(wanted)
    if strangers := [text for text in positions if text not in known]:
        raise InputError(
            f"{place}: the label {brief(strangers[0])} is not among the {kind} ({_listed(wanted)})."
            f"{suggestion(strangers[0], missing)}"
        )
    raise InputError(f"{place} has no label for the {kind} {_listed(missing)}")


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(brief, names[:5])) + ", ..." * (len(names) > 5)


def _as_locations(place: str, table: checks.Array, locations: Sequence[str]) -> checks.Array:
    """Text is a location's name. A number is its index, as in every plan."""
    numbers = {name: number for number, name in enumerate(locations)}
    for entry in table.flat:
        if isinstance(entry, str) and entry not in numbers:
            raise InputError(f"{place}: there is no location {brief(str(entry))}.{suggestion(entry, locations)}")
    entries = [numbers[entry] if isinstance(entry, str) else entry for entry in table.ravel().tolist()]
    return np.array(entries, dtype=object).reshape(table.shape)
