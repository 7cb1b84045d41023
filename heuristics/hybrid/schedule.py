"""The figures that steer the hybrid search, by the steps of docs/methods.md.

A *heat* is a multiple of the critical temperature. A *share* is the most of the whole run that one annealing may take.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from dflp.problem.checks import Array


class Style(NamedTuple):
    """How to anneal from scratch. Children inherit it, so a run settles on what suits its instance."""

    heat: float
    move_weight: float  # how many times over moves count while the plan takes shape


# 1. Calibrate. Plans of every kind take their shape where about this part of the departments climbs in each sweep.
CLIMB_RATE, CLIMB_RATE_PER_DEPARTMENT = 0.12, 0.002
DESCENT_SWEEPS, PROBE_PLACES = 3, 1500  # a probe sweeps this many departments x periods
FIRST_PROBE, LAST_PROBE, PROBE_STEP = 40, 2, 1.5  # the first two divide the molten temperature

# 2. Polish a start. A run with fewer sweeps than SHORT_RUN a department has no time for a population.
POLISH_HEAT, POLISH_SHARE, SHORT_RUN, SHORT_RUN_HEAT = 0.5, 0.1, 10, 1.5

# 3. Found. Dense flows do best as they are; sparse ones do better if the periods first take shape together.
PLAIN, TOGETHER = Style(heat=1.3, move_weight=1), Style(heat=2.4, move_weight=2)
POPULATION, FOUNDER_SHARE, SWEEPS_PER_DEPARTMENT = 6, 0.06, 25

# 4. Breed. What is left to chance after the first two is crossover.
SCRATCH_CHANCE, REHEAT_CHANCE, SPLICE_CHANCE = 0.25, 0.3, 0.5
SCRATCH_SHARE, CHILD_SHARE = 0.4, 0.2
FEWEST_PARENTS, MOST_TRIES_FOR_PARENTS, EXPERIMENT_SHARE = 3, 10, 0.1  # with fewer parents, children are from scratch
INHERIT_CHANCE, PLAIN_CHANCE, TOGETHER_CHANCE = 0.7, 0.1, 0.1  # of a style; else it takes any heat
CHILD_HEAT, HEAT_SPREAD = 0.75, 0.25  # a reheat's is times its parent's; the spread is of the logarithm
ANY_HEAT_CHANCE, ANY_HEAT_BELOW_MOLTEN, LONGEST_REHEAT = 0.2, 4, 4  # the last in periods
STRICT_CHANCE = 0.15  # penalties alone can miss a plan that just fits the budget
FEWEST_PENALIZED_SWEEPS = 50  # in fewer, the penalties do not settle

# 5. Join paths.
PLANS_IN_PATH, PATH_HEAT, PATH_SWEEPS = 3, 0.2, 16

# 6. Meet, and 7. start afresh. Both count the children since the population last improved.
MEETING_INTERVAL, PATIENCE = 10, 40
LENGTHENING, FEWEST_SWEEPS, MOST_SWEEPS = 1.25, 8, 1e6
LONG_SHARE, FEW_ANNEALINGS, LONGER = 0.3, 8, 4  # where a long share holds only few annealings, they are longer
MOST_OF_REST = 0.95  # of the sweeps that are left
USUAL_PATIENCE, LEAST_PATIENCE = 200, 2000  # sweeps without a record, with no limit given: the first times T x N x M

# One annealing: the parts of its sweeps, and the ratios between its temperatures.
_LEAD_IN, _SLOW, _SECOND, _QUENCH, _FROZEN = map(Fraction, ("1/15", "9/20", "7/20", "1/9", "1/200"))
_LEAD_IN_BELOW_MOLTEN, _LEAD_IN_ABOVE_SLOW, _STRETCH_RATIO, _QUENCH_RATIO = 3, 1.5, 1.4, 10
_SECOND_HOTTEST, _QUENCH_HOTTEST = 1.2, 0.5  # heats


@dataclass(frozen=True)
class Cooling:
    """One annealing. Most of its sweeps go to a slow stretch around its heat."""

    heat: float
    sweeps: int
    move_weight: float = 1  # until the slow stretch ends
    from_molten: bool = False
    window: tuple[int, int] | None = None
    penalized: bool = False  # whether it may break the rules on its way

    def stretches(self, critical: float, molten: float) -> tuple[Array, Array, Array]:
        """The temperatures of the slow stretch with its lead-in, of the second stretch, and of the quench."""
        middle = self.heat * critical
        top, bottom = middle * _STRETCH_RATIO, middle / _STRETCH_RATIO
        melt = max(molten / _LEAD_IN_BELOW_MOLTEN, _LEAD_IN_ABOVE_SLOW * middle)
        warm = min(bottom, _SECOND_HOTTEST * critical)
        cool = min(warm / _STRETCH_RATIO, _QUENCH_HOTTEST * critical)
        slow = self._falling(melt, top, _LEAD_IN * self.from_molten), self._falling(top, bottom, _SLOW)
        quench = self._falling(cool, cool / _QUENCH_RATIO, _QUENCH), np.zeros(2 + int(self.sweeps * _FROZEN))
        return np.concatenate(slow), self._falling(warm, cool, _SECOND), np.concatenate(quench)

    def _falling(self, hot: float, cold: float, part: Fraction) -> Array:
        steps = int(self.sweeps * part)
        return np.asarray(hot * (cold / hot) ** (np.arange(steps) / max(steps, 1)))
