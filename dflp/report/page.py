"""The report: one HTML page that needs no network and no script."""

from collections.abc import Iterator
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from dflp.problem.base import Move
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.result import Result, printable
from dflp.report import phrases, wording
from dflp.report.accounts import Accounts, kept_layout
from dflp.report.curves import progress_curve, saving_curve
from dflp.report.kinds import REPORTING
from dflp.report.locations.arrows import BOX
from dflp.report.picture import COLOURS, FLOW_COLOUR, MOVE_COLOUR, TRAFFIC_COLOUR, Picture
from dflp.report.scene import Scene, Site
from dflp.report.sheets import cost_rows

Plan = list[list[Any]]

# A longer table of flows would bury the sections below it.
_LISTED_FLOWS = 12


class FewerMoves(NamedTuple):
    """The plans of a trade-off."""

    plans: list[Plan]
    seconds: float | None  # This is the longest solve that proved nothing. It is None if each proved its plan.


def report_page(instance: EitherInstance, result: Result, resting: Plan | None, fewer_moves: FewerMoves) -> str:
    """`resting` is the best plan found that keeps one layout throughout, if any."""
    today = instance.initial_layout
    reference = kept_layout(resting or result.layouts) if today is None else today
    accounts = Accounts(instance, result.layouts, reference)
    options = [Accounts(instance, plan, reference) for plan in fewer_moves.plans]
    least_cost = min([result.cost, *(option.cost + option.score for option in options)])
    is_searched = result.status != "interrupted" and bool(result.history)

    reporting = REPORTING.of(instance)
    site = reporting.site(instance)
    picture = reporting.picture(site)
    floors = list(_floors(accounts, site, picture))

    return _template(instance).render(
        result=result,
        accounts=accounts,
        recommendation=wording.recommendation(accounts, is_searched=is_searched),
        cautions=wording.cautions(accounts),
        certainty=wording.certainty(instance, result, least_cost),
        cards=list(_cards(accounts, Accounts(instance, resting, reference) if resting else None)),
        drawing=picture,
        is_schematic=site.is_schematic,
        scale_note=reporting.scale_note(instance),
        floor_words=reporting.floor_words(instance),
        floors=floors,
        states={box.shape.state for floor in floors for box in floor["boxes"]},
        flows=accounts.flow_rows(_LISTED_FLOWS),
        periods=_period_rows(accounts),
        tradeoff=_tradeoff(accounts, options, site, picture) if len(options) > 1 else None,
        tradeoff_seconds=fewer_moves.seconds,
        gaps=list(_gaps(accounts)),
        progress=progress_curve(result),
        tables=reporting.page_tables(accounts),
        tables_template=reporting.tables_template,
    )


def _template(instance: EitherInstance) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters |= {
        "money": partial(phrases.amount, instance),
        "figure": partial(phrases.amount, instance, is_money=False),
        "length_of": partial(phrases.length, instance),
        "period": partial(phrases.period_name, instance),
        "counted": phrases.counted,
        "percent": phrases.percent,
        "span": partial(phrases.span_name, instance),
    }
    colours = COLOURS | {"flow": FLOW_COLOUR, "move": MOVE_COLOUR, "traffic": TRAFFIC_COLOUR}
    environment.globals |= {"instance": instance, "box_size": BOX, "colours": colours}
    return environment.get_template("page.html")


def _cards(accounts: Accounts, resting: Accounts | None) -> Iterator[tuple[str, str, str]]:
    """A title, a figure and a note, for each figure that adds something to the recommendation."""
    instance = accounts.instance
    money = partial(phrases.amount, accounts.instance)
    if accounts.moves and accounts.has_material and accounts.saving > 0:
        note = f"{money(accounts.cost)} in all, against {money(accounts.reference_cost)}"
        yield "Net saving" if accounts.spent else "Saving", money(accounts.saving), note
    steps = len({move.period for move in accounts.moves})
    if accounts.spent:
        note = phrases.counted(len(accounts.moves), "move") + f" in {steps} steps" * (steps > 1)
        yield "Cost of the moves", money(accounts.spent), note
    if when := wording.payback(accounts):
        yield "Paid back", when[0].upper() + when[1:], "From then on the plan is always ahead"
    if resting and resting.moves and steps > 1 and resting.cost > accounts.cost and accounts.has_material:
        note = "Against the best plan found that rearranges only at the start"
        yield "Gain from moving more than once", money(resting.cost - accounts.cost), note
    if accounts.score and (accounts.has_material or accounts.moves):
        before = phrases.amount(instance, accounts.reference_score, is_money=False)
        note = "Ratings times distances: lower is better, and it is no money"
        note = f"Against {before}. {note}" if accounts.moves else note
        yield "Closeness score", phrases.amount(instance, accounts.score, is_money=False), note


