"""A hall to scale, as the page and the plots show it. y points up, as in CAD."""

import math
import textwrap
from typing import TypeAlias

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.kinds import EitherInstance
from dflp.problem.rectangles.geometry import centres, is_there
from dflp.problem.rectangles.instance import HallInstance
from dflp.report.accounts import Move
from dflp.report.arrows import HEAD, Arrow
from dflp.report.picture import Box, FloorPicture, Line, drawn_flows, line_for, short

_WIDTH = 640
_MOST_HEIGHT = 720
_LETTER_WIDTH = 0.6
_LINE_HEIGHT = 1.15
_USUAL_TEXT = 14  # the first two in text sizes


class HallPicture:
    is_schematic = False
    is_hall = True

    def __init__(self, instance: HallInstance) -> None:
        self._instance = instance
        hall = instance.hall
        room = max(math.sqrt(instance.n_departments / 20), 1, min(hall.width / hall.height / 3, 2))
        self._scale = room * min(_WIDTH / hall.width, _MOST_HEIGHT / hall.height)
        self.size = hall.width * self._scale, hall.height * self._scale
        self.columns = max(round(self.size[0] / 160), 2)  # of a floor of the same width

    def boxes(self, layout: Array, arrivals: list[Move], departures: list[Move]) -> list[Box]:
        came, goes = ({move.department: move.number for move in moves} for moves in (arrivals, departures))
        boxes = [
            Box(own[0], own[1], "blocked", size=(own[2], own[3]))
            for own in self._placed(self._instance.hall.blocks).tolist()
        ]
        for i in np.flatnonzero(is_there(layout)).tolist():
            name = self._instance.departments[i]
            (left, top, width, height) = self._placed(layout[i]).tolist()
            kind = "moved" if i in came else "pinned" if name in self._instance.fixed else "stays"
            level = _text_size(name, width, height)
            upright = _text_size(name, height, width)
            is_upright = upright > 1.25 * level
            place = f"{layout[i, 2]:.3g} \u00d7 {layout[i, 3]:.3g}"
            text = (upright if is_upright else level), is_upright
            boxes.append(Box(left, top, kind, place, name, came.get(i), goes.get(i), (width, height), *text))
        return boxes

    def lines(self, layout: Array, flows: Array, *, are_directed: bool) -> list[Line]:
        """Straight from centre to centre. Each amount takes the spot on its line that is farthest from other text."""
        placed = self._placed(layout)
        is_present = is_there(layout)
        heaviest = drawn_flows(flows * is_present * is_present[:, None])
        middles = centres(placed)
        taken = [*middles[is_present]]
        lines = []
        names = self._around_names(placed)
        for flow in (flow for flow in heaviest if flow.source != flow.sink):
            start = middles[flow.source]
            end = middles[flow.sink]
            length = math.dist(start, end)
            along = (end - start) / length
            across = np.array([-along[1], along[0]])
            clear = 1 / np.max(np.abs(along) / names[[flow.source, flow.sink]], axis=1)
            clear *= min(max(length - 2.2 * HEAD, 0) / clear.sum(), 1)
            ends = np.array([start + clear[0] * along, end - clear[1] * along]) + 4 * across * (not flow.is_both_ways)
            spots = [
                ends[0] + share * (ends[1] - ends[0]) + 15 * side * across
                for share in (0.5, 0.35, 0.65)
                for side in (1, -1)
            ]
            spot = max(spots, key=lambda own: min(np.hypot(*((own - taken) / (1.8, 1)).T).min(), 24))
            taken.append(spot)
            arrow = Arrow([(x, y) for x, y in ends.tolist()], short(flow.amount), (float(spot[0]), float(spot[1])))
            lines.append(line_for(flow, arrow, heaviest, are_directed=are_directed))
        return lines

    def _around_names(self, placed: Array) -> Array:
        """N x 2: what an arrow keeps clear of, from each centre."""
        widths = np.array([len(name) for name in self._instance.departments]) * _LETTER_WIDTH * _USUAL_TEXT
        return np.column_stack([np.minimum(widths, 0.9 * placed[:, 2]) / 2 + 3, np.full(len(widths), _USUAL_TEXT)])

    def _placed(self, rectangles: Array) -> Array:
        placed = rectangles * self._scale
        placed[..., 1] = self.size[1] - placed[..., 1] - placed[..., 3]
        return np.asarray(placed)


def _text_size(name: str, width: float, height: float) -> float:
    """The largest at which the name fits, on up to three lines."""
    wraps = (
        textwrap.wrap(name, math.ceil(len(name) / count) + 2, break_long_words=False) or [name] for count in (1, 2, 3)
    )
    sizes = (
        min(0.92 * width / _LETTER_WIDTH / max(map(len, own)), 0.9 * height / _LINE_HEIGHT / len(own)) for own in wraps
    )
    return min(max(sizes), _USUAL_TEXT)


Picture: TypeAlias = FloorPicture | HallPicture


def picture_of(instance: EitherInstance) -> Picture:
    return HallPicture(instance) if isinstance(instance, HallInstance) else FloorPicture(instance)
