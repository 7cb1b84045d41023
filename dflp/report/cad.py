"""A plan as a DXF drawing, by ezdxf, with a layer for each period."""

import io
import logging
import re
from importlib.util import find_spec
from typing import Any

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.errors import InputError, brief
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.rectangles.geometry import centres, is_there
from dflp.problem.rectangles.hall import Hall
from dflp.problem.rectangles.instance import HallInstance
from dflp.problem.result import Result, printable
from dflp.problem.units import length_symbol

_UNITS = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6, "km": 7, "yd": 10}  # DXF's codes
_COLOURS = (5, 1, 3, 6, 30, 4)
_WHITE = 7
_GREY = 8


def check_drawable(instance: EitherInstance) -> None:
    if not isinstance(instance, HallInstance) and not instance.floor:
        raise InputError("a .dxf file needs a hall or a grid floor, and this instance has only distances or points")
    if not find_spec("ezdxf"):
        raise InputError(
            'a .dxf file needs the package ezdxf; install it, or dflp with its extra: pip install ".[cad]"'
        )


def plan_dxf(instance: EitherInstance, result: Result) -> bytes:
    """The layouts lie on top of each other, so only the first period's layer is switched on."""
    check_drawable(instance)
    import ezdxf
    from ezdxf import bbox

    drawing = ezdxf.new("R2010", units=_unit_code(instance.length_unit))
    space = drawing.modelspace()
    plan = problem_of(instance).checked(result.layouts)[0]
    hall, layouts = _as_rectangles(instance, plan)
    for layer, colour, rectangles in (
        ("Hall", _WHITE, np.array([[0, 0, *hall.sides]])),
        ("Obstacles", _GREY, hall.blocks),
    ):
        drawing.layers.add(layer, color=colour)
        for rectangle in rectangles:
            _outline(space, rectangle, layer)
    titles = [f"Period {name}" for name in instance.periods]
    if instance.initial_layout is not None:
        titles = [*titles, "Today"]
        layouts = [*layouts, _as_rectangles(instance, instance.initial_layout)[1]]
    for number, (title, layout) in enumerate(zip(titles, layouts, strict=True)):
        name = re.sub(r'[<>/\\":;?*|=`,]', "_", printable(title))[:200].strip()
        layer = drawing.layers.add(
            f"{name} ({number + 1})" if name in drawing.layers else name, color=_COLOURS[number % len(_COLOURS)]
        )
        if number:
            layer.off()
        for i in np.flatnonzero(is_there(layout)):
            _outline(space, layout[i], layer.dxf.name)
            _label(space, layout[i], instance.departments[i], layer.dxf.name, hall.sides.max() / 60)
    extents = bbox.extents(space.query("LWPOLYLINE"), fast=True)
    space.reset_extents(extents.extmin, extents.extmax)
    space.reset_limits(extents.extmin.vec2, extents.extmax.vec2)
    drawing.header["$EXTMIN"] = extents.extmin  # ezdxf takes a corner at the origin for none, and does not copy it
    drawing.header["$EXTMAX"] = extents.extmax
    drawing.set_modelspace_vport(1.1 * max(hall.height, hall.width / 1.3), (hall.sides / 2).tolist())
    drawing.write(text := io.StringIO())
    return text.getvalue().encode()


def _unit_code(unit: str) -> int:
    symbol = length_symbol(unit)
    if unit and symbol is None:
        known = ", ".join(_UNITS)
        logging.getLogger("dflp").warning(f"Warning: the drawing has no unit, since {brief(unit)} is none of {known}.")
    return _UNITS[symbol] if symbol else 0


def _as_rectangles(instance: EitherInstance, layouts: Array) -> tuple[Hall, Any]:
    if isinstance(instance, HallInstance):
        return instance.hall, layouts
    assert instance.floor
    floor = instance.floor
    (width, height) = instance.floor.cell_size
    cells = [
        (column * width, (floor.rows - 1 - row) * height, width, height)
        for row, column in (*floor.cells, *floor.blocked)
    ]
    return Hall(floor.columns * width, floor.rows * height, tuple(cells[len(floor.cells) :])), np.array(
        cells, dtype=float
    )[layouts]


def _outline(space: Any, rectangle: Array, layer: str) -> None:
    x, y, width, height = rectangle.tolist()
    corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
    space.add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})


def _label(space: Any, rectangle: Array, name: str, layer: str, usual_height: float) -> None:
    from ezdxf.enums import TextEntityAlignment

    text = printable(name)[:200]
    sides = rectangle[2:]
    heights = np.minimum(np.minimum(sides / (len(text) + 1), sides[::-1] / 2), usual_height)
    is_upright = bool(heights[1] > 1.25 * heights[0])
    # CAD programs act on %%, on ^ and on \U+ in a text.
    literal = re.sub(r"%(?=%)|(?<=%)%", "%%%", text).replace("^", "^ ").replace("\\", "\\U+005C")
    label = space.add_text(
        literal, height=float(heights[int(is_upright)]), rotation=90 * is_upright, dxfattribs={"layer": layer}
    )
    label.set_placement(centres(rectangle).tolist(), align=TextEntityAlignment.MIDDLE_CENTER)
