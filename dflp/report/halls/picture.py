"""A hall as the page and the plots show it: to scale, with flows that run straight from centre to centre."""

import math
import textwrap

import numpy as np

from dflp.problem.checks import Array
from dflp.report.picture import COLOURS, HEAD, LETTER_WIDTH, Arrow, Box, Picture, PlotStyle, short
from dflp.report.scene import FlowShape, Scene, Shape, Site, State

# A picture of this width fits a page twice, side by side.
_WIDTH = 640
# A higher picture would not fit on a screen.
_MOST_HEIGHT = 720
# A hall with more departments than this gets a larger picture, so that the names stay legible.
_USUAL_DEPARTMENTS = 20
# So does a hall that is more than this many times as wide as high.
_USUAL_ASPECT = 3
# A cell of equal locations is about this wide. The page lays out all pictures by that measure.
_CELL_WIDTH = 160
# A name is never set larger than this.
_USUAL_TEXT = 14
# A line of text is this high, as a share of the text's size.
_LINE_HEIGHT = 1.15
# A name is turned upright only if it can then be this many times as large.
_UPRIGHT_GAIN = 1.25
# A one-way flow runs this far beside the line between the centres, to leave room for the way back.
_ONE_WAY_SHIFT = 4
# An amount stands this far beside its line.
_LABEL_SHIFT = 15
# An amount is about this many times as wide as high, so it needs that much more room sideways.
_LABEL_ASPECT = 1.8
# An amount that is this far from all other text is clear of it.
_CLEAR_OF_TEXT = 24


class HallPicture(Picture):
    plot_style = PlotStyle(edge_colour=COLOURS[State.PINNED], most_name_lines=3, name_drop=0)
    stylesheets = ("halls/style.html",)

    def __init__(self, site: Site) -> None:
        hall = site.outline
        for_departments = math.sqrt(len(site.names) / _USUAL_DEPARTMENTS)
        for_aspect = min(hall.width / hall.height / _USUAL_ASPECT, 2)
        self._scale = max(for_departments, for_aspect, 1) * min(_WIDTH / hall.width, _MOST_HEIGHT / hall.height)
        self._height = hall.height * self._scale
        self.size = (hall.width * self._scale, self._height)
        self.columns = max(round(hall.width * self._scale / _CELL_WIDTH), 2)

    def boxes(self, scene: Scene) -> list[Box]:
        return [self._box(shape) for shape in (*scene.obstacles, *scene.places)]

    def _box(self, shape: Shape) -> Box:
        left, bottom, width, height = (length * self._scale for length in shape.area)
        top = self._height - bottom - height
        if shape.department is None:
            return Box(shape, left, top, width, height, text_size=0)
        level = _text_size(shape.name, width, height)
        upright = _text_size(shape.name, height, width)
        is_upright = upright > _UPRIGHT_GAIN * level
        return Box(shape, left, top, width, height, upright if is_upright else level, is_upright)

    def _arrows(self, scene: Scene) -> list[Arrow]:
        """Each amount takes the spot beside its line that is farthest from other text."""
        boxes = {shape.id: self._box(shape) for shape in scene.places}
        texts = [_centre(box) for box in boxes.values()]
        arrows = []
        for flow in scene.flows:
            ends, spots = _line_and_label_spots(flow, boxes[flow.source.id], boxes[flow.sink.id])
            spot = max(spots, key=lambda spot: _room_around(spot, texts))
            texts.append(spot)
            label_x, label_y = spot.tolist()
            arrows.append(Arrow([(x, y) for x, y in ends.tolist()], short(flow.amount), (label_x, label_y)))
        return arrows


def _line_and_label_spots(flow: FlowShape, source: Box, sink: Box) -> tuple[Array, list[Array]]:
    """The line stops short of both names, as far as that leaves room for its heads."""
    start = _centre(source)
    end = _centre(sink)
    length = math.dist(start, end)
    along = (end - start) / length
    rightward, upward = along
    across = np.array([-upward, rightward])

    setbacks = 1 / np.max(np.abs(along) / [_name_reach(source), _name_reach(sink)], axis=1)
    setbacks *= min(max(length - 2.2 * HEAD, 0) / setbacks.sum(), 1)
    from_source, from_sink = setbacks
    ends = np.array([start + from_source * along, end - from_sink * along])
    if not flow.is_both_ways:
        ends += _ONE_WAY_SHIFT * across

    first, last = ends
    on_the_line = [first + share * (last - first) for share in (0.5, 0.35, 0.65)]
    return ends, [spot + _LABEL_SHIFT * side * across for spot in on_the_line for side in (1, -1)]


def _centre(box: Box) -> Array:
    return np.array([box.left + box.width / 2, box.top + box.height / 2])


def _name_reach(box: Box) -> tuple[float, float]:
    """How far a name reaches from the centre of its box, along x and along y."""
    width = min(len(box.shape.name) * LETTER_WIDTH * _USUAL_TEXT, 0.9 * box.width)
    return width / 2 + 3, _USUAL_TEXT


def _room_around(spot: Array, texts: list[Array]) -> float:
    offsets = (spot - texts) / (_LABEL_ASPECT, 1)
    return float(min(np.hypot(*offsets.T).min(), _CLEAR_OF_TEXT))


def _text_size(name: str, width: float, height: float) -> float:
    """The largest size at which the name fits the box, on up to three lines."""
    sizes = []
    for count in (1, 2, 3):
        lines = textwrap.wrap(name, math.ceil(len(name) / count) + 2, break_long_words=False) or [name]
        by_width = 0.92 * width / LETTER_WIDTH / max(map(len, lines))
        by_height = 0.9 * height / _LINE_HEIGHT / len(lines)
        sizes.append(min(by_width, by_height))
    return min(max(sizes), _USUAL_TEXT)
