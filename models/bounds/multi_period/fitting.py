"""Fits the multipliers, so that the sum of the transitions' least values is high. Poor ones are weak, but never wrong.

Rounds of simulated annealing add to each transition's pool of cheap pairs. Proximal gradient steps then raise the sum
of the pools' soft minima, much as in a bundle method. Under a *cap*, any two layouts also count as a pair whose moves
cost the cap.
"""

import numpy as np
from scipy.optimize import minimize

from dflp.models.bounds.multi_period.pools import Pool, Units
from dflp.models.bounds.multi_period.transitions import AFTER, BEFORE, Decomposition, Pairs, Transition
from dflp.problem.checks import Array
from dflp.problem.instance import Instance, resting_plan
from dflp.running.run import Run
from dflp.running.threads import for_each

# At first, the minima are softened by this many usual swaps, so that many pairs steer the multipliers.
_SOFTEST = 0.2
# The softness falls geometrically to this.
_HARDEST = 0.01
# At first, the proximal term has this weight.
_STIFFNESS = 6.0
# The weight rises geometrically to this, so that the multipliers come to rest.
_LAST_STIFFNESS = 50.0
# A round takes this many steps. More would only fit the pairs that are known so far.
_GRADIENT_STEPS = 5
# A fit has this many rounds, however short its time.
_FEWEST_ROUNDS = 4
# It ends after this many, however long its time.
_MOST_ROUNDS = 1000
# This last share of the rounds only looks for the pairs that the multipliers have come to favour.
_CHECKING = 0.15


class Fitter:
    def __init__(self, run: Run[Instance], decomposition: Decomposition) -> None:
        self._run = run
        self._decomposition = decomposition
        self.multipliers = decomposition.even_multipliers()
        self.units = Units.of(decomposition)
        self.seconds = 0.0  # The last fit took this long.
        self._pools = [Pool(self.units, [run.seed, period]) for period in decomposition.periods]
        self.add_plan(resting_plan(decomposition.instance))

    @property
    def transitions(self) -> list[Transition]:
        return self._decomposition.transitions(self.multipliers)

    def add_plan(self, plan: Array) -> None:
        pairs = [
            np.array([[plan[period - 1] if transition.start is None else transition.start, plan[period]]])
            for period, transition in zip(self._decomposition.periods, self.transitions, strict=True)
        ]
        self.add_pairs(pairs)

    def add_pairs(self, pairs: list[Array]) -> None:
        for pool, transition, found in zip(self._pools, self.transitions, pairs, strict=True):
            pool.add(transition, found)

    def known_pairs(self) -> list[Pairs]:
        return [pool.legal_pairs(each) for pool, each in zip(self._pools, self.transitions, strict=True)]

    def fit(self, caps: Array, seconds: float) -> None:
        started = self._run.clock.seconds
        rounds = 0
        done = 0.0
        while done < 1:
            self._grow(caps)
            if done < 1 - _CHECKING and len(self._pools) > 1:
                self._shift(caps, done / (1 - _CHECKING))
            rounds += 1
            by_time = (self._run.clock.seconds - started) / max(seconds, 1e-9)
            done = min(max(by_time, rounds / _MOST_ROUNDS), rounds / _FEWEST_ROUNDS)
        self._grow(caps)
        self.seconds = self._run.clock.seconds - started

    def _grow(self, caps: Array) -> None:
        transitions = self.transitions

        def grow(number: int) -> None:
            self._run.check_time()
            self._pools[number].grow(transitions[number], caps[number])

        for_each(range(len(transitions)), grow, self._run.threads)

    def _shift(self, caps: Array, done: float) -> None:
        """Move the multipliers, but not far. The pools know only the pairs that were cheap under the last ones."""
        flows = self.units.packed(np.array([transition.flows for transition in self.transitions]))
        softness = _SOFTEST * (_HARDEST / _SOFTEST) ** done
        stiffness = _STIFFNESS * (_LAST_STIFFNESS / _STIFFNESS) ** done

        lengths, moves = map(np.array, zip(*map(Pool.best, self._pools, flows), strict=True))
        sides = np.einsum("tskf,tsf->tsk", lengths, flows).astype(float)

        def loss(steps: Array) -> tuple[float, Array]:
            """The function to minimize, and its gradient. What one transition gains in flows, the next one loses."""
            shifts = np.zeros_like(flows)
            shifts[:-1, AFTER] = steps.reshape(len(flows) - 1, -1)
            shifts[1:, BEFORE] = -shifts[:-1, AFTER]
            shifted = sides + np.einsum("tskf,tsf->tsk", lengths, shifts)
            least, shares = _soft_transitions(shifted, moves, caps / self.units.swap, softness)
            slopes = np.einsum("tsk,tskf->tsf", shares.astype(np.float32), lengths)
            gains = (slopes[:-1, AFTER] - slopes[1:, BEFORE]).ravel()
            return stiffness * (steps**2).sum() / 2 - least.sum(), stiffness * steps - gains

        start = np.zeros(flows[1:, BEFORE].size)
        best = minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": _GRADIENT_STEPS, "maxls": 5})
        self.multipliers = self.multipliers.copy()
        self.multipliers[self._decomposition.periods[0] : -1] += self.units.unpacked(best.x.reshape(len(flows) - 1, -1))


def _soft_transitions(sides: Array, moves: Array, caps: Array, softness: float) -> tuple[Array, Array]:
    """Each transition's soft minimum, and each layout's share in it. `sides` is by transition, side and pair."""
    alone, alone_shares = _soft_minima(sides, softness)
    least, shares = _soft_minima(np.column_stack([sides.sum(axis=1) + moves, alone.sum(axis=1) + caps]), softness)
    return least, shares[:, None, :-1] + shares[:, None, -1:] * alone_shares


def _soft_minima(values: Array, softness: float) -> tuple[Array, Array]:
    """The soft minima along the last axis, and each value's share in them."""
    least = values.min(axis=-1, keepdims=True)
    weights = np.exp(np.maximum((least - values) / softness, -30))
    total = weights.sum(axis=-1, keepdims=True)
    return (least - softness * np.log(total))[..., 0], weights / total
