"""The trade-off between the money spent on moves and the saving, as rows with their plans."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from dflp.problem import checks
from dflp.problem.errors import InfeasibleError, InputError, brief
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.plant import require_instance
from dflp.problem.result import Cost, Result
from dflp.report.accounts import Accounts, kept_layout
from dflp.report.tables import Row
from dflp.running.setbacks import surviving
from dflp.saving.results import repriced
from dflp.solving.solver import solve
from dflp.solving.tradeoff import Point, best_for_each_limit, cheaper_points, frontier, point_of

# Each point is a solve of its own, so there are at most this many.
MOST_POINTS = 100

# These are the user's budgets, or a number of budgets for us to choose.
Limits = list[Cost] | int


def tradeoff(
    instance: EitherInstance,
    *,
    points: int = 6,
    budgets: Sequence[float] | None = None,
    time_limit: float = 2,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[float, str], None] | None = None,
) -> list[Row]:
    """Find the saving against the money spent on moves, with a plan for each budget.

    Parameters
    ----------
    instance
        An `Instance` or a `HallInstance`.
    points
        How many budgets to try between no moves and the best plan. Only those that lower the cost get a row.
    budgets
        Your own budgets for all moves together, in place of `points`. If moves are free, they are numbers of moves.
    time_limit
        The seconds for each budget.
    seed
        The seed of each solve.
    threads
        By default, one for each core.
    progress
        A function that is called with the share that is done, and a few words.

    Returns
    -------
    list of dict
        A row for each plan, by rising budget: `plan`, `budget` (None for no limit), `moves`, `spent`, `cost`, `saving`,
        `closeness`, `status` and `layouts`. The saving is net of the moves, and `against` is 'today' or 'never moving'.
        `budgets_in` is 'money' or 'moves'. `instance` has the row's budget, and goes to `save` with `result`.

    Raises
    ------
    InputError
        If an argument cannot be used, or if nothing can move.
    InfeasibleError
        If a budget cannot pay the moves that the rules force.

    Examples
    --------
    >>> from dflp import Instance
    >>> flows = [[[0, 9, 0], [0, 0, 1], [0, 0, 0]], [[0, 1, 9], [0, 0, 9], [0, 0, 0]]]
    >>> [(row["spent"], row["cost"]) for row in tradeoff(Instance(flows, floor="1x3", move_costs=1), budgets=[0])]
    [(0, 38), (2, 32)]
    """
    limits = checks.whole_number("points", points, 1, MOST_POINTS) if budgets is None else _checked_budgets(budgets)
    require_something_to_move(instance)
    effort = {"time_limit": time_limit, "seed": seed, "threads": threads}
    found = list(solved_points(instance, limits, effort, progress or (lambda _share, _words: None)))
    chosen = worth_showing(found, limits)
    rows = []
    for row, point in zip(point_rows(chosen, accounts_of(instance, chosen)), chosen, strict=True):
        result = repriced(point.instance, point.result)
        plan = {"layouts": result.layouts, "instance": point.instance, "result": result}
        rows.append(row | terms_of(instance) | plan)
    return rows


def _checked_budgets(budgets: Any) -> list[Cost]:
    amounts = checks.figures("budgets", budgets)
    if amounts.ndim != 1 or not 0 < len(amounts) <= MOST_POINTS:
        raise InputError(f"budgets must be a list of 1 to {MOST_POINTS} figures, not {brief(budgets)}")
    return list(amounts.tolist())


def require_something_to_move(instance: EitherInstance) -> None:
    require_instance(instance)
    if instance.n_periods == 1 and instance.initial_layout is None:
        raise InputError("with one period and no layout for today, nothing moves. Give today's layout")


def most_points(limits: Limits) -> int:
    """The best plan and the one that moves least come beside those of the budgets."""
    return 2 + (limits if isinstance(limits, int) else len(limits))


def solved_points(
    instance: EitherInstance, limits: Limits, effort: dict[str, Any], tell: Callable[[float, str], None]
) -> Iterator[Point]:
    """Yield each point as it is found, so that Ctrl-C loses none."""
    solves = 0

    def solver(limited: EitherInstance, start: Any = None) -> Result:
        nonlocal solves
        tell(solves / most_points(limits), f"plan {solves + 1}")
        solves += 1
        return solve(limited, start=start, **effort)

    best = point_of(instance, solver(instance))
    yield best
    with surviving("the trade-off", but=(InputError, InfeasibleError)):
        yield from cheaper_points(instance, best, limits, solver)


def worth_showing(points: Sequence[Point], limits: Limits) -> list[Point]:
    return frontier(points) if isinstance(limits, int) else best_for_each_limit(points)


def terms_of(instance: EitherInstance) -> Row:
    return {
        "against": "never moving" if instance.initial_layout is None else "today",
        "budgets_in": "moves" if problem_of(instance).has_free_moves else "money",
    }


def accounts_of(instance: EitherInstance, points: Sequence[Point]) -> list[Accounts]:
    today = instance.initial_layout
    reference = kept_layout(points[0].result.layouts) if today is None else today
    return [Accounts(instance, point.result.layouts, reference) for point in points]


def point_rows(points: Sequence[Point], books: Sequence[Accounts]) -> list[Row]:
    return [
        {
            "plan": number,
            "budget": point.limit,
            "moves": len(accounts.moves),
            "spent": accounts.spent,
            "cost": accounts.cost,
            "saving": accounts.saving,
            "closeness": accounts.score or None,
            "status": repriced(point.instance, point.result).status,
        }
        for number, (point, accounts) in enumerate(zip(points, books, strict=True), 1)
    ]
