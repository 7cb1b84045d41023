"""The geometry of the page's two charts: the saving against the moves, and the search's progress."""

import math
from collections.abc import Sequence
from typing import Any

from dflp.problem.result import Cost, Result
from dflp.report.picture import short

# A chart's plotting area has this size, in pixels. The template parts.html draws its axes to match.
WIDTH = 640
HEIGHT = 200


def saving_curve(points: Sequence[tuple[Cost, Cost]]) -> dict[str, Any]:
    """Steps, since a budget between two points buys only the lower one."""
    across = _ticks(0, max(x for x, _ in points))
    up = _ticks(min(0, *(y for _, y in points)), max(0, *(y for _, y in points)))

    def x(value: float) -> float:
        return round(WIDTH * value / across[-1], 1)

    def y(value: float) -> float:
        return round(HEIGHT * (up[-1] - value) / (up[-1] - up[0]), 1)

    dots = [(x(spent), y(saving)) for spent, saving in points]
    return {
        "dots": dots,
        "path": "M{} {}".format(*dots[0]) + "".join(f"H{right}V{top}" for right, top in dots[1:]),
        "across": [(x(tick), short(tick)) for tick in across],
        "up": [(y(tick), short(tick)) for tick in up],
    }


def _ticks(low: float, high: float) -> list[float]:
    """Round figures that cover the range."""
    if high == low:
        return [low, low + 1]
    size = 10 ** math.floor(math.log10((high - low) / 5))
    step = next(size * factor for factor in (1, 2, 5, 10) if size * factor * 6 >= high - low)
    return [step * number for number in range(math.floor(low / step), math.ceil(high / step) + 1)]


def progress_curve(result: Result) -> dict[str, Any] | None:
    """Time runs on a logarithmic scale, since most gains come early."""
    if len(history := result.history) < 3:
        return None
    _, high = history[0]
    last_found, _ = history[-1]
    end = max(result.mean_seconds, last_found, 1e-3)
    low = result.cost

    def x(seconds: float) -> float:
        return round(WIDTH * (1 + math.log10(max(seconds / end, 1e-3)) / 3), 1)

    def y(cost: Cost) -> float:
        return round(HEIGHT * (high - cost) / (high - low or 1), 1)

    times = [end / factor for factor in (1000, 100, 10, 1)]
    return {
        "dots": [],
        "path": "M0 0" + "".join(f"H{x(seconds)}V{y(cost)}" for seconds, cost in history[1:]) + f"H{WIDTH}",
        "across": [(x(time), f"{time:.2g} s" if time < 10 else f"{time:.0f} s") for time in times],
        "up": [(y(cost), short(cost)) for cost in (low, high)],
    }
