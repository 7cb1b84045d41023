from collections import Counter

import pytest

from dflp.heuristics.islands import Contender, Island, search_on
from dflp.running.exchange import Exchange
from tests.support import new_run


class Counting(Island):
    """Two contenders, whose steps take one sweep and three."""

    def compile_kernels(self):
        pass

    def open(self):
        self.sweeps = Counter()
        self.contenders = [Contender(lambda: self.work("short", 1), lambda: 1), Contender(self.long, lambda: 4)]

    def long(self):
        self.work("long", 3)

    def work(self, name, sweeps):
        self.sweeps[name] += sweeps
        self.effort.count(sweeps)


def test_islands_share_the_limit_and_each_shares_its_effort_by_weight(tiny):
    run = new_run(tiny, iterations=2000)
    exchange = Exchange(2)
    islands = [Counting(run, exchange, number, usual_patience=10**6) for number in range(2)]
    search_on(islands)
    for island in islands:
        assert island.sweeps == pytest.approx({"short": 200, "long": 800}, abs=3)
    assert islands[0].random.random() != islands[1].random.random()
