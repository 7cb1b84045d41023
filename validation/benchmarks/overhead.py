"""What it costs to run a user's function under dflp."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from dflp.data.lookup import read
from dflp.problem.checks import Array
from dflp.problem.instance import Instance
from dflp.report.tables import Rows
from dflp.validation.studies import bench

_RUNS = 8
_CASES = (
    *(("gen-dense-n30-t5-s1", plans) for plans in (1, 100, 1000, 10_000)),
    ("gen-dense-n100-t10-s1", 100),
    ("gen-dense-n100-t10-s1", 1000),
    ("gen-lines-n300-t5-s1", 100),
    ("gen-lines-n1000-t5-s1", 100),
)


def busy(instance: Instance, *, seed: int, time_limit: float, plans: int) -> Iterator[Array]:
    """Works for exactly its limit, by a count that leaves out the time for which it is suspended."""
    plan = np.tile(np.arange(instance.n_departments), (instance.n_periods, 1))
    worked = 0.0
    for number in range(1, plans + 1):
        resumed = time.perf_counter()
        other = 1 + (seed + number) % (instance.n_departments - 1)
        plan[:, [0, other]] = plan[:, [other, 0]]
        while (now := time.perf_counter()) - resumed + worked < time_limit * number / plans:
            pass
        worked += now - resumed
        yield plan


def overhead(_docs: Path) -> Rows:
    return [
        {"instance": name, "plans yielded": plans} | _measure(read(name), plans, 1) | _measure(read(name), plans, 2)
        for name, plans in _CASES
    ]


def _measure(instance: Instance, plans: int, workers: int) -> dict[str, float]:
    """From each worker's first saved run to its last, so that its start is left out."""
    ends: list[float] = []
    with tempfile.TemporaryDirectory() as folder:
        rows = bench(
            instance,
            partial(busy, plans=plans),
            runs=_RUNS * workers,
            time_limit=1,
            bound_time=0,
            threads=workers,
            validate=False,
            out=folder,
            progress=lambda *_: ends.append(time.perf_counter()),
        )
    period = (statistics.fmean(ends[-workers:]) - statistics.fmean(ends[:workers])) / (_RUNS - 1)
    if workers == 1:
        return {"on its clock_percent": 100 * (rows[0]["mean_seconds"] - 1), "one worker_percent": 100 * (period - 1)}
    return {"two workers_percent": 100 * (period - 1)}
