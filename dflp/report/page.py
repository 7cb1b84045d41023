"""The report: one HTML page that needs no network and no script."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from dflp.problem.checks import Array
from dflp.problem.instance import Instance
from dflp.problem.result import Cost, Result, money, printable
from dflp.report.drawing import Drawing, Move, colour_of, drawing_of, heaviest_flows, moves_of
from dflp.report.sheets import cost_rows, move_rows

_CELL = np.array([100, 64])  # in the units of the overlay
_MOST_ARROWS = 14
_CHART = 640, 150


@dataclass(frozen=True)
class Baselines:
    """What the plan is measured against. `today` is None without an initial layout, or if it breaks a restriction."""

    today: Cost | None
    never_moving: Cost


def report_page(instance: Instance, result: Result, baselines: Baselines) -> str:
    plan, drawing = np.array(result.layouts), drawing_of(instance)
    moves, costs = moves_of(instance, plan), cost_rows(instance, plan)
    floors = [
        _floor(instance, drawing, plan[t], t, [move for move in moves if move.period == t]) | costs[t]
        for t in range(len(plan))
    ]
    today = None if instance.initial_layout is None else _floor(instance, drawing, instance.initial_layout, None, [])
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters["money"] = money
    template = environment.from_string(Path(__file__).with_name("page.html").read_text(encoding="utf-8"))
    return template.render(
        instance=instance,
        result=result,
        baselines=baselines,
        drawing=drawing,
        size=(_CELL * (drawing.columns, drawing.rows)).tolist(),
        today=today,
        floors=floors,
        moves=[
            row | {"colour": colour_of(move.department)}
            for row, move in zip(move_rows(instance, plan), moves, strict=True)
        ],
        costs=costs,
        dearest=max(row["total"] for row in costs) or 1,
        progress=_progress(result),
        most_arrows=_MOST_ARROWS,
    )


def _floor(
    instance: Instance, drawing: Drawing, layout: Array, period: int | None, moves: list[Move]
) -> dict[str, Any]:
    occupants = {location: department for department, location in enumerate(layout.tolist())}
    moved = {move.department for move in moves}
    cells = [
        {
            "row": row + 1,
            "column": column + 1,
            "location": instance.locations[location],
            "moved": occupants.get(location) in moved,
        }
        | (
            {"name": instance.departments[occupants[location]], "colour": colour_of(occupants[location])}
            if location in occupants
            else {"name": None}
        )
        for location, (row, column) in enumerate(drawing.cells)
    ]
    centres = (np.array(drawing.cells)[:, ::-1] + 0.5) * _CELL
    heaviest = [] if period is None else heaviest_flows(instance, period)
    return {
        "cells": cells,
        "flows": [
            {"path": _curve(centres[layout[i]], centres[layout[k]], bend=0), "width": round(2 + 7 * share, 1)}
            for i, k, share in heaviest
        ],
        "arrows": [
            _curve(centres[move.origin], centres[move.destination], bend=1)
            for move in sorted(moves, key=lambda move: -move.cost)[:_MOST_ARROWS]
        ],
        "move_count": len(moves),
    }


def _curve(start: Array, end: Array, bend: float) -> str:
    """An SVG path. Arrows run beside the centres, where the names are; long flows bow so as not to hide short ones."""
    length = math.dist(start, end)
    along = (end - start) / length
    across = np.array([-along[1], along[0]])
    bow = bend * min(0.12 * length, 25) + (22 * (length > 1.3 * _CELL[0]) * (not bend))
    start, end = start + bend * (14 * along + 17 * across), end + bend * (17 * across - 16 * along)
    control = (start + end) / 2 + bow * across
    return "M{:.0f} {:.0f}Q{:.0f} {:.0f} {:.0f} {:.0f}".format(*start, *control, *end)


def _progress(result: Result) -> dict[str, Any]:
    """Time runs on a logarithmic scale, since most gains come early."""
    history = list(result.history) or [(0, result.cost)]
    end = max(result.mean_seconds, history[-1][0], 1e-3)
    high = max(history[0][1], result.cost)
    low = result.cost if result.lower_bound is None else result.lower_bound

    def x(seconds: float) -> float:
        return round(_CHART[0] * (1 + math.log10(max(seconds / end, 1e-3)) / 3), 1)

    def y(cost: Cost) -> float:
        return round(_CHART[1] * ((high - cost) / (high - low) if high > low else 0.5), 1)

    steps = "".join(f"H{x(seconds)}V{y(cost)}" for seconds, cost in history[1:])
    ticks = [
        (x(end / factor), f"{end / factor:.2g} s" if end / factor < 10 else f"{end / factor:.0f} s")
        for factor in (1000, 100, 10, 1)
    ]
    return {
        "path": f"M0 {y(high)}{steps}H{_CHART[0]}",
        "first": high,
        "first_y": y(high),
        "best_y": y(result.cost),
        "bound_y": y(low),
        "ticks": ticks,
    }
