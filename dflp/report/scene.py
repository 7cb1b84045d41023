"""A layout as plain shapes in the plant's own units. The page, the plots, DXF and the terminal only draw a scene.

x runs to the right and y upwards, as in CAD. A shape keeps its id in every period, and in every plan of an instance.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from dflp.problem.base import Move
from dflp.problem.checks import Array
from dflp.report.flows import Flow, drawn_flows


class Area(NamedTuple):
    """A rectangle, from its lower left corner."""

    x: float
    y: float
    width: float
    height: float

    @property
    def centre(self) -> tuple[float, float]:
        return self.x + self.width / 2, self.y + self.height / 2

    @property
    def corners(self) -> list[tuple[float, float]]:
        """They run anticlockwise, from x, y."""
        x, y, width, height = self
        return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


class State(StrEnum):
    """What a shape shows. The page's style rules use the same words."""

    STAYS = "stays"
    MOVED = "moved"
    PINNED = "pinned"
    FREE = "free"
    BLOCKED = "blocked"
    AISLE = "aisle"
    PILLAR = "pillar"
    ZONE = "zone"
    DRIVEN = "driven"  # This is floor that the vehicles use.
    BAY = "bay"  # So is this, but no aisle leads there.
    DOOR = "door"


@dataclass(frozen=True)
class Shape:
    """A department, a free location, or a fixture: an obstacle, an aisle, a pillar or a zone."""

    id: str
    state: State
    area: Area
    caption: str = ""  # This is a location's name, or a rectangle's size.
    department: int | None = None
    name: str = ""
    arrival: int | None = None  # This is the number of the move that brought the department here.
    departure: int | None = None  # This is the number of the move that takes it away next.

    @property
    def badges(self) -> list[int]:
        return [number for number in (self.arrival, self.departure) if number]


@dataclass(frozen=True)
class FlowShape:
    """A flow from one department's shape to another's."""

    id: str
    source: Shape
    sink: Shape
    amount: float
    is_both_ways: bool
    heads: int  # There are 2 for the same amount both ways, and none for a rating, which has no direction.


@dataclass(frozen=True)
class MoveShape:
    """A move that led to this layout."""

    id: str
    number: int
    department: int
    origin: Area
    destination: Area
    waits_from: int | None  # The department waits outside from just before the move of this number.


class Stretch(NamedTuple):
    """A straight piece of the vehicles' way, with the flows of both directions that pass there."""

    start: tuple[float, float]
    end: tuple[float, float]
    load: float


@dataclass(frozen=True)
class Traffic:
    """All flows of a layout, along their routes."""

    floors: Sequence[Shape]
    doors: Sequence[Shape]
    stretches: Sequence[Stretch]
    busiest: Stretch | None
    share_in_bays: float  # This share of the flows is handed over where no aisle leads.


@dataclass(frozen=True)
class Scene:
    outline: Area
    fixtures: Sequence[Shape]
    places: Sequence[Shape]  # These are the departments and the free locations, in the order of reading.
    flows: Sequence[FlowShape]
    moves: Sequence[MoveShape]
    traffic: Traffic | None = None  # Where the distances are driven, drawings show this in place of the flows.

    @property
    def departments(self) -> list[Shape]:
        """The departments that are present, in the instance's order."""
        by_number = {shape.department: shape for shape in self.places if shape.department is not None}
        return [by_number[number] for number in sorted(by_number)]


class Site(ABC):
    """An instance's floor, which makes the scenes of its layouts."""

    # A schematic site only hints at the distances.
    is_schematic = False
    # This tells whether each department has a size of its own, and not that of a cell.
    has_own_sizes = False

    def __init__(self, outline: Area, fixtures: Sequence[Shape], names: Sequence[str]) -> None:
        self.outline = outline
        self.fixtures = fixtures
        self.names = names

    @property
    def walls(self) -> list[tuple[float, float]]:
        """The corners of the floor's true outline."""
        return self.outline.corners

    @abstractmethod
    def area_of(self, place: Any) -> Area:
        """Where a location or a rectangle lies."""

    @abstractmethod
    def _places(self, layout: Array) -> list[Shape]:
        """The shapes of a layout in which nothing has moved."""

    def traffic(self, _layout: Array, _flows: Array) -> Traffic | None:
        """These flows along their routes. None means that the distances are not driven."""
        return None

    def _department(self, number: int, place: Any, caption: str, *, is_pinned: bool) -> Shape:
        state = State.PINNED if is_pinned else State.STAYS
        return Shape(f"department-{number}", state, self.area_of(place), caption, number, self.names[number])

    def scene(
        self,
        layout: Array,
        arrivals: Sequence[Move] = (),
        departures: Sequence[Move] = (),
        flows: Array | None = None,
        *,
        are_directed: bool = True,
    ) -> Scene:
        """One layout, with the moves into it and out of it, and the heaviest of these flows."""
        places = _with_moves(self._places(layout), arrivals, departures)
        shown = [] if flows is None else _flow_shapes(places, flows, are_directed=are_directed)
        traffic = None if flows is None else self.traffic(layout, flows)
        return Scene(self.outline, self.fixtures, places, shown, [self._move(move) for move in arrivals], traffic)

    def _move(self, move: Move) -> MoveShape:
        origin = self.area_of(move.origin)
        destination = self.area_of(move.destination)
        name = f"move-{move.period}-{move.department}"
        return MoveShape(name, move.number, move.department, origin, destination, move.waits_from)


def _with_moves(places: list[Shape], arrivals: Sequence[Move], departures: Sequence[Move]) -> list[Shape]:
    arriving: dict[int | None, int] = {move.department: move.number for move in arrivals}
    leaving: dict[int | None, int] = {move.department: move.number for move in departures}
    return [
        replace(
            shape,
            state=State.MOVED if shape.department in arriving else shape.state,
            arrival=arriving.get(shape.department),
            departure=leaving.get(shape.department),
        )
        for shape in places
    ]


def _flow_shapes(places: list[Shape], flows: Array, *, are_directed: bool) -> list[FlowShape]:
    shapes = {shape.department: shape for shape in places}
    is_present = np.array([department in shapes for department in range(len(flows))])

    def shape_of(flow: Flow) -> FlowShape:
        heads = (2 if flow.is_both_ways else 1) if are_directed else 0
        source = shapes[flow.source]
        sink = shapes[flow.sink]
        return FlowShape(f"flow-{flow.source}-{flow.sink}", source, sink, flow.amount, flow.is_both_ways, heads)

    return [shape_of(flow) for flow in drawn_flows(flows * is_present * is_present[:, None])]
