"""What reading and writing files does differently on each kind of floor."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from dflp.files import locations
from dflp.files.halls import instances as halls
from dflp.files.halls.published import read_hall_layout
from dflp.files.halls.signature_parts import signature_parts as hall_signature_parts
from dflp.files.sheets.cells.options import ReadOptions
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.halls.plans import read_rectangles
from dflp.files.sheets.halls.writing import hall_sheets
from dflp.files.sheets.plans import read_locations
from dflp.files.sheets.plant.writing import Rows
from dflp.files.sheets.plant.writing_locations import location_sheets
from dflp.files.signature_parts import signature_parts
from dflp.problem.checks import Array
from dflp.problem.kinds import ByKind


@dataclass(frozen=True, kw_only=True)
class Filing:
    """Each function takes an instance of its own kind."""

    # This gives the values of the instance file's keys.
    json_values: Callable[[Any], dict[str, Any]]
    # This gives the sheets of a workbook, and its settings.
    sheets: Callable[[Any], tuple[dict[str, Rows], dict[str, Any]]]
    # This gives the changes that the options about the floor make to an instance, or refuses them.
    floor_changes: Callable[[Any, ReadOptions], dict[str, Any]]
    # This reads a published solution, which holds nothing but numbers, and tells what is odd about it.
    plan_from_numbers: Callable[[str, Any, Callable[[str], None]], Any]
    plan_from_sheet: Callable[[Sheet, Any], Any]
    # This gives the figures that are the same in any copy of an instance, whatever its format.
    signature_parts: Callable[[Any], list[Array]]


FILING = ByKind(
    locations=Filing(
        json_values=locations.json_values,
        sheets=location_sheets,
        floor_changes=locations.floor_changes,
        plan_from_numbers=locations.plan_from_numbers,
        plan_from_sheet=read_locations,
        signature_parts=signature_parts,
    ),
    hall=Filing(
        json_values=halls.json_values,
        sheets=hall_sheets,
        floor_changes=halls.floor_changes,
        plan_from_numbers=lambda text, instance, _say: read_hall_layout(text, instance.departments),
        plan_from_sheet=read_rectangles,
        signature_parts=hall_signature_parts,
    ),
)
