"""One layout as the page and the plots show it: a box for each cell, numbered moves, and the heaviest flows."""

from dataclasses import dataclass

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.instance import Instance
from dflp.report.accounts import Move, heaviest_flows
from dflp.report.arrows import BOX, HEAD, Arrow, Spot, centre_of, lay_arrows
from dflp.report.drawing import Drawing

FLOW_COLOUR, MOVE_COLOUR = "#2563a8", "#c2410c"
COLOURS = {"stays": "#e8ecf0", "moved": "#fed7aa", "pinned": "#4b5563", "free": "#ffffff", "blocked": "#b6bcc4"}
_MOST_AT_ONE_BOX = 6  # lines; more cannot be told apart


@dataclass(frozen=True)
class Box:
    left: float
    top: float
    kind: str  # a key of COLOURS
    location: str = ""
    name: str = ""
    arrival: int | None = None  # the number of the move that brought it here
    departure: int | None = None  # and of the one that takes it away next


@dataclass(frozen=True)
class Line:
    arrow: Arrow
    width: float
    heads: int  # 2 for the same amount both ways; 0 for a rating, which has no direction

    @property
    def shaft(self) -> list[Spot]:
        """Its points, short of where a head is drawn."""
        points = np.array(self.arrow.points)
        for end, before in ((-1, -2), (0, 1))[: self.heads]:
            step = points[before] - points[end]
            points[end] += np.sign(step) * np.minimum(HEAD - 2, np.abs(step) - 0.5)
        return [(x, y) for x, y in points.tolist()]


def boxes_of(
    instance: Instance, drawing: Drawing, layout: Array, arrivals: list[Move], departures: list[Move]
) -> list[Box]:
    occupants = {location: department for department, location in enumerate(layout.tolist())}
    came, goes = ({move.department: move.number for move in moves} for moves in (arrivals, departures))
    corners = [(x - BOX[0] / 2, y - BOX[1] / 2) for x, y in map(centre_of, (*drawing.cells, *drawing.blocked))]
    boxes = [Box(*corner, "blocked") for corner in corners[len(drawing.cells) :]]
    for location, (corner, place) in enumerate(zip(corners, instance.locations, strict=False)):
        if (department := occupants.get(location)) is None:
            boxes.append(Box(*corner, "free", place))
            continue
        name = instance.departments[department]
        kind = "moved" if department in came else "pinned" if instance.allowed.get(name) == (location,) else "stays"
        boxes.append(Box(*corner, kind, place, name, came.get(department), goes.get(department)))
    return boxes


def lines_of(drawing: Drawing, layout: Array, flows: Array, *, are_directed: bool) -> list[Line]:
    heaviest, cells = heaviest_flows(flows, min(len(layout) + 1, 12 if len(layout) < 50 else 18)), drawing.cells
    while (
        heaviest
        and np.bincount([end for flow in heaviest for end in (flow.source, flow.sink)]).max() > _MOST_AT_ONE_BOX
    ):
        heaviest.pop()
    ends = [(cells[layout[flow.source]], cells[layout[flow.sink]], short(flow.amount)) for flow in heaviest]
    most = max((flow.amount for flow in heaviest), default=1)
    return [
        Line(arrow, round(1.5 + 3.5 * flow.amount / most, 1), are_directed * (1 + flow.is_both_ways))
        for flow, arrow in zip(heaviest, lay_arrows(ends, [*cells, *drawing.blocked]), strict=True)
    ]


def short(figure: float) -> str:
    """In about five characters."""
    for size, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(figure) >= max(0.9995 * size, 9999.5):
            return f"{figure / size:.3g}{suffix}"
    return f"{figure:,.0f}" if abs(figure) >= 10 else f"{figure:.2g}"
