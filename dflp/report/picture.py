"""A scene laid out for the page and the plots: boxes and lines in pixels, with y pointing down."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from dflp.report.scene import Area, FlowShape, Scene, Shape, State

FLOW_COLOUR = "#2563a8"
TRAFFIC_COLOUR = "#5b8cc4"
MOVE_COLOUR = "#c2410c"
COLOURS: dict[str, str] = {
    State.STAYS: "#e8ecf0",
    State.MOVED: "#fed7aa",
    State.PINNED: "#4b5563",
    State.FREE: "#ffffff",
    State.BLOCKED: "#b6bcc4",
    State.AISLE: "#fdf3b8",
    State.PILLAR: "#1f2328",
    State.ZONE: "#7c3aad",
    State.DRIVEN: "#fbe68f",
    State.BAY: "#d5ecd0",
    State.DOOR: "#1a7f37",
}

# An arrow's head has this length.
HEAD = 12
# A letter is about this wide, as a share of the text's size.
LETTER_WIDTH = 0.6
# A line's width starts here, so that the lightest flow can still be seen.
_THINNEST_LINE = 1.5
# The heaviest flow's line is this much wider.
_WIDENING = 3.5
# A badge in a cell of the usual size has its middle this far from the edges.
_BADGE_INSET = 12

Spot = tuple[float, float]


@dataclass(frozen=True)
class Box:
    """Where a shape stands in the picture."""

    shape: Shape
    left: float
    top: float
    width: float
    height: float
    text_size: float | None = None  # None means a box of the usual size, with the usual text.
    is_upright: bool = False  # The name is turned, to run upwards.
    remark: str = ""
    shows_caption: bool = True
    badge_size: float = 0  # With 0, the badges have their usual size and place.
    has_badges_beside: bool = False  # They then stand at the right of the name, and not above it.


@dataclass(frozen=True)
class Tag:
    """A fixture's name that does not stand in the middle of its box. The area's y is its top."""

    text: str
    state: State
    area: Area
    size: float


@dataclass(frozen=True)
class Arrow:
    points: list[Spot]
    label: str
    label_at: Spot


@dataclass(frozen=True)
class Line:
    """How a flow runs in the picture."""

    arrow: Arrow
    width: float
    heads: int
    is_traffic: bool = False  # Such lines join into one network, so they have no casing, and mostly no label.

    @property
    def shaft(self) -> list[Spot]:
        """The line's points, stopping short of each head."""
        points = np.array(self.arrow.points)
        for end, before in ((-1, -2), (0, 1))[: self.heads]:
            step = points[before] - points[end]
            length = np.hypot(*step)
            points[end] += step * min(HEAD - 2, length - 0.5) / length
        return [(x, y) for x, y in points.tolist()]


class PlotStyle(NamedTuple):
    """What Matplotlib needs to know of a picture's look. The page has style rules for that."""

    edge_colour: str | None  # None leaves the boxes without edges, and the floor without walls.
    most_name_lines: int
    name_drop: float  # A name stands this far below the middle of its box.


class Picture(ABC):
    """Lays out the scenes of one site, all at the same size."""

    plot_style: ClassVar[PlotStyle]
    # The page includes these templates after its own style rules.
    stylesheets: ClassVar[tuple[str, ...]] = ()

    size: Spot
    # The page takes the picture to be as wide as this many cells, when it decides how many fit side by side.
    columns: int

    @abstractmethod
    def boxes(self, scene: Scene) -> list[Box]:
        """A box for each fixture and each place, in the order in which they are drawn."""

    def tags(self, _scene: Scene) -> list[Tag]:
        return []

    def name_spot(self, box: Box) -> Spot:
        """The middle of a box's name."""
        return box.left + box.width / 2, box.top + box.height / 2 + self.plot_style.name_drop

    def badge_spots(self, box: Box) -> list[Spot]:
        """The middle of each badge. The arrival stands in the left corner, and the departure in the right."""
        corners = (
            (box.shape.arrival, box.left + _BADGE_INSET),
            (box.shape.departure, box.left + box.width - _BADGE_INSET),
        )
        return [(x, box.top + _BADGE_INSET) for number, x in corners if number]

    def lines(self, scene: Scene) -> list[Line]:
        """A line for each flow. The heavier the flow, the wider the line."""
        heaviest = max((flow.amount for flow in scene.flows), default=0)
        return [_line(flow, arrow, heaviest) for flow, arrow in zip(scene.flows, self._arrows(scene), strict=True)]

    @abstractmethod
    def _arrows(self, scene: Scene) -> list[Arrow]:
        """The route and the label of each flow."""


def _line(flow: FlowShape, arrow: Arrow, heaviest: float) -> Line:
    width = _THINNEST_LINE + _WIDENING * flow.amount / heaviest
    return Line(arrow, round(width, 1), flow.heads)


def short(figure: float) -> str:
    """A figure in about five characters."""
    for size, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(figure) >= max(0.9995 * size, 9999.5):
            return f"{figure / size:.3g}{suffix}"
    return f"{figure:,.0f}" if abs(figure) >= 10 else f"{figure:.2g}"
