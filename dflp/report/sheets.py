"""A plan as a workbook or a CSV file. `dflp evaluate` reads both back."""

import colorsys
import io
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.instance import Instance
from dflp.problem.kinds import EitherInstance, evaluate, problem_of
from dflp.problem.rectangles.instance import HallInstance
from dflp.problem.result import Result, printable
from dflp.report.accounts import closeness_score, moves_of, place_name
from dflp.report.tables import as_csv

_RECTANGLE = ("x", "y", "width", "length")


def move_rows(instance: EitherInstance, plan: Array) -> list[dict[str, Any]]:
    return [
        {"period": instance.periods[move.period], "department": instance.departments[move.department]}
        | {"from": place_name(instance, move.origin), "to": place_name(instance, move.destination), "cost": move.cost}
        for move in moves_of(instance, plan)
    ]


def rectangle_rows(
    instance: HallInstance, plan: Array, stages: Sequence[range]
) -> list[tuple[range, list[dict[str, Any]]]]:
    """For each stage, a row for each department that is there."""

    def row(name: str, rectangle: list[float]) -> dict[str, Any]:
        return {
            "department": name,
            **dict(zip(_RECTANGLE, rectangle, strict=True)),
            "area": rectangle[2] * rectangle[3],
        }

    layouts = ((stage, zip(instance.departments, plan[stage.start].tolist(), strict=True)) for stage in stages)
    return [(stage, [row(name, rectangle) for name, rectangle in own if rectangle[2]]) for stage, own in layouts]


def cost_rows(instance: EitherInstance, plan: Array) -> list[dict[str, Any]]:
    costs = evaluate(instance, plan)
    rows = [
        {"period": name, "handling": handling, "rearrangement": moves, "total": handling + moves}
        for name, handling, moves in zip(
            instance.periods, costs.handling_by_period, costs.rearrangement_by_period, strict=True
        )
    ]
    if instance.budget is not None:
        budgets = instance.budget.tolist()
        left = accumulate(budget - moves for budget, moves in zip(budgets, costs.rearrangement_by_period, strict=True))
        for row, budget, carried in zip(rows, budgets, left, strict=True):
            row |= {"budget": budget, "carried forward": max(carried, 0)}
    return rows


def plan_csv(instance: EitherInstance, result: Result) -> bytes:
    """A row for each department and period. The two cost columns add up to the plan's cost."""
    problem = problem_of(instance)
    plan = problem.checked(result.layouts)[0]
    moves = {(move.period, move.department): move for move in moves_of(instance, plan)}
    rows = []
    for period, (layout, places) in enumerate(zip(plan, problem.as_layouts(plan), strict=True)):
        outgoing = (instance.flows[period] * problem.distances(layout)).sum(axis=1).tolist()
        for i, place in ((i, place) for i, place in enumerate(places) if place is not None):
            move = moves.get((period, i))
            is_hall = isinstance(instance, HallInstance)
            rows.append(
                {"period": instance.periods[period], "department": instance.departments[i]}
                | (dict(zip(_RECTANGLE, place, strict=True)) if is_hall else {"location": place_name(instance, place)})
                | {"moved from": move and place_name(instance, move.origin), "move cost": move.cost if move else 0}
                | {"handling cost of outgoing flows": outgoing[i]}
            )
    return as_csv(rows).encode("utf-8-sig")  # Excel needs the mark to see UTF-8


class WorkbookWriter:
    def __init__(self) -> None:
        from openpyxl import Workbook

        self._book = Workbook()
        self._book.remove(self._book.worksheets[0])

    def add_sheet(
        self, title: str, rows: Iterable[Sequence[Any]], *, headed: bool = True, colours: dict[str, str] | None = None
    ) -> None:
        """`colours` fills the cells that hold these texts, and makes the sheet a drawing."""
        from openpyxl.styles import Alignment, Font, PatternFill

        sheet = self._book.create_sheet(title)
        widths = dict[str, int]()
        fills = {text: PatternFill("solid", fgColor=colour[1:]) for text, colour in (colours or {}).items()}
        centred = Alignment("center", "center", wrap_text=True)
        for row, values in enumerate(rows, 1):
            for column, value in ((column, value) for column, value in enumerate(values, 1) if value is not None):
                cell = sheet.cell(row, column, printable(value) if isinstance(value, str) else value)
                if isinstance(value, str):
                    cell.data_type = "s"
                    cell.number_format = "@"  # or '=1+1' would be a formula
                elif abs(value) >= 10_000:
                    cell.number_format = "#,##0" if isinstance(value, int) else "#,##0.00"
                if headed and row == 1:
                    cell.font = Font(bold=True)
                if value in fills and (column > 1 or not headed or row > 1):
                    cell.fill = fills[value]
                    cell.alignment = centred
                    sheet.row_dimensions[row].height = 32
                widths[cell.column_letter] = max(
                    widths.get(cell.column_letter, 10), min(len(str(value)) + 4, 24 if colours else 110)
                )
        for letter, width in widths.items():
            sheet.column_dimensions[letter].width = max(widths.values()) if colours else width

    def add_records(self, title: str, headings: Sequence[str], rows: Iterable[dict[str, Any]]) -> None:
        header = [heading.capitalize() for heading in headings]
        self.add_sheet(title, [header, *([row.get(key) for key in headings] for row in rows)])

    def content(self) -> bytes:
        file = io.BytesIO()
        self._book.save(file)
        return file.getvalue()


