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
from dflp.problem.plant import require_instance
from dflp.problem.result import Result, money, printable
from dflp.report.flows import shown_flows
from dflp.report.kinds import REPORTING
from dflp.report.picture import (
    COLOURS,
    FLOW_COLOUR,
    HEAD,
    LETTER_WIDTH,
    MOVE_COLOUR,
    TRAFFIC_COLOUR,
    Box,
    Line,
    Picture,
    PlotStyle,
)
from dflp.report.scene import Scene, State

# An inch of a figure holds this many of a picture's pixels.
_IN_AN_INCH = 115
# These fonts have the scripts that Matplotlib's own font lacks.
_WIDE_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "Arial Unicode MS",
    "Noto Sans Arabic",
    "Noto Sans Devanagari",
)
# This is how Matplotlib warns of a letter that none of the fonts has.
_MISSING_LETTER = r"Glyph (\d+) .* missing"
# Our own warning shows at most this many of those letters.
_MOST_LETTERS = 20
# Without a date in it, the same plan gives the same file.
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
# A cell of the usual size holds this many letters on a line.
_LETTERS_IN_A_CELL = 13
# The name in such a cell has this size, in points.
_NAME_IN_A_CELL = 8
# A text of one pixel in the picture has this many points in the figure.
_POINTS_IN_A_PIXEL = 0.57
# These shapes are drawn otherwise than a department.
_LOOKS: dict[State, dict[str, Any]] = {
    State.FREE: {"edgecolor": COLOURS[State.BLOCKED], "linestyle": ":", "linewidth": 1},
    **{state: {"edgecolor": "none"} for state in (State.AISLE, State.DRIVEN, State.BAY, State.DOOR)},
    State.ZONE: {"facecolor": "none", "edgecolor": COLOURS[State.ZONE], "linestyle": "--", "linewidth": 1.2},
}
# A badge's number has this many points, if the picture does not make the badge smaller.
_BADGE_POINTS = 6.5
_is_for_a_file = ContextVar("is_for_a_file", default=False)
_log = logging.getLogger("dflp")


