"""A plan as a workbook or a CSV file. `dflp evaluate` reads both back."""

from itertools import accumulate
from typing import Any

from dflp.problem.checks import Array
from dflp.problem.kinds import EitherInstance, evaluate, problem_of
from dflp.problem.result import Result
from dflp.report.accounts import closeness_score
from dflp.report.kinds import REPORTING
from dflp.report.tables import as_csv
from dflp.report.workbook import WorkbookWriter

_MOVE_COLUMNS = ("period", "department", "from", "to", "cost", "move", "waits outside")


def move_rows(instance: EitherInstance, plan: Array) -> list[dict[str, Any]]:
    problem = problem_of(instance)
    return [
        {
            "period": instance.periods[move.period],
            "department": instance.departments[move.department],
            "from": problem.place_name(move.origin),
            "to": problem.place_name(move.destination),
            "cost": move.cost,
            "move": move.number,
            "waits outside": move.waits_from and f"from before move {move.waits_from}",
        }
        for move in problem.moves(problem.as_printed(plan))
    ]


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
    place_columns = REPORTING.of(instance).place_columns
    plan = problem.as_saved(result.layouts)
    moves = {(move.period, move.department): move for move in problem.moves(plan)}
    rows = []
    for period, places in enumerate(problem.as_layouts(plan)):
        outgoing = (instance.flows[period] * problem.distances(plan[period])).sum(axis=1).tolist()
        for department, place in enumerate(places):
            if place is None:
                continue
            move = moves.get((period, department))
            rows.append(
                {
                    "period": instance.periods[period],
                    "department": instance.departments[department],
                    **place_columns(instance, place),
                    "moved from": move and problem.place_name(move.origin),
                    "move cost": move.cost if move else 0,
                    "handling cost of outgoing flows": outgoing[department],
                }
            )
    # Excel needs the byte order mark to see UTF-8.
    return as_csv(rows).encode("utf-8-sig")


def plan_workbook(instance: EitherInstance, result: Result) -> bytes:
    reporting = REPORTING.of(instance)
    plan = problem_of(instance).as_saved(result.layouts)
    costs = cost_rows(instance, plan)
    total = {
        "period": "Total",
        "handling": result.handling_cost,
        "rearrangement": result.rearrangement_cost,
        "total": result.cost,
    }

    writer = WorkbookWriter()
    writer.add_sheet("Summary", _summary_rows(instance, result, plan))
    reporting.add_layouts(writer, instance, plan)
    writer.add_records("Moves", _MOVE_COLUMNS, move_rows(instance, plan))
    writer.add_records("Costs", list(costs[0]), [*costs, total])
    writer.add_sheet("Settings", [["Setting", "Value"], ["Format", reporting.workbook_format]])
    return writer.content()


def _summary_rows(instance: EitherInstance, result: Result, plan: Array) -> list[list[Any]]:
    score = closeness_score(instance, plan)
    advice = (
        f"{REPORTING.of(instance).how_to_change} on the sheet Layouts, save, and run: "
        "dflp evaluate PLANT THIS-FILE. The figures here do not follow."
    )
    return [
        ["Plan", instance.name],
        ["Total cost", result.cost],
        ["Handling cost", result.handling_cost],
        *([["Of which closeness ratings, not money", score]] if score else []),
        ["Rearrangement cost", result.rearrangement_cost],
        ["Status", result.status],
        ["No plan costs less than", result.lower_bound],
        ["Proven gap", None if result.gap is None else f"{result.gap:.2%}"],
        [],
        ["To try a change", advice],
    ]
