"""A plan on the terminal. Names are only ever passed as Text, which Rich does not take for markup."""

from collections.abc import Iterator
from typing import Any

from rich.console import RenderableType
from rich.text import Text

from dflp.problem.checks import Array
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.result import Cost, Costs, Result, money, printable, why_unproven
from dflp.report.accounts import closeness_score
from dflp.report.kinds import REPORTING


def plan_text(instance: EitherInstance, layouts: Any, width: int) -> Iterator[RenderableType]:
    problem = problem_of(instance)
    plan = problem.as_printed(layouts)
    costs = problem.costs(problem.as_plan(layouts))
    if instance.name:
        yield Text(printable(instance.name), style="bold")
    if REPORTING.of(instance).fits_the_terminal(instance):
        yield from _periods(instance, plan, costs, width)
    else:
        yield Text("The plan is too large to draw here; save it with -o or --report.")
    yield Text()
    yield from _totals(costs, closeness_score(instance, plan))


def _periods(instance: EitherInstance, plan: Array, costs: Costs, width: int) -> Iterator[RenderableType]:
    reporting = REPORTING.of(instance)
    site = reporting.site(instance)
    moves = problem_of(instance).moves(plan)
    present_before = None
    for period, layout in enumerate(plan):
        scene = site.scene(layout, [move for move in moves if move.period == period])
        present = [shape.id for shape in scene.departments]
        is_drawn = reporting.repeats_layouts or bool(scene.moves) or present != present_before
        present_before = present

        heading = f"\nPeriod {printable(instance.periods[period])}: handling {money(costs.handling_by_period[period])}"
        if scene.moves:
            heading += f", {len(scene.moves)} moved for {money(costs.rearrangement_by_period[period])}"
        if is_drawn:
            yield Text(heading)
            yield reporting.layout_text(site, scene, width)
        else:
            yield Text(f"{heading}, in the same layout")
    if moves:
        yield Text("* moved at the start of the period", style="dim")


def _totals(costs: Costs, score: Cost) -> Iterator[Text]:
    def line(label: str, figure: Cost, style: str = "") -> Text:
        return Text(f"{label:<20}{money(figure):>{len(money(costs.cost)) + 4}}", style=style)

    yield line("Handling cost", costs.handling_cost)
    if score:
        yield line("  of which ratings", score)
    yield line("Rearrangement cost", costs.rearrangement_cost)
    yield line("Total cost", costs.cost, "bold")


def outcome_text(result: Result) -> Iterator[RenderableType]:
    if len(result.runs) > 1:
        costs = f"best {money(result.cost)}, mean {money(result.mean_cost)}, worst {money(result.worst_cost)}"
        yield Text(f"{len(result.runs)} runs: {costs}; mean time {result.mean_seconds:.2f} s")
    proof = ""
    if result.status != "optimal" and result.lower_bound is not None:
        proof = f"; proven gap {result.gap:.2%} (no plan costs less than {money(result.lower_bound)})"
    yield Text(f"Status: {result.status}{proof}{why_unproven(result)}")
    yield Text(
        f"Method: {result.method}, seed {result.seed}, {result.iterations:,} iterations, {result.seconds:.2f} s",
        style="dim",
    )
