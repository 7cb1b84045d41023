"""A hall as the page and the plots show it: to scale, with flows from centre to centre, or along their routes."""

import math

import numpy as np

from dflp.problem.checks import Array
from dflp.report.halls.lettering import USUAL_TEXT, badge_areas, covered, lettered, name_room, tags_for, written_areas
from dflp.report.picture import COLOURS, HEAD, LETTER_WIDTH, Arrow, Box, Line, Picture, PlotStyle, Spot, Tag, short
from dflp.report.scene import Area, FlowShape, Scene, Shape, Site, State, Stretch, Traffic

# A picture of this width fills a page, with text of the usual size.
_WIDTH = 960
# A higher picture would not fit on a screen.
_MOST_HEIGHT = 960
# A hall with more departments than this gets a larger picture, so that the names stay legible.
_USUAL_DEPARTMENTS = 45
# So does a hall that is more than this many times as wide as high.
_USUAL_ASPECT = 4.5
# A cell of equal locations is about this wide. The page lays out all pictures by that measure.
_CELL_WIDTH = 160
# A one-way flow runs this far beside the line between the centres, to leave room for the way back.
_ONE_WAY_SHIFT = 4
# An amount stands this far beside its line.
_LABEL_SHIFT = 15
# An amount takes about this much room.
_LABEL_SIDES = (36, 16)
# Shapes are drawn layer by layer. All others lie in layer 0, where the departments come after the fixtures.
_LAYERS = {State.AISLE: -2, State.DRIVEN: -1, State.BAY: -1, State.DOOR: 1, State.PILLAR: 1, State.ZONE: 1}
# The lightest traffic has a line of this width.
_THINNEST_TRAFFIC = 1.2
# The heaviest has one that is this much wider.
_TRAFFIC_WIDENING = 11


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
        ways = [*scene.traffic.floors, *scene.traffic.doors] if scene.traffic else []
        shapes = sorted([*scene.fixtures, *scene.places, *ways], key=lambda shape: _LAYERS.get(shape.state, 0))
        return [self._box(shape) for shape in shapes]

    def lines(self, scene: Scene) -> list[Line]:
        return self._traffic_lines(scene.traffic) if scene.traffic else super().lines(scene)

    def tags(self, scene: Scene) -> list[Tag]:
        return tags_for(self.boxes(scene), Area(0, 0, *self.size))

    def name_spot(self, box: Box) -> Spot:
        return name_room(box).centre

    def badge_spots(self, box: Box) -> list[Spot]:
        return [area.centre for area in badge_areas(box)]

    def _box(self, shape: Shape) -> Box:
        left, bottom, width, height = (length * self._scale for length in shape.area)
        return lettered(Box(shape, left, self._height - bottom - height, width, height))

    def _traffic_lines(self, traffic: Traffic) -> list[Line]:
        """Only the busiest stretch has a label."""
        heaviest = max((stretch.load for stretch in traffic.stretches), default=0)

        def line(stretch: Stretch) -> Line:
            ends = [(x * self._scale, self._height - y * self._scale) for x, y in (stretch.start, stretch.end)]
            x, y = np.mean(ends, axis=0).tolist()
            busiest = traffic.busiest
            label = (
                short(busiest.load) if busiest and (busiest.start, busiest.end) == (stretch.start, stretch.end) else ""
            )
            width = _THINNEST_TRAFFIC + _TRAFFIC_WIDENING * stretch.load / heaviest
            return Line(Arrow(ends, label, (x, y)), round(width, 1), heads=0, is_traffic=True)

        return [line(stretch) for stretch in traffic.stretches]

    def _arrows(self, scene: Scene) -> list[Arrow]:
        """Each amount takes the spot beside its line at which it covers the least other text."""
        boxes = {box.shape.id: box for box in self.boxes(scene)}
        written = written_areas(list(boxes.values())) + [tag.area for tag in self.tags(scene)]
        width, height = _LABEL_SIDES
        arrows = []
        for flow in scene.flows:
            ends, spots = _line_and_label_spots(flow, boxes[flow.source.id], boxes[flow.sink.id])
            areas = (Area(x - width / 2, y - height / 2, width, height) for x, y in np.array(spots).tolist())
            label = min(areas, key=lambda area: covered(area, written))
            written.append(label)
            arrows.append(Arrow([(x, y) for x, y in ends.tolist()], short(flow.amount), label.centre))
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
    width = min(len(box.shape.name) * LETTER_WIDTH * USUAL_TEXT, 0.9 * box.width)
    return width / 2 + 3, USUAL_TEXT
