"""A plan as a DXF drawing, by ezdxf, with a layer for each period."""

import io
import logging
import re
from importlib.util import find_spec
from typing import Any

from dflp.problem.errors import InputError, brief
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.result import Result, printable
from dflp.problem.units import length_symbol
from dflp.report.kinds import REPORTING
from dflp.report.scene import Area, Scene, Shape

# These are DXF's codes for the units of length.
_UNITS = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6, "km": 7, "yd": 10}
# The periods take these of AutoCAD's colours in turn: blue, red, green, magenta, orange and cyan.
_PERIOD_COLOURS = (5, 1, 3, 6, 30, 4)
_WHITE = 7
_GREY = 8
# DXF allows 255 characters in a name, and a layer's name may get a number added.
_LONGEST_TEXT = 200
# The floor's longer side is this many times the height of a usual label.
_LABELS_ALONG_THE_FLOOR = 60
# A label is turned upright only if it can then be this many times as large.
_UPRIGHT_GAIN = 1.25


def check_drawable(instance: EitherInstance) -> None:
    if not REPORTING.of(instance).has_lengths(instance):
        raise InputError("a .dxf file needs a hall or a grid floor, and this instance has only distances or points")
    if not find_spec("ezdxf"):
        raise InputError(
            'a .dxf file needs the package ezdxf; install it, or dflp with its extra: pip install ".[cad]"'
        )


def plan_dxf(instance: EitherInstance, result: Result) -> bytes:
    """The layouts lie on top of each other, so only the first period's layer is switched on."""
    check_drawable(instance)
    import ezdxf

    site = REPORTING.of(instance).site(instance)
    plan, _ = problem_of(instance).checked(result.layouts)
    scenes = [(f"Period {name}", site.scene(layout)) for name, layout in zip(instance.periods, plan, strict=True)]
    if instance.initial_layout is not None:
        scenes.append(("Today", site.scene(instance.initial_layout)))

    drawing = ezdxf.new("R2010", units=_unit_code(instance.length_unit))
    _add_fixed_layer(drawing, "Hall", _WHITE, [site.outline])
    _add_fixed_layer(drawing, "Obstacles", _GREY, [obstacle.area for obstacle in site.obstacles])
    for number, (title, scene) in enumerate(scenes):
        _add_layout_layer(drawing, number, title, scene)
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


def _add_fixed_layer(drawing: Any, name: str, colour: int, areas: list[Area]) -> None:
    drawing.layers.add(name, color=colour)
    for area in areas:
        _outline(drawing.modelspace(), area, name)


def _add_layout_layer(drawing: Any, number: int, title: str, scene: Scene) -> None:
    name = re.sub(r'[<>/\\":;?*|=`,]', "_", printable(title))[:_LONGEST_TEXT].strip()
    if name in drawing.layers:
        name = f"{name} ({number + 1})"
    layer = drawing.layers.add(name, color=_PERIOD_COLOURS[number % len(_PERIOD_COLOURS)])
    if number:
        layer.off()
    text_height = max(scene.outline.width, scene.outline.height) / _LABELS_ALONG_THE_FLOOR
    for shape in scene.departments:
        _outline(drawing.modelspace(), shape.area, name)
        _label(drawing.modelspace(), shape, name, text_height)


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
    drawing.set_modelspace_vport(1.1 * max(floor.height, floor.width / 1.3), [floor.width / 2, floor.height / 2])


def _outline(space: Any, area: Area, layer: str) -> None:
    x, y, width, height = area
    corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
    space.add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})


def _label(space: Any, shape: Shape, layer: str, usual_height: float) -> None:
    from ezdxf.enums import TextEntityAlignment

    text = printable(shape.name)[:_LONGEST_TEXT]
    x, y, width, height = shape.area
    level = min(width / (len(text) + 1), height / 2, usual_height)
    upright = min(height / (len(text) + 1), width / 2, usual_height)
    is_upright = upright > _UPRIGHT_GAIN * level
    # CAD programs act on %%, on ^ and on \U+ in a text.
    literal = re.sub(r"%(?=%)|(?<=%)%", "%%%", text).replace("^", "^ ").replace("\\", "\\U+005C")
    label = space.add_text(
        literal, height=upright if is_upright else level, rotation=90 * is_upright, dxfattribs={"layer": layer}
    )
    label.set_placement([x + width / 2, y + height / 2], align=TextEntityAlignment.MIDDLE_CENTER)
