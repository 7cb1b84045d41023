"""Plots, as free functions that draw on the axes given, or on a figure of their own, and return the axes."""

import io
import logging
import math
import re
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
from matplotlib.patches import Polygon, Rectangle

from dflp.problem import checks
from dflp.problem.kinds import EitherInstance, evaluate, problem_of
from dflp.problem.result import Result, money, printable
from dflp.report.accounts import moves_of, shown_flows
from dflp.report.arrows import HEAD
from dflp.report.hall_picture import picture_of
from dflp.report.picture import COLOURS, FLOW_COLOUR, MOVE_COLOUR, Box, Line

_IN_AN_INCH = 115  # of a picture's units
_WIDE_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "Arial Unicode MS",
    "Noto Sans Arabic",
    "Noto Sans Devanagari",
)
_MISSING_LETTER = r"Glyph (\d+) .* missing"
_MOST_LETTERS = 20  # in a warning
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_is_for_a_file = ContextVar("is_for_a_file", default=False)
_log = logging.getLogger("dflp")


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


def plot_layout(instance: EitherInstance, layouts: Any, period: int = 0, ax: Axes | None = None) -> Axes:
    """One period's floor, with its heaviest flows, and the numbers of the moves into it. `layouts` may be a Result."""
    plan = problem_of(instance).checked(getattr(layouts, "layouts", layouts))[0]
    drawing = picture_of(instance)
    checks.whole_number("period", period, 0, instance.n_periods - 1)
    moves = moves_of(instance, plan)
    (flows, is_material) = shown_flows(instance)
    ax = axes_for(ax, (drawing.size[0] / _IN_AN_INCH, drawing.size[1] / _IN_AN_INCH + 0.4))
    arrivals, departures = ([move for move in moves if move.period == t] for t in (period, period + 1))
    text = literal_text() | {"ha": "center", "va": "center", "zorder": 4}
    for box in drawing.boxes(plan[period], arrivals, departures):
        _draw_box(ax, box, text, is_hall=drawing.is_hall)
    for line in drawing.lines(plan[period], flows[period], are_directed=is_material):
        _draw_line(ax, line, text)
    if drawing.is_hall:
        ax.add_patch(Rectangle((0, 0), *drawing.size, fill=False, linewidth=1.5))
    ax.set(xlim=(-10, drawing.size[0] + 10), ylim=(drawing.size[1] + 10, -10), aspect=1)
    ax.set_title(f"Period {printable(instance.periods[period])}", loc="left", fontsize=10, **literal_text())
    ax.set_axis_off()
    return ax


def _draw_box(ax: Axes, box: Box, text: dict[str, Any], *, is_hall: bool) -> None:
    (width, height) = box.size
    is_free = box.kind == "free"
    edge = COLOURS["pinned"] if is_hall else COLOURS["blocked"] if is_free else "none"
    style = {"linestyle": ":"} if is_free else {"linewidth": 0.5}
    ax.add_patch(Rectangle((box.left, box.top), width, height, facecolor=COLOURS[box.kind], edgecolor=edge, **style))
    if box.name:
        letters = max(int(box.size[box.is_upright] / (0.6 * box.text_size)), 4) if is_hall else 13
        name = textwrap.fill(printable(box.name), letters, max_lines=2 + is_hall, placeholder="...")
        font: dict[str, Any] = {
            "fontsize": 0.57 * box.text_size or 8,
            "color": "white" if box.kind == "pinned" else "black",
        }
        ax.text(
            box.left + width / 2,
            box.top + height / 2 + 5 * (not is_hall),
            name,
            rotation=90 * box.is_upright,
            **font,
            **text,
        )
    badges = ((box.arrival, 12, MOVE_COLOUR, "white"), (box.departure, width - 12, "white", MOVE_COLOUR))
    for number, x, ground, ink in badges:
        if number:
            badge = {"boxstyle": "round,pad=0.2", "facecolor": ground, "edgecolor": MOVE_COLOUR}
            ax.text(box.left + x, box.top + 11, str(number), color=ink, fontsize=6.5, bbox=badge, **text)


def _draw_line(ax: Axes, line: Line, text: dict[str, Any]) -> None:
    points = np.array(line.arrow.points)
    ax.plot(*np.array(line.shaft).T, color=FLOW_COLOUR, linewidth=0.6 * line.width, solid_capstyle="butt")
    for tip, before in (points[:-3:-1], points[:2])[: line.heads]:
        back = HEAD * (before - tip) / math.dist(before, tip)
        aside = 0.55 * back[::-1] * (1, -1)
        ax.add_patch(Polygon([tip, tip + back + aside, tip + back - aside], color=FLOW_COLOUR, lw=0))
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.3}
    ax.text(*line.arrow.label_at, line.arrow.label, color=FLOW_COLOUR, fontsize=7, bbox=backing, **text)


def plot_plan(instance: EitherInstance, layouts: Any) -> Figure:
    """Every period's floor on one figure."""
    drawing = picture_of(instance)
    layouts = getattr(layouts, "layouts", layouts)
    across = math.ceil(math.sqrt(instance.n_periods))
    down = math.ceil(instance.n_periods / across)
    size = (across * drawing.size[0] / _IN_AN_INCH + 0.3, down * (drawing.size[1] / _IN_AN_INCH + 0.35) + 0.4)
    figure = new_figure((max(size[0], 7), size[1]))
    for period in range(instance.n_periods):
        plot_layout(instance, layouts, period, figure.add_subplot(down, across, period + 1))
    caption = f"{printable(instance.name)}: total cost {money(evaluate(instance, layouts).cost)}".removeprefix(": ")
    arrows = "Arrows are the heaviest flows, in loads \u00d7 unit cost"
    if not shown_flows(instance)[1]:
        arrows = "Lines are the highest ratings"
    figure.suptitle(
        f"{caption}\n{arrows}.\nBadges number the moves, orange has moved, and dark is pinned.",
        fontsize=10,
        **literal_text(),
    )
    return figure


def plot_costs(instance: EitherInstance, layouts: Any, ax: Axes | None = None) -> Axes:
    """Rearrangement and handling cost by period, with the money on hand for moves where there is a budget."""
    costs = evaluate(instance, getattr(layouts, "layouts", layouts))
    ax = axes_for(ax)
    periods = np.arange(instance.n_periods)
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
    dpi = min(110, 5000 / max(figure.get_size_inches()))
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", _MISSING_LETTER)
        warnings.filterwarnings("ignore", "Matplotlib currently does not support")  # it comes beside the one above
        figure.savefig(file, format=kind, dpi=dpi, metadata=_UNDATED.get(kind))
    _pass_on(caught)
    return file.getvalue()


def _pass_on(caught: list[warnings.WarningMessage]) -> None:
    """Matplotlib warns of each letter without a font, each time that it is drawn. One sentence tells of them all."""
    letters = ""
    for warning in caught:
        if not (match := re.match(_MISSING_LETTER, str(warning.message))):
            warnings.showwarning(warning.message, warning.category, warning.filename, warning.lineno)
        elif chr(int(match[1])) not in letters:
            letters += chr(int(match[1]))
    if letters:
        shown = printable(letters[:_MOST_LETTERS])
        _log.warning(
            f"Warning: the plot shows boxes for some letters ({shown}), since none of its fonts has them. "
            f"It also uses these, where they are installed: {', '.join(_WIDE_FONTS)}. The report uses the browser's."
        )
