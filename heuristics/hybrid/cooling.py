"""The temperatures of one simulated annealing, in three stretches that each fall geometrically.

A plan takes its shape in a narrow range of temperatures, so most sweeps go to a slow stretch there. A second stretch
follows at the true move costs, and then a quench.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from dflp.heuristics.hybrid.schedule import DESCENT_SWEEPS
from dflp.heuristics.hybrid.walk import Window
from dflp.problem.checks import Array

# An annealing from a random plan first falls quickly from the melt, in this share of its sweeps.
_LEAD_IN = Fraction(1, 15)
# The slow stretch has this share.
_SLOW = Fraction(9, 20)
# The second stretch has this share.
_SECOND = Fraction(7, 20)
# The quench has this share.
_QUENCH = Fraction(1, 9)
# This share ends it at a temperature of 0, in a local optimum.
_FROZEN = Fraction(1, 200)

# The lead-in starts this many times below the molten temperature.
_LEAD_IN_BELOW_MOLTEN = 3
# But it starts at least this many times above the middle of the slow stretch.
_LEAD_IN_ABOVE_SLOW = 1.5
# The slow stretch reaches this factor above and below its middle. The second stretch falls by at least this factor.
_STRETCH_RATIO = 1.4
# The quench falls by this factor.
_QUENCH_RATIO = 10
# The second stretch starts at no higher heat than this, however hot the slow one was.
_SECOND_HOTTEST = 3
# The quench starts at no higher heat than this.
_QUENCH_HOTTEST = 0.5


class Stretches(NamedTuple):
    """Each has a temperature for each of its sweeps."""

    slow: Array  # This includes the lead-in.
    second: Array
    quench: Array


@dataclass(frozen=True)
class Cooling:
    """One annealing. Its heat is the middle of its slow stretch, as a multiple of the critical temperature."""

    heat: float
    sweeps: int
    move_weight: float = 1  # Moves count this many times over until the slow stretch ends.
    from_molten: bool = False
    keeps_start: bool = False  # It first descends, and returns that plan if the heat brings no better one.
    window: Window | None = None  # Only these periods change.
    region: Array | None = None  # A sweep over near pairs visits only these locations.
    penalized: bool = False  # It may break the rules on its way.

    def stretches(self, critical: float, molten: float) -> Stretches:
        middle = self.heat * critical
        top = middle * _STRETCH_RATIO
        bottom = middle / _STRETCH_RATIO
        melt = max(molten / _LEAD_IN_BELOW_MOLTEN, _LEAD_IN_ABOVE_SLOW * middle)
        warm = min(bottom, _SECOND_HOTTEST * critical)
        cool = min(warm / _STRETCH_RATIO, _QUENCH_HOTTEST * critical)

        if self.keeps_start:
            lead_in = np.zeros(DESCENT_SWEEPS)
        else:
            lead_in = self._falling(melt, top, _LEAD_IN * self.from_molten)
        frozen = np.zeros(2 + int(self.sweeps * _FROZEN))
        return Stretches(
            slow=np.concatenate([lead_in, self._falling(top, bottom, _SLOW)]),
            second=self._falling(warm, cool, _SECOND),
            quench=np.concatenate([self._falling(cool, cool / _QUENCH_RATIO, _QUENCH), frozen]),
        )

    def _falling(self, hot: float, cold: float, share: Fraction) -> Array:
        steps = int(self.sweeps * share)
        return np.asarray(hot * (cold / hot) ** (np.arange(steps) / max(steps, 1)))
