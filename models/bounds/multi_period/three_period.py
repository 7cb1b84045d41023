"""The three-period bound. docs/bounds.md gives the argument.

It starts from the two-period bound, joins the borders in twos, and makes both agree on the layout between them.
"""

from collections.abc import Callable

from dflp.models.bounds.multi_period.pairs import Pairs
from dflp.models.bounds.multi_period.shortlists import Shortlists
from dflp.models.bounds.multi_period.transitions import Border, make_border
from dflp.models.bounds.static.solvers import TooManyLayoutsError
from dflp.models.dp.layers import Layer
from dflp.problem.checks import Array
from dflp.running.threads import for_each

_LISTED_PER_PAIR, _FEWEST_PAIRS = 20, 100
_LEAST_GAIN = 0.05  # of the depth; for less, a window is not worth its search


class ThreePeriodBound:
    def __init__(self, lists: Shortlists, shares: Array, minima: dict[int, float]) -> None:
        """`minima` are bounds on each border's value under the shares."""
        self._lists, self.shares, self._minima = lists, shares, minima
        middles = range(min(minima, default=0), max(minima, default=0), 2)
        self._windows = {middle: minima[middle] + minima[middle + 1] for middle in middles}
        self._open = list(middles)  # windows that deeper lists could raise

    @property
    def bound(self) -> float:
        alone = [least for border, least in self._minima.items() if not {border, border - 1} & self._windows.keys()]
        return sum(self._lists.optima) + sum(self._windows.values()) + sum(alone)

    def improve(self, report: Callable[[float], None]) -> None:
        """Solve the open windows with the lists as they are, and report the bound after each."""

        def solve(middle: int) -> None:
            borders = [make_border(self._lists, number, self.shares) for number in (middle, middle + 1)]
            if sum(map(self._limit, borders)) - self._windows[middle] <= _LEAST_GAIN * self._lists.depth:
                return
            try:
                least, is_exact = self._window_minimum(middle, borders)
            except TooManyLayoutsError:  # the other windows and the dynamic program may still get further
                self._open.remove(middle)
                return
            self._windows[middle] = max(self._windows[middle], least)
            if is_exact:
                self._open.remove(middle)
            report(self.bound)

        for_each(self._open, solve, self._lists.run.threads)

    def _window_minimum(self, middle: int, borders: list[Border]) -> tuple[float, bool]:
        """A middle layout that is cheap at neither border costs both limits. The others are followed across."""
        cheap = [self._cheap_layouts(border, middle) for border in borders]
        least = limit = sum(pairs.limit for pairs in cheap)
        for pairs, other in zip(cheap, reversed(borders), strict=True):
            if len(pairs):
                other.extend(Layer(pairs.layouts[middle], pairs.values), best := Pairs(middle, least))
                least = best.least
        return least, least < limit

    def _limit(self, border: Border) -> float:
        """Where moves are dear, the cap lies above a vast number of pairs that do not move."""
        return min(border.cap, self._minima[border.number] + border.weight * self._lists.depth)

    def _cheap_layouts(self, border: Border, middle: int) -> Pairs:
        most = max(len(self._lists) // _LISTED_PER_PAIR, _FEWEST_PAIRS)
        border.search(pairs := Pairs(middle, self._limit(border), most))
        return pairs