def department_colours(names: Sequence[str]) -> dict[str, str]:
    """In a workbook each has its own, so that a planner can follow it while swapping names."""
    return {".": "#f4f4f4", "#": "#999999"} | {name: _colour_of(number) for number, name in enumerate(names)}


def _colour_of(department: int) -> str:
    """Pale enough for black text. Steps of the golden angle keep successive hues apart."""
    shades = colorsys.hls_to_rgb((0.58 + department * 0.381966) % 1, (0.84, 0.76, 0.9)[department // 5 % 3], 0.62)
    return "#" + "".join(f"{round(255 * shade):02x}" for shade in shades)


def plan_workbook(instance: EitherInstance, result: Result) -> bytes:
    plan = problem_of(instance).checked(result.layouts)[0]
    writer = WorkbookWriter()
    is_hall = isinstance(instance, HallInstance)
    summary: list[list[Any]] = [
        ["Plan", instance.name],
        ["Total cost", result.cost],
        ["Handling cost", result.handling_cost],
        *([["Of which closeness ratings, not money", score]] if (score := closeness_score(instance, plan)) else []),
        ["Rearrangement cost", result.rearrangement_cost],
        ["Status", result.status],
        ["No plan costs less than", result.lower_bound],
        ["Proven gap", None if result.gap is None else f"{result.gap:.2%}"],
        [],
        [
            "To try a change",
            f"{'Change the rectangles' if is_hall else 'Swap names'} on the sheet Layouts, save, and run: "
            "dflp evaluate PLANT THIS-FILE. The figures here do not follow.",
        ],
    ]
    writer.add_sheet("Summary", summary)
    if isinstance(instance, HallInstance):
        stages = rectangle_rows(instance, plan, [range(t, t + 1) for t in range(instance.n_periods)])
        rows = (row | {"period": instance.periods[stage.start]} for stage, own in stages for row in own)
        writer.add_records("Layouts", ("period", "department", *_RECTANGLE), rows)
    else:
        colours = department_colours(instance.departments)
        writer.add_sheet("Layouts", _layout_rows(instance, plan), headed=not instance.floor, colours=colours)
    writer.add_records("Moves", ("period", "department", "from", "to", "cost"), move_rows(instance, plan))
    costs = cost_rows(instance, plan)
    total = {
        "period": "Total",
        "handling": result.handling_cost,
        "rearrangement": result.rearrangement_cost,
        "total": result.cost,
    }
    writer.add_records("Costs", list(costs[0]), [*costs, total])
    writer.add_sheet("Settings", [["Setting", "Value"], ["Format", 2 if is_hall else 1]])
    return writer.content()


def _layout_rows(instance: Instance, plan: Array) -> list[list[Any]]:
    """The floor drawn once for each period; without a floor, a row for each location."""
    occupants = np.full((instance.n_periods, instance.n_locations), ".", dtype=object)
    np.put_along_axis(occupants, plan, np.array([instance.departments], dtype=object), axis=1)
    if not (floor := instance.floor):
        return [
            ["Location", *instance.periods],
            *([name, *column] for name, column in zip(instance.locations, occupants.T, strict=True)),
        ]
    rows: list[list[Any]] = []
    for period, names in zip(instance.periods, occupants, strict=True):
        cells = dict(zip(floor.cells, names, strict=True))
        rows += [
            ["Period", period],
            *([None, *(cells.get((row, column), "#") for column in range(floor.columns))] for row in range(floor.rows)),
            [],
        ]
    return rows
