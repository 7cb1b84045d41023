"""A plan as a DXF drawing, by ezdxf. Each period has layers for its layout, dimensions, moves and traffic."""

import io
import logging
import re
from importlib.util import find_spec
from typing import Any

from dflp.problem.errors import InputError, brief
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.result import Result, printable
from dflp.problem.units import length_symbol
from dflp.report.cad_pen import Pen
from dflp.report.flows import shown_flows
from dflp.report.kinds import REPORTING
from dflp.report.scene import Area, Scene, Site, State, Traffic

# These are DXF's codes for the units of length.
_UNITS = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6, "km": 7, "yd": 10}
# The periods take these of AutoCAD's colours in turn: blue, red, green, magenta, orange and cyan.
_PERIOD_COLOURS = (5, 1, 3, 6, 30, 4)
_WHITE = 7
_GREY = 8
_ORANGE = 30
_GREEN = 3
_OCHRE = 52
_LIGHT_BLUE = 151
# Each kind of fixture has a layer with this name and colour. Zones are violet.
_FIXTURE_LAYERS = {
    State.BLOCKED: ("Obstacles", _GREY),
    State.AISLE: ("Aisles", _OCHRE),
    State.PILLAR: ("Pillars", _WHITE),
    State.ZONE: ("Zones", 200),
}
# DXF allows 255 characters in a name, and a layer's name may get a number added.
_LONGEST_NAME = 200
# The floor's longer side is this many times the height of a usual label.
_LABELS_ALONG_THE_FLOOR = 60


def check_drawable(instance: EitherInstance) -> None:
    if not REPORTING.of(instance).has_lengths(instance):
        raise InputError("a .dxf file needs a hall or a grid floor, and this instance has only distances or points")
    if not find_spec("ezdxf"):
        raise InputError(
            'a .dxf file needs the package ezdxf; install it, or dflp with its extra: pip install ".[cad]"'
        )


def plan_dxf(instance: EitherInstance, result: Result) -> bytes:
    """The layouts lie on top of each other, so only the first period's layers are switched on."""
    check_drawable(instance)
    import ezdxf

    problem = problem_of(instance)
    site = REPORTING.of(instance).site(instance)
    plan = problem.as_printed(result.layouts)
    moves = problem.moves(plan)

    drawing = ezdxf.new("R2010", setup=["linetypes"], units=_unit_code(instance.length_unit))
    sheet = _Sheet(drawing, site)
    sheet.add_site()
    flows = shown_flows(instance).amounts
    for period, name in enumerate(instance.periods):
        arrivals = [move for move in moves if move.period == period]
        sheet.add_period(period, name, site.scene(plan[period], arrivals, flows=flows[period]))
    if instance.initial_layout is not None:
        sheet.add_layout(instance.n_periods, "Today", site.scene(instance.initial_layout))
    _set_first_view(drawing, site.outline)

    text = io.StringIO()
    drawing.write(text)
    return text.getvalue().encode()


def _unit_code(unit: str) -> int:
    symbol = length_symbol(unit)
    if unit and symbol is None:
        known = ", ".join(_UNITS)
        logging.getLogger("dflp").warning(f"Warning: the drawing has no unit, since {brief(unit)} is none of {known}.")
    return _UNITS[symbol] if symbol else 0


class _Sheet:
    """Fills a drawing, layer by layer."""

    def __init__(self, drawing: Any, site: Site) -> None:
        self._drawing = drawing
        self._site = site
        self._text_height = max(site.outline.width, site.outline.height) / _LABELS_ALONG_THE_FLOOR
        self._measured: set[Area] = set()
        Pen.set_up(drawing, self._text_height)

    def add_site(self) -> None:
        site = self._site
        self._pen("Hall", _WHITE).polygon(site.walls)
        for state, (title, colour) in _FIXTURE_LAYERS.items():
            shapes = [shape for shape in site.fixtures if shape.state == state]
            if shapes or state == State.BLOCKED:
                pen = self._pen(title, colour)
                for shape in shapes:
                    pen.fixture(shape)
        self._pen("Dimensions", _GREY).outer_dimensions(site.outline)

    def add_layout(self, number: int, title: str, scene: Scene) -> None:
        pen = self._pen(title, _PERIOD_COLOURS[number % len(_PERIOD_COLOURS)], number)
        for shape in scene.departments:
            pen.outline(shape.area)
            pen.label(shape.name, shape.area)

    def add_period(self, number: int, name: str, scene: Scene) -> None:
        """A rectangle has its dimensions in the period in which it is set up."""
        self.add_layout(number, f"Period {name}", scene)
        areas = [shape.area for shape in scene.departments] if self._site.has_own_sizes else []
        if new_areas := [area for area in areas if area not in self._measured]:
            pen = self._pen(f"Dimensions {name}", _GREY, number)
            for area in new_areas:
                pen.inner_dimensions(area)
        self._measured = set(areas)
        if scene.moves:
            pen = self._pen(f"Moves {name}", _ORANGE, number)
            for move in scene.moves:
                pen.move(move)
        if scene.traffic:
            self._add_traffic(number, name, scene.traffic)

    def _add_traffic(self, number: int, name: str, traffic: Traffic) -> None:
        pen = self._pen(f"Aisles used {name}", _OCHRE, number)
        for shape in traffic.floors:
            pen.outline(shape.area, "DASHED" if shape.state == State.BAY else "BYLAYER")
        pen = self._pen(f"Doors {name}", _GREEN, number)
        for shape in traffic.doors:
            pen.outline(shape.area)
        self._pen(f"Traffic {name}", _LIGHT_BLUE, number).traffic(traffic)

    def _pen(self, title: str, colour: int, number: int = 0) -> Pen:
        """A pen on a new layer, which is switched off unless its number is 0."""
        name = re.sub(r'[<>/\\":;?*|=`,]', "_", printable(title))[:_LONGEST_NAME].strip()
        if name in self._drawing.layers:
            name = f"{name} ({number + 1})"
        layer = self._drawing.layers.add(name, color=colour)
        if number:
            layer.off()
        return Pen(self._drawing.modelspace(), name, self._text_height)


def _set_first_view(drawing: Any, floor: Area) -> None:
    """The drawing opens with the whole floor in view."""
    from ezdxf import bbox

    space = drawing.modelspace()
    extents = bbox.extents(space.query("LWPOLYLINE"), fast=True)
    space.reset_extents(extents.extmin, extents.extmax)
    space.reset_limits(extents.extmin.vec2, extents.extmax.vec2)
    # ezdxf takes a corner at the origin for a missing one, and does not copy it to the header.
    drawing.header["$EXTMIN"] = extents.extmin
    drawing.header["$EXTMAX"] = extents.extmax
    drawing.set_modelspace_vport(1.2 * max(floor.height, floor.width / 1.3), [floor.width / 2, floor.height / 2])
