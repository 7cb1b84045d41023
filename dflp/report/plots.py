"""Plots, as free functions that draw on the axes given, or on a figure of their own, and return the axes."""

import io
import math
import textwrap
import threading
import warnings
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, Rectangle

from dflp.problem import checks
from dflp.problem.cost import checked_plan, evaluate
from dflp.problem.instance import Instance
from dflp.problem.result import Result, money, printable
from dflp.report.drawing import Drawing, colour_of, drawing_of, heaviest_flows, moves_of

FLOW_COLOUR, MOVE_COLOUR = "#2f5d8a", "#c2410c"
_CELL_INCHES = 1.15, 0.72
_WIDE_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "Arial Unicode MS",
    "Noto Sans Arabic",
    "Noto Sans Devanagari",
)
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_is_for_a_file = ContextVar("is_for_a_file", default=False)


def literal_text() -> dict[str, Any]:
    """For users' text: no mathematics, and fallback fonts for scripts that the usual one lacks."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return {"parse_math": False, "family": ["DejaVu Sans", *(name for name in _WIDE_FONTS if name in installed)]}


def new_figure(size: tuple[float, float]) -> Figure:
    """pyplot's, so that notebooks and `show` display it. Only the main thread may open windows."""
    if _is_for_a_file.get() or threading.current_thread() is not threading.main_thread():
        return Figure(size, layout="constrained")
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="constrained")


def axes_for(ax: Axes | None, size: tuple[float, float] = (7, 4)) -> Axes:
    return ax if ax is not None else new_figure(size).add_subplot()


def plot_layout(instance: Instance, layouts: Any, period: int = 0, ax: Axes | None = None) -> Axes:
    """One period's floor, with its heaviest flows, and arrows for the moves into it. `layouts` may be a Result."""
    plan, drawing = checked_plan(instance, getattr(layouts, "layouts", layouts)), drawing_of(instance)
    checks.whole_number("period", period, 0, instance.n_periods - 1)
    ax = axes_for(ax, (drawing.columns * _CELL_INCHES[0], drawing.rows * _CELL_INCHES[1] + 0.4))
    centres = np.array(drawing.cells)[:, ::-1] + 0.5
    _draw_cells(ax, instance, drawing, plan[period])
    for i, k, share in heaviest_flows(instance, period):
        line = centres[plan[period, [i, k]]]
        ax.plot(*line.T, color=FLOW_COLOUR, alpha=0.45, linewidth=1 + 5 * share, solid_capstyle="round")
    for move in (move for move in moves_of(instance, plan) if move.period == period):
        ends = (tuple(centres[location]) for location in (move.origin, move.destination))
        style: dict[str, Any] = {
            "arrowstyle": "-|>",
            "mutation_scale": 13,
            "shrinkA": 12,
            "shrinkB": 14,
            "linewidth": 1.4,
            "zorder": 3,
        }
        ax.add_patch(FancyArrowPatch(*ends, connectionstyle="arc3,rad=0.3", color=MOVE_COLOUR, **style))
    ax.set(xlim=(0, drawing.columns), ylim=(drawing.rows, 0), aspect=_CELL_INCHES[1] / _CELL_INCHES[0])
    ax.set_title(f"Period {printable(instance.periods[period])}", loc="left", fontsize=10, **literal_text())
    ax.set_axis_off()
    return ax


def _draw_cells(ax: Axes, instance: Instance, drawing: Drawing, layout: Any) -> None:
    occupants, literal = (
        {drawing.cells[location]: department for department, location in enumerate(layout)},
        literal_text(),
    )
    for row, column in (*drawing.cells, *drawing.blocked):
        department = occupants.get((row, column))
        background = "#999999" if (row, column) in drawing.blocked else "#f4f4f4"
        colour = background if department is None else colour_of(department)
        ax.add_patch(Rectangle((column + 0.02, row + 0.03), 0.96, 0.94, facecolor=colour, zorder=1))
        if department is not None:
            name = textwrap.fill(printable(instance.departments[department]), 14, max_lines=3, placeholder="...")
            backing = {"facecolor": colour, "edgecolor": "none", "pad": 1, "alpha": 0.9}
            ax.text(
                column + 0.5, row + 0.5, name, ha="center", va="center", fontsize=8, bbox=backing, zorder=4, **literal
            )


def plot_plan(instance: Instance, layouts: Any) -> Figure:
    """Every period's floor on one figure."""
    drawing, layouts = drawing_of(instance), getattr(layouts, "layouts", layouts)
    across = math.ceil(math.sqrt(instance.n_periods))
    down = math.ceil(instance.n_periods / across)
    size = (across * drawing.columns * _CELL_INCHES[0] + 0.3, down * (drawing.rows * _CELL_INCHES[1] + 0.35) + 0.4)
    figure = new_figure((max(size[0], 6), size[1]))
    for period in range(instance.n_periods):
        plot_layout(instance, layouts, period, figure.add_subplot(down, across, period + 1))
    caption = f"{printable(instance.name)}: total cost {money(evaluate(instance, layouts).cost)}".removeprefix(": ")
    figure.suptitle(f"{caption}\nLines are the heaviest flows; arrows are moves.", fontsize=10, **literal_text())
    return figure


def plot_costs(instance: Instance, layouts: Any, ax: Axes | None = None) -> Axes:
    """Rearrangement and handling cost by period, with the money on hand for moves where there is a budget."""
    costs = evaluate(instance, getattr(layouts, "layouts", layouts))
    ax, periods = axes_for(ax), np.arange(instance.n_periods)
    moves = np.array(costs.rearrangement_by_period, dtype=float)
    ax.bar(periods, moves, color=MOVE_COLOUR, label="Rearrangement")
    ax.bar(periods, costs.handling_by_period, bottom=moves, color=FLOW_COLOUR, alpha=0.6, label="Handling")
    if instance.budget is not None:
        on_hand = np.cumsum(instance.budget - moves) + moves
        ax.hlines(on_hand, periods - 0.45, periods + 0.45, color="black", label="Budget on hand")
    ax.set_xticks(periods, map(printable, instance.periods), **literal_text())
    ax.set(xlabel="Period", ylabel="Cost")
    ax.legend()
    return ax


def plot_progress(result: Result, ax: Axes | None = None) -> Axes:
    """The best cost against time, above the lower bound."""
    ax = axes_for(ax)
    end = max([result.mean_seconds, *(seconds for seconds, _ in result.history)])
    times, costs = np.array([*result.history, (end, result.cost)], dtype=float).T
    ax.step(times, costs, where="post", color=FLOW_COLOUR, label="Best plan")
    if result.lower_bound is not None:
        ax.axhline(result.lower_bound, color=MOVE_COLOUR, linestyle="--", label="Lower bound")
    ax.set(xlabel="Seconds", ylabel="Cost")
    ax.legend()
    return ax


def plot_as_image(kind: str, plot: Callable[..., Any], *arguments: Any) -> bytes:
    """What a plot function draws, as 'png', 'svg' or 'pdf'. It opens no window, and leaves nothing behind in pyplot."""
    token = _is_for_a_file.set(True)
    try:
        return image_of(plot(*arguments).figure, kind)
    finally:
        _is_for_a_file.reset(token)


def image_of(figure: Any, kind: str) -> bytes:
    """The figure as 'png', 'svg' or 'pdf'."""
    file = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        dpi = min(110, 5000 / max(figure.get_size_inches()))
        figure.savefig(file, format=kind, dpi=dpi, metadata=_UNDATED.get(kind))
    return file.getvalue()
