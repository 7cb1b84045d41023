"""Benchmarks of the searches: against each other, against their own parts, and against size."""

import statistics
import tempfile
import time
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.figure import Figure

from dflp.data.generators import generate
from dflp.data.lookup import read
from dflp.files.raw.atomic import write_file
from dflp.problem.instance import Instance
from dflp.report.plots import image_of
from dflp.report.tables import Rows
from dflp.saving.results import save
from dflp.solving.solver import solve
from dflp.validation.benchmarks.trials import Trial, cost_of, on_all_cores, peak_megabytes, percent_above

METHODS = ("hybrid", "tabu", "dp-heuristic", "scipy")


def _costs(*axes: Any) -> Any:
    """The costs of the trials of instances x methods x seconds x seeds, in that shape."""
    trials = [Trial(*arguments) for arguments in product(*axes)]
    return np.reshape(on_all_cores(cost_of, trials), [len(axis) for axis in axes])


def quality(docs: Path) -> Rows:
    names = ("bc-p17", "bc-30a", "gen-dense-n30-t10-s1", "gen-sparse-n30-t5-s1")
    times = (0.1, 0.3, 1, 3)
    costs = _costs([read(name) for name in names], METHODS, times, range(3))
    figure = Figure((11, 3), layout="constrained")
    rows = []
    for name, by_method, ax in zip(names, costs, figure.subplots(1, len(names), sharey=True), strict=True):
        for method, by_time in zip(METHODS, by_method, strict=True):
            gaps = [percent_above(runs, by_method.min()) for runs in by_time]
            columns = {f"{seconds} s_percent": gap for seconds, gap in zip(times, gaps, strict=True)}
            rows.append({"instance": name, "method": method} | columns)
            ax.plot(times, gaps, "o-", label=method)
        ax.set(title=name, xscale="log", xlabel="Seconds")
        ax.set_yscale("symlog", linthresh=0.1)
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    figure.axes[0].set(ylabel="Above the best found (%)", ylim=(-0.01, 100))
    figure.axes[0].legend(loc="upper right", fontsize=8, ncols=2)
    write_file(docs / "images/quality.png", image_of(figure, "png"))
    return rows


def growth(_docs: Path) -> Rows:
    sizes = ((15, 5), (30, 5), (60, 5), (100, 5), (30, 10), (30, 20), (100, 10), (300, 20))
    costs = _costs([generate(*size, seed=1) for size in sizes], METHODS, [3], [0])
    return [
        {"N": n, "T": t}
        | {f"{method}_percent": percent_above(cost, row.min()) for method, cost in zip(METHODS, row, strict=True)}
        for (n, t), row in zip(sizes, costs, strict=True)
    ]


def speed(_docs: Path) -> Rows:
    """Each ratio is the median of five pairs of runs, made one after the other."""

    def rate(instance: Instance, threads: int, seed: int) -> float:
        result = solve(instance, "hybrid", time_limit=1, threads=threads, seed=seed)
        return result.iterations / result.seconds

    rows = []
    for plant in (generate(15, 5), generate(30, 5), generate(100, 2)):
        cases = {
            "two threads": (plant, 2),
            "fractional": (plant.replace(flows=plant.flows * 0.37, move_costs=plant.move_costs * 0.37), 1),
            "one-way": (plant.replace(distances=plant.distances + np.triu(np.ones_like(plant.distances), 1)), 1),
        }
        usual = []
        ratios = {name: list[float]() for name in cases}
        for seed in range(5):
            usual.append(rate(plant, 1, seed))
            for name, case in cases.items():
                ratios[name].append(rate(*case, seed) / usual[-1])
        medians = {name: statistics.median(values) for name, values in ratios.items()}
        rows.append({"instance": plant.name, "sweeps a second": round(statistics.median(usual))} | medians)
    return rows


def scaling(_docs: Path) -> Rows:
    """Each size has a process of its own, so that the peak memory is its own."""
    sizes = ((30, 5), (30, 50), (100, 10), (300, 5), (300, 20))
    return [row for size in sizes for row in on_all_cores(_whole_job, [size])]


def _whole_job(size: tuple[int, int]) -> dict[str, Any]:
    def seconds(work: Any, *arguments: Any) -> float:
        started = time.perf_counter()
        work(*arguments)
        return time.perf_counter() - started

    departments, periods = size
    plant = generate(departments, periods)
    result = solve(plant, "hybrid", time_limit=5)
    row = {"N": departments, "T": periods, "solve seconds": result.seconds, "peak MB": peak_megabytes()}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        save(folder / "plant.json", plant)
        _write_charts(folder, plant)
        row["read JSON seconds"] = seconds(read, folder / "plant.json")
        row["read CSV seconds"] = seconds(lambda: read(folder, floor=plant.floor))
        return row | {
            f"write {kind} seconds": seconds(save, folder / f"plan.{kind}", plant, result) for kind in ("xlsx", "html")
        }


def _write_charts(folder: Path, plant: Instance) -> None:
    for period, flows in zip(plant.periods, plant.flows.tolist(), strict=True):
        rows = [["", *plant.departments], *([name, *row] for name, row in zip(plant.departments, flows, strict=True))]
        write_file(folder / f"flows {period}.csv", "\n".join(",".join(map(str, row)) for row in rows))