def literal_text() -> dict[str, Any]:
    """The settings for a user's text. It is never set as mathematics, and other scripts get fallback fonts."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return {"parse_math": False, "family": ["DejaVu Sans", *(name for name in _WIDE_FONTS if name in installed)]}


def new_figure(size: tuple[float, float]) -> Figure:
    """A figure that pyplot knows, so that notebooks and `show` display it. Only the main thread may open windows."""
    if _is_for_a_file.get() or threading.current_thread() is not threading.main_thread():
        return Figure(size, layout="constrained")
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="constrained")


def axes_for(ax: Axes | None, size: tuple[float, float] = (7, 4)) -> Axes:
    return ax if ax is not None else new_figure(size).add_subplot()


def plot_layout(instance: EitherInstance, layouts: Any, period: int = 0, ax: Axes | None = None) -> Axes:
    """Draw one period's floor, with its heaviest flows and the numbers of the moves into it and out of it.

    Parameters
    ----------
    instance
        An `Instance` or a `HallInstance`.
    layouts
        A `Result`, or a plan as `evaluate` takes it.
    period
        The period's number, counted from 0.
    ax
        The Matplotlib axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If the plan has the wrong form, or there is no such period.
    InfeasibleError
        If the plan breaks a rule.
    """
    problem = problem_of(instance)
    plan = problem.as_printed(getattr(layouts, "layouts", layouts))
    checks.whole_number("period", period, 0, instance.n_periods - 1)

    moves = problem.moves(plan)
    arrivals = [move for move in moves if move.period == period]
    departures = [move for move in moves if move.period == period + 1]
    flows = shown_flows(instance)
    site = REPORTING.of(instance).site(instance)
    scene = site.scene(plan[period], arrivals, departures, flows.amounts[period], are_directed=flows.are_material)

    picture = REPORTING.of(instance).picture(site)
    width, height = picture.size
    ax = axes_for(ax, (width / _IN_AN_INCH, height / _IN_AN_INCH + 0.4))
    _draw_scene(ax, picture, scene)
    ax.set_title(f"Period {printable(instance.periods[period])}", loc="left", fontsize=10, **literal_text())
    return ax


def _draw_scene(ax: Axes, picture: Picture, scene: Scene) -> None:
    width, height = picture.size
    text: dict[str, Any] = literal_text() | {"ha": "center", "va": "center", "zorder": 4}
    for box in picture.boxes(scene):
        _draw_box(ax, box, picture.plot_style)
        if box.shape.name and box.text_size != 0:
            _draw_name(ax, box, picture, text)
        _draw_badges(ax, box, picture, text)
    for tag in picture.tags(scene):
        colour = COLOURS[State.ZONE if tag.state == State.ZONE else State.PILLAR]
        ax.text(*tag.area.centre, printable(tag.text), fontsize=_POINTS_IN_A_PIXEL * tag.size, color=colour, **text)
    for line in picture.lines(scene):
        _draw_line(ax, line, text)
    if picture.plot_style.edge_colour:
        ax.add_patch(Rectangle((0, 0), width, height, fill=False, linewidth=1.5))
    ax.set(xlim=(-10, width + 10), ylim=(height + 10, -10), aspect=1)
    ax.set_axis_off()


def _draw_box(ax: Axes, box: Box, style: PlotStyle) -> None:
    look: dict[str, Any] = {"facecolor": COLOURS[box.shape.state], "edgecolor": style.edge_colour or "none"}
    look |= {"linewidth": 0.5} | _LOOKS.get(box.shape.state, {})
    ax.add_patch(Rectangle((box.left, box.top), box.width, box.height, **look))


def _draw_name(ax: Axes, box: Box, picture: Picture, text: dict[str, Any]) -> None:
    letters = _LETTERS_IN_A_CELL
    points: float = _NAME_IN_A_CELL
    x, y = picture.name_spot(box)
    if box.text_size:
        room = 2 * (box.top + box.height - y if box.is_upright else x - box.left)
        letters = max(int(room / (LETTER_WIDTH * box.text_size)), 4)
        points = _POINTS_IN_A_PIXEL * box.text_size
    most_lines = picture.plot_style.most_name_lines
    name = textwrap.fill(printable(box.shape.name), letters, max_lines=most_lines, placeholder="...")
    ink = "white" if box.shape.state == State.PINNED else "black"
    ax.text(x, y, name, rotation=90 * box.is_upright, fontsize=points, color=ink, **text)


def _draw_badges(ax: Axes, box: Box, picture: Picture, text: dict[str, Any]) -> None:
    """The move that brought a department is filled, and the one that takes it away is hollow."""
    points = min(_BADGE_POINTS, 0.7 * _POINTS_IN_A_PIXEL * box.badge_size or math.inf)
    for number, spot in zip(box.shape.badges, picture.badge_spots(box), strict=True):
        ground, ink = (MOVE_COLOUR, "white") if number == box.shape.arrival else ("white", MOVE_COLOUR)
        badge = {"boxstyle": "round,pad=0.2", "facecolor": ground, "edgecolor": MOVE_COLOUR}
        ax.text(*spot, str(number), color=ink, fontsize=points, bbox=badge, **text)


def _draw_line(ax: Axes, line: Line, text: dict[str, Any]) -> None:
    points = np.array(line.arrow.points)
    colour, cap = (TRAFFIC_COLOUR, "round") if line.is_traffic else (FLOW_COLOUR, "butt")
    ax.plot(*np.array(line.shaft).T, color=colour, linewidth=0.6 * line.width, solid_capstyle=cap)
    for tip, before in (points[:-3:-1], points[:2])[: line.heads]:
        back = HEAD * (before - tip) / math.dist(before, tip)
        aside = 0.55 * back[::-1] * (1, -1)
        ax.add_patch(Polygon([tip, tip + back + aside, tip + back - aside], color=FLOW_COLOUR, lw=0))
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.3}
    if line.arrow.label:
        ax.text(*line.arrow.label_at, line.arrow.label, color=FLOW_COLOUR, fontsize=7, bbox=backing, **text)


def plot_plan(instance: EitherInstance, layouts: Any) -> Figure:
    """Draw every period's floor on one new figure.

    Parameters
    ----------
    instance
        An `Instance` or a `HallInstance`.
    layouts
        A `Result`, or a plan as `evaluate` takes it.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, with axes for each period.

    Raises
    ------
    InputError
        If the plan has the wrong form.
    InfeasibleError
        If the plan breaks a rule.
    """
    require_instance(instance)
    reporting = REPORTING.of(instance)
    width, height = reporting.picture(reporting.site(instance)).size
    layouts = getattr(layouts, "layouts", layouts)
    across = math.ceil(math.sqrt(instance.n_periods))
    down = math.ceil(instance.n_periods / across)
    inches_across = across * width / _IN_AN_INCH + 0.3
    inches_down = down * (height / _IN_AN_INCH + 0.35) + 0.4
    figure = new_figure((max(inches_across, 7), inches_down))
    for period in range(instance.n_periods):
        plot_layout(instance, layouts, period, figure.add_subplot(down, across, period + 1))
    caption = f"{printable(instance.name)}: total cost {money(evaluate(instance, layouts).cost)}".removeprefix(": ")
    arrows = "Arrows are the heaviest flows, in loads \u00d7 unit cost"
    if not shown_flows(instance).are_material:
        arrows = "Lines are the highest ratings"
    if reporting.is_driven(instance):
        arrows = "Lines follow the routes, and are wider where more passes; doors are green"
    figure.suptitle(
        f"{caption}\n{arrows}.\nBadges number the moves, orange has moved, and dark is pinned.",
        fontsize=10,
        **literal_text(),
    )
    return figure


def plot_costs(instance: EitherInstance, layouts: Any, ax: Axes | None = None) -> Axes:
    """Draw each period's rearrangement and handling cost as bars. A budget shows as the money on hand for moves.

    Parameters
    ----------
    instance
        An `Instance` or a `HallInstance`.
    layouts
        A `Result`, or a plan as `evaluate` takes it.
    ax
        The Matplotlib axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If the plan has the wrong form.
    InfeasibleError
        If the plan breaks a rule.
    """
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
    """Draw the best cost against time, above the lower bound.

    Parameters
    ----------
    result
        What `solve` or `load_result` returned.
    ax
        The Matplotlib axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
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
        # This warning only repeats the one about a missing letter.
        warnings.filterwarnings("ignore", "Matplotlib currently does not support")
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