def _floors(accounts: Accounts, site: Site, picture: Picture) -> Iterator[dict[str, Any]]:
    """Each layout once. If the plan leaves today's layout at once, that is shown with the flows of the first stage."""
    instance = accounts.instance
    stages = accounts.stages
    moves = [[move for move in accounts.moves if move.period == stage.start] for stage in stages]

    def floor(layout: Any, stage: range, arrivals: list[Move], departures: list[Move], costs: Any) -> dict[str, Any]:
        scene = site.scene(layout, arrivals, departures, accounts.flows_in(stage), are_directed=accounts.has_material)
        return _drawn(picture, scene) | {
            "handling": sum(costs[stage.start : stage.stop]),
            "reference": sum(accounts.reference_handling[stage.start : stage.stop]),
            "span": phrases.span_name(instance, stage) if instance.n_periods > 1 else "",
            "moves": _move_rows(accounts, arrivals),
        }

    if moves[0]:
        yield floor(accounts.reference, stages[0], [], moves[0], accounts.reference_handling) | {"role": "before"}
    role_without_moves = "first" if instance.initial_layout is None else "kept"
    for stage, arrivals, departures in zip(stages, moves, [*moves[1:], []], strict=True):
        role = "after" if arrivals else role_without_moves
        yield floor(accounts.plan[stage.start], stage, arrivals, departures, accounts.handling) | {"role": role}


def _drawn(picture: Picture, scene: Scene) -> dict[str, Any]:
    return {"boxes": picture.boxes(scene), "lines": picture.lines(scene), "tags": picture.tags(scene)}


def _move_rows(accounts: Accounts, moves: list[Move]) -> list[dict[str, Any]]:
    """Locations that bear the departments' names, as in a table of today's distances, are called their places."""
    names = accounts.instance.departments

    def words(place: Any) -> str:
        name = accounts.problem.place_name(place)
        return f"{name}\u2019s place" if name in names else name

    return [
        {"number": move.number, "period": move.period, "name": names[move.department], "cost": move.cost}
        | {"origin": words(move.origin), "destination": words(move.destination), "waits_from": move.waits_from}
        for move in moves
    ]


def _period_rows(accounts: Accounts) -> list[dict[str, Any]]:
    columns = {
        "kept": accounts.reference_handling,
        "handling": accounts.handling,
        "saving": accounts.savings,
        "so_far": list(accumulate(accounts.savings)),
    }
    rows = cost_rows(accounts.instance, accounts.plan)
    return [row | {key: column[period] for key, column in columns.items()} for period, row in enumerate(rows)]


def _tradeoff(chosen: Accounts, options: list[Accounts], site: Site, picture: Picture) -> dict[str, Any]:
    instance = chosen.instance
    rows = [
        {
            "accounts": option,
            "is_chosen": (option.plan == chosen.plan).all(),
            "gain": option.gain,
            "moves": _move_rows(option, option.moves),
            "first": _drawn(picture, site.scene(option.plan[0])) if instance.initial_layout is None else None,
        }
        for option in options
    ]
    is_counted = problem_of(instance).has_free_moves
    spending = [len(option.moves) if is_counted else option.spent for option in options]
    curve = saving_curve([(spent, row["gain"]) for spent, row in zip(spending, rows, strict=True)])
    return {"rows": rows, "curve": curve, "is_counted": is_counted}


def _gaps(accounts: Accounts) -> Iterator[tuple[str, str, Any, Any]]:
    """Each rule of `apart` whose departments ever meet, with the least distance that the plan leaves."""
    number_of = accounts.instance.departments.index
    for one, other, required in accounts.instance.apart:
        gaps = accounts.problem.gaps(accounts.plan, number_of(one), number_of(other))
        if len(gaps):
            yield one, other, required, gaps.min()
