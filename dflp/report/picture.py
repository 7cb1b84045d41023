"""One layout as the page and the plots show it: a box for each cell, numbered moves, and the heaviest flows."""

from dataclasses import dataclass

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.instance import Instance
from dflp.report.accounts import Flow, Move, heaviest_flows
from dflp.report.arrows import BOX, HEAD, PITCH, Arrow, Spot, centre_of, lay_arrows
from dflp.report.drawing import drawing_of

FLOW_COLOUR = "#2563a8"
MOVE_COLOUR = "#c2410c"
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
    size: Spot = BOX
    text_size: float = 0  # where the name must fit the box
    is_upright: bool = False  # the name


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
            points[end] += step * min(HEAD - 2, np.hypot(*step) - 0.5) / np.hypot(*step)
        return [(x, y) for x, y in points.tolist()]


class FloorPicture:
    """Equal locations, as cells with gaps between them."""

    is_hall = False

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._drawing = drawing_of(instance)
        self.columns = self._drawing.columns
        self.is_schematic = self._drawing.is_schematic
        self.size = self.columns * PITCH[0], self._drawing.rows * PITCH[1]

    def boxes(self, layout: Array, arrivals: list[Move], departures: list[Move]) -> list[Box]:
        instance = self._instance
        drawing = self._drawing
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

    def lines(self, layout: Array, flows: Array, *, are_directed: bool) -> list[Line]:
        heaviest = drawn_flows(flows)
        cells = self._drawing.cells
        ends = [(cells[layout[flow.source]], cells[layout[flow.sink]], short(flow.amount)) for flow in heaviest]
        arrows = zip(heaviest, lay_arrows(ends, [*cells, *self._drawing.blocked]), strict=True)
        return [line_for(flow, arrow, heaviest, are_directed=are_directed) for flow, arrow in arrows]


def drawn_flows(flows: Array) -> list[Flow]:
    heaviest = heaviest_flows(flows, min(len(flows) + 1, 12 if len(flows) < 50 else 18))
    while (
        heaviest and np.bincount([end for own in heaviest for end in (own.source, own.sink)]).max() > _MOST_AT_ONE_BOX
    ):
        heaviest.pop()
    return heaviest


def line_for(flow: Flow, arrow: Arrow, drawn: list[Flow], *, are_directed: bool) -> Line:
    width = 1.5 + 3.5 * flow.amount / max(other.amount for other in drawn)
    return Line(arrow, round(width, 1), are_directed * (1 + flow.is_both_ways))


def short(figure: float) -> str:
    """In about five characters."""
    for size, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(figure) >= max(0.9995 * size, 9999.5):
            return f"{figure / size:.3g}{suffix}"
    return f"{figure:,.0f}" if abs(figure) >= 10 else f"{figure:.2g}"
