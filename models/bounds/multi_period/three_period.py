"""The three-period bound. docs/bounds.md gives the argument.

It starts from the two-period bound, joins the transitions in twos, and makes both agree on the layout between them.
"""

from collections.abc import Callable

from dflp.models.bounds.multi_period.pairs import Pairs
from dflp.models.bounds.multi_period.shortlists import Shortlists
from dflp.models.bounds.multi_period.transitions import Transition, make_transition
from dflp.models.bounds.static.solvers import TooManyLayoutsError
from dflp.models.dp.layers import Layer
from dflp.problem.checks import Array
from dflp.running.threads import for_each

_LISTED_PER_PAIR, _FEWEST_PAIRS = 20, 100
_LEAST_GAIN = 0.05  # of the depth; for less, a window is not worth its search


class ThreePeriodBound:
    def __init__(self, lists: Shortlists, multipliers: Array, minima: dict[int, float]) -> None:
        """`minima` are bounds on each transition's value under the multipliers."""
        self._lists, self.multipliers, self._minima = lists, multipliers, minima
        middles = range(min(minima, default=0), max(minima, default=0), 2)
        self._windows = {middle: minima[middle] + minima[middle + 1] for middle in middles}
        self._open = list(middles)  # windows that deeper lists could raise

    @property
    def bound(self) -> float:
        alone = [least for t, least in self._minima.items() if not {t, t - 1} & self._windows.keys()]
        return sum(self._lists.optima) + sum(self._windows.values()) + sum(alone)

    def improve(self, report: Callable[[float], None]) -> None:
        """Solve the open windows with the lists as they are, and report the bound after each."""

        def solve(middle: int) -> None:
            transitions = [make_transition(self._lists, number, self.multipliers) for number in (middle, middle + 1)]
            if sum(map(self._limit, transitions)) - self._windows[middle] <= _LEAST_GAIN * self._lists.depth:
                return
            try:
                least, is_exact = self._window_minimum(middle, transitions)
            except TooManyLayoutsError:  # the other windows and the dynamic program may still get further
                self._open.remove(middle)
                return
            self._windows[middle] = max(self._windows[middle], least)
            if is_exact:
                self._open.remove(middle)
            report(self.bound)

        for_each(self._open, solve, self._lists.run.threads)

    def _window_minimum(self, middle: int, transitions: list[Transition]) -> tuple[float, bool]:
        """A middle layout that is cheap at neither transition costs both limits. The others are followed across."""
        cheap = [self._cheap_layouts(transition, middle) for transition in transitions]
        least = limit = sum(pairs.limit for pairs in cheap)
        for pairs, other in zip(cheap, reversed(transitions), strict=True):
            if len(pairs):
                other.extend(Layer(pairs.layouts[middle], pairs.values), best := Pairs(middle, least))
                least = best.least
        return least, least < limit

    def _limit(self, transition: Transition) -> float:
        """Where moves are dear, the cap lies above a vast number of pairs that do not move."""
        return min(transition.cap, self._minima[transition.number] + transition.weight * self._lists.depth)

    def _cheap_layouts(self, transition: Transition, middle: int) -> Pairs:
        most = max(len(self._lists) // _LISTED_PER_PAIR, _FEWEST_PAIRS)
        transition.search(pairs := Pairs(middle, self._limit(transition), most))
        return pairs
