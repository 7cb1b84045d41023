"""Draws a scene's shapes on one layer of a DXF drawing."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dflp.problem.result import printable
from dflp.report.scene import Area, MoveShape, Shape, State, Traffic

# DXF allows 255 characters in a text, and some signs take several.
_LONGEST_TEXT = 200
# A label is turned upright only if it can then be this many times as large.
_UPRIGHT_GAIN = 1.25
# Dimensions, the numbers of moves and the names of small shapes have this share of a label's height.
_SMALL_TEXT = 0.35
# This is the name of the drawing's style of dimensions.
_STYLE = "dflp"
# A dimension shows up to this many decimals, which is the most that DXF allows.
_DECIMALS = 8
# This flag of DXF drops the zeros at the end of a dimension.
_NO_TRAILING_ZEROS = 8
# An arrow's head reaches this share of its length to each side.
_HEAD_SLOPE = 0.3
# The heaviest traffic has a line that is this share of a label's height wide.
_WIDEST_TRAFFIC = 0.7
# This is DXF's code for the colour of the layer.
_BY_LAYER = 256


@dataclass(frozen=True)
class Pen:
    space: Any
    layer: str
    text_height: float

    @staticmethod
    def set_up(drawing: Any, text_height: float) -> None:
        """Scale the drawing's dashes and dimensions to its text."""
        small = _SMALL_TEXT * text_height
        drawing.header["$LTSCALE"] = text_height / 2
        lengths = {"dimtxt": small, "dimtsz": small / 3, "dimexe": small / 3, "dimexo": 0, "dimgap": small / 4}
        figures = {"dimdec": _DECIMALS, "dimzin": _NO_TRAILING_ZEROS, "dimdsep": ord("."), "dimlfac": 1, "dimtad": 1}
        colours = dict.fromkeys(("dimclrd", "dimclre", "dimclrt"), _BY_LAYER)
        drawing.dimstyles.new(_STYLE, dxfattribs=lengths | figures | colours)

    @property
    def _small(self) -> float:
        return _SMALL_TEXT * self.text_height

    def polygon(self, corners: Sequence[tuple[float, float]], linetype: str = "BYLAYER") -> None:
        self.space.add_lwpolyline(corners, close=True, dxfattribs={"layer": self.layer, "linetype": linetype})

    def outline(self, area: Area, linetype: str = "BYLAYER") -> None:
        self.polygon(area.corners, linetype)

    def label(self, name: str, area: Area) -> None:
        """Write a name in the middle of an area, as large as it fits."""
        level, upright = self._heights(name, area)
        is_upright = upright > _UPRIGHT_GAIN * level
        self._text(name, area.centre, upright if is_upright else level, "MIDDLE_CENTER", 90 * is_upright)

    def fixture(self, shape: Shape) -> None:
        """A zone has its name in its corner. So has a shape that is too small to hold it, but on the outside."""
        area = shape.area
        self.outline(area, "DASHED" if shape.state == State.ZONE else "BYLAYER")
        if not shape.name:
            return
        if shape.state == State.ZONE:
            corner = (area.x + self._small, area.y + area.height - self._small)
            self._text(shape.name, corner, self._small, "TOP_LEFT")
        elif max(self._heights(shape.name, area)) < self._small:
            self._text(shape.name, (area.x + area.width, area.y + area.height), self._small, "BOTTOM_LEFT")
        else:
            self.label(shape.name, area)

    def outer_dimensions(self, area: Area) -> None:
        self._dimensions(area, -2 * self.text_height, -2 * self.text_height)

    def inner_dimensions(self, area: Area) -> None:
        """They run along the bottom and the left edge, within the area. An upright one has its text on its left."""
        self._dimensions(area, min(2 * self._small, area.width / 3), min(self._small / 2, area.height / 6))

    def move(self, move: MoveShape) -> None:
        """The old place, dashed, and an arrow to the new one. That has the move's number in its corner."""
        self.outline(move.origin, "DASHED")
        start = complex(*move.origin.centre)
        end = complex(*move.destination.centre)
        if length := abs(end - start):
            head = (end - start) / length * min(3 * self._small, length / 2)
            barbs = (end - head * (1 + side * _HEAD_SLOPE) for side in (1j, -1j))
            attributes = {"layer": self.layer}
            self.space.add_line(move.origin.centre, move.destination.centre, dxfattribs=attributes)
            self.space.add_solid([(point.real, point.imag) for point in (end, *barbs)], dxfattribs=attributes)
        words = f"Move {move.number}" + (f", outside from move {move.waits_from}" if move.waits_from else "")
        _, _, (right, top), _ = move.destination.corners
        self._text(words, (right - self._small / 2, top - self._small / 2), self._small, "TOP_RIGHT")

    def traffic(self, traffic: Traffic) -> None:
        """Each stretch is as wide as its load is heavy, and the busiest bears its figure."""
        heaviest = max((stretch.load for stretch in traffic.stretches), default=0)
        for start, end, load in traffic.stretches:
            width = _WIDEST_TRAFFIC * self.text_height * load / heaviest
            self.space.add_lwpolyline([start, end], dxfattribs={"layer": self.layer, "const_width": width})
        if traffic.busiest:
            (x, y), _, load = traffic.busiest
            aside = _WIDEST_TRAFFIC * self.text_height
            self._text(f"Busiest: {load:,.6g}", (x + aside, y + aside), self._small, "BOTTOM_LEFT")

    def _dimensions(self, area: Area, from_left: float, from_bottom: float) -> None:
        corner, right, _, top = area.corners
        base = (area.x + from_left, area.y + from_bottom)
        for end, angle in ((right, 0), (top, 90)):
            attributes = {"layer": self.layer}
            self.space.add_linear_dim(base, corner, end, angle=angle, dimstyle=_STYLE, dxfattribs=attributes).render()

    def _heights(self, name: str, area: Area) -> tuple[float, float]:
        """The greatest height at which a name fits: level, and upright."""
        letters = min(len(printable(name)), _LONGEST_TEXT) + 1
        level = min(area.width / letters, area.height / 2, self.text_height)
        return level, min(area.height / letters, area.width / 2, self.text_height)

    def _text(self, words: str, at: tuple[float, float], height: float, alignment: str, rotation: float = 0) -> None:
        from ezdxf.enums import TextEntityAlignment

        text = printable(words)[:_LONGEST_TEXT]
        # CAD programs act on %%, on ^ and on \U+ in a text.
        literal = re.sub(r"%(?=%)|(?<=%)%", "%%%", text).replace("^", "^ ").replace("\\", "\\U+005C")
        label = self.space.add_text(literal, height=height, rotation=rotation, dxfattribs={"layer": self.layer})
        label.set_placement(at, align=TextEntityAlignment[alignment])
