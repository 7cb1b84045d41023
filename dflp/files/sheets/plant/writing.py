"""An instance as sheets of the schema: the parts that are the same on any floor."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from dflp.files.sheets.cells.labels import is_total, key_of
from dflp.files.sheets.schema.declared import SHEETS, Kind, split_dated
from dflp.files.sheets.schema.strict import LONGEST_NAME
from dflp.problem.checks import Array
from dflp.problem.kinds import EitherInstance

Rows = list[list[Any]]
# A column has its heading, and a cell for each row.
Columns = dict[str, Sequence[Any]]

# Spreadsheet programs take only such names for a sheet.
_SHEET_NAME = re.compile(r"[^\[\]:*?/\\]{0,30}[^\[\]:*?/\\']")
# From this share of all pairs on, flows are easier to check in a chart than in a list.
_DENSE = 0.3


def table_of(columns: Columns) -> Rows:
    """The list with these columns. One that is all blank is left out, unless it is the first."""
    kept = {heading: cells for heading, cells in columns.items() if any(cell is not None for cell in cells)}
    kept = {next(iter(columns)): next(iter(columns.values()))} | kept
    return [list(kept), *map(list, zip(*kept.values(), strict=True))]


def chart_of(names: Sequence[str], figures: Rows) -> Rows:
    return [["From/To", *names], *([name, *row] for name, row in zip(names, figures, strict=True))]


def columns_by_period(heading: str, figures: Array, periods: Sequence[str], usual: Sequence[Any]) -> Columns:
    """The columns for single periods, from T x N figures. Once a figure has left its usual one, each is written out."""
    has_changed = np.logical_or.accumulate(figures != np.array([np.nan if each is None else each for each in usual]))
    cells = np.where(has_changed, figures.astype(object), np.array(None))
    return {f"{heading} {period}": row for period, row in zip(periods, cells.tolist(), strict=True)}


def figure_columns(heading: str, figures: Array, periods: Sequence[str]) -> Columns:
    """The usual figure is the first period's, and a 0 is left blank."""
    usual = figures[0].tolist()
    return {heading: [figure or None for figure in usual]} | columns_by_period(heading, figures, periods, usual)


def move_cost_columns(instance: EitherInstance) -> Columns:
    fees = figure_columns("Move cost", instance.move_costs, instance.periods)
    by_distance = figure_columns("Move cost per distance", instance.move_costs_per_distance, instance.periods)
    # This column is always there, for the planner to fill in.
    return fees | {"Move cost": instance.move_costs[0].tolist()} | by_distance


def common_sheets(instance: EitherInstance) -> dict[str, Rows]:
    budget = [None] * instance.n_periods if instance.budget is None else instance.budget.tolist()
    material, ratings = _split_flows(instance)
    sheets: dict[str, Rows] = {
        "Periods": [["Period", "Budget"], *map(list, zip(instance.periods, budget, strict=True))]
    }
    sheets |= _flow_sheets(instance, material)
    if ratings is not None:
        sheets["Ratings"] = [["From", "To", "Rating"], *_pair_rows(instance.departments, ratings[None])]
    if instance.apart:
        sheets["Apart"] = [["Department", "Other department", "Distance"], *map(list, instance.apart)]
    return sheets


def common_settings(instance: EitherInstance, further_names: Sequence[str] = ()) -> dict[str, Any]:
    names = (*instance.departments, *instance.periods, *further_names)
    looks_like_no_name = any(is_total(name) or len(name) > LONGEST_NAME for name in (*names, instance.name))
    return {
        "Name": instance.name or None,
        "Distances": instance.metric,
        "Rating weight": None if instance.ratings is None else 1,
        "Currency": instance.currency or None,
        "Length unit": instance.length_unit or None,
        "Literal names": "yes" if looks_like_no_name else None,
    }


def _split_flows(instance: EitherInstance) -> tuple[Array, Array | None]:
    """The material flows and the ratings. A reader adds them, and must get the very same figures."""
    flows = instance.flows
    if (ratings := instance.ratings) is None:
        return flows, None
    material = flows - ratings
    if material.dtype.kind == "f":
        # A difference may be rounded one step too far.
        material = np.where(material + ratings < flows, np.nextafter(material, np.inf), material)
        material = np.where(material + ratings > flows, np.nextafter(material, 0), material)
    return material, ratings


def _flow_sheets(instance: EitherInstance, flows: Array) -> dict[str, Rows]:
    """A chart for each period if many pairs have a flow, and otherwise one list."""
    names = instance.departments
    titles = [f"Flows {period}" for period in instance.periods] if instance.n_periods > 1 else ["Flows"]
    if flows.any(axis=0).mean() >= _DENSE and all(map(_SHEET_NAME.fullmatch, titles)):
        return {title: chart_of(names, table.tolist()) for title, table in zip(titles, flows, strict=True)}
    headings = list(map(_heading_for, instance.periods)) if instance.n_periods > 1 else ["Amount"]
    return {"Flows": [["From", "To", *headings], *_pair_rows(names, flows)]}


def _heading_for(period: str) -> str:
    """A period heads its column by its name alone, unless that could be another heading."""
    is_taken = key_of(period) in SHEETS[Kind.FLOWS].fields or split_dated(period)
    return f"Amount {period}" if is_taken else period


def _pair_rows(names: Sequence[str], tables: Array) -> Iterator[list[Any]]:
    """A row for each pair that has a figure in any of the tables."""
    return ([names[i], names[k], *tables[:, i, k].tolist()] for i, k in np.argwhere(tables.any(axis=0)))
