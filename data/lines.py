"""Plants of production lines, made around a hidden plan in which every product walks from cell to cell."""

from dataclasses import asdict, dataclass

import numpy as np

from dflp.problem import checks
from dflp.problem.checks import Array
from dflp.problem.errors import InputError, brief

# A route takes this many steps from cell to cell.
_STEPS = 10
# A stray step leads at most this many cells away.
_STRAY_REACH = 4
# More routes than this would take too long to generate.
_MOST_ROUTES = 100_000


@dataclass(frozen=True)
class Lines:
    routes: int | None = None  # By default, there is one for every two departments.
    strays: float = 0  # This share of the steps leads beyond the neighbouring cells.
    change: float = 0  # This share of the departments trades places from one period to the next.

    @property
    def in_name(self) -> str:
        given = {key: value for key, value in asdict(self).items() if value}
        return "".join(f"-{key}{np.format_float_positional(value, trim='-')}" for key, value in given.items())

    def plant(self, size: int, periods: int, distances: Array, random: np.random.Generator) -> tuple[Array, Array]:
        """The flows of `size` departments, and the hidden plan, which fills the first cells of the floor."""
        cells_apart = np.round(distances[:size, :size] / distances[distances > 0].min(initial=np.inf), 9)
        occupants = self._occupants(size, periods, random)
        flows = np.zeros((periods, size, size), dtype=np.int64)
        for _ in range(self.routes or (size + 1) // 2):
            cells = self._walk(cells_apart, random)
            peak = random.uniform(-1, periods)
            life = random.uniform(0.5, 1.5) * periods
            demand = random.uniform(20, 200) * np.exp(-(((np.arange(periods) - peak) / life) ** 2))
            steps = np.arange(periods)[:, None], occupants[:, cells[:-1]], occupants[:, cells[1:]]
            np.add.at(flows, steps, np.rint(demand).astype(np.int64)[:, None])
        return flows, np.argsort(occupants)

    def _occupants(self, size: int, periods: int, random: np.random.Generator) -> Array:
        occupants = np.tile(random.permutation(size), (periods, 1))
        for period in range(1, periods):
            cells = random.permutation(size)[: round(self.change * size)]
            occupants[period:, cells] = occupants[period, np.roll(cells, 1)]
        return occupants

    def _walk(self, cells_apart: Array, random: np.random.Generator) -> Array:
        cells = [int(random.integers(len(cells_apart)))]
        for _ in range(_STEPS):
            away = cells_apart[cells[-1]]
            is_stray = random.random() < self.strays
            choices = np.flatnonzero((away > 1) & (away <= _STRAY_REACH) if is_stray else away == 1)
            cells += [int(random.choice(choices))] if len(choices) else []
        return np.array(cells)


def checked_lines(routes: object, strays: object, change: object) -> Lines:
    count = None if routes is None else checks.whole_number("routes", routes, 1, _MOST_ROUTES)
    for key, share in (("strays", strays), ("change", change)):
        if checks.amount(key, share) > 1:
            raise InputError(f"{key} must be a share from 0 to 1, such as 0.2 for 20 %, not {brief(share)}")
    return Lines(count, checks.amount("strays", strays), checks.amount("change", change))
