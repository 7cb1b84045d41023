"""What reports do differently on each kind of floor."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from rich.console import RenderableType

from dflp.problem.checks import Array
from dflp.problem.kinds import ByKind
from dflp.problem.proofs import HALL_TOLERANCE
from dflp.report.accounts import Accounts
from dflp.report.halls import sheets as hall_sheets
from dflp.report.halls import wording as hall_wording
from dflp.report.halls.picture import HallPicture
from dflp.report.halls.site import HallSite
from dflp.report.halls.tables import page_tables
from dflp.report.halls.text import HallText
from dflp.report.locations import sheets, text, wording
from dflp.report.locations.picture import GridPicture
from dflp.report.locations.site import GridSite
from dflp.report.phrases import counted
from dflp.report.picture import Picture
from dflp.report.scene import Scene, Site
from dflp.report.workbook import WorkbookWriter


@dataclass(frozen=True, kw_only=True)
class Reporting:
    """Each function takes an instance, a site or accounts of its own kind."""

    # Drawings.
    site: Callable[[Any], Site]
    picture: Callable[[Any], Picture]
    has_lengths: Callable[[Any], bool]  # This tells whether a scene's units are real, as CAD needs them.
    is_driven: Callable[[Any], bool] = lambda _instance: False  # This tells whether its scenes have traffic.

    # The terminal.
    fits_the_terminal: Callable[[Any], bool]
    layout_text: Callable[[Any, Scene, int], RenderableType]
    repeats_layouts: bool  # This tells whether a layout that stays the same is drawn again.

    # The page.
    floor_words: Callable[[Any], str]
    scale_note: Callable[[Any], str] = lambda _instance: ""
    broken_rule: Callable[[Accounts], str | None]  # This says why the reference layout cannot stay.
    against_chance: Callable[[Accounts], str] = lambda _accounts: ""
    cautions: Callable[[Accounts], Iterable[str]] = lambda _accounts: ()
    precision_words: str = ""  # These follow the word 'proven'.
    page_tables: Callable[[Accounts], dict[str, Any]] = lambda _accounts: {}
    tables_template: str = ""  # This shows those tables.

    # The workbook and the CSV file.
    place_columns: Callable[[Any, Any], dict[str, Any]]
    add_layouts: Callable[[WorkbookWriter, Any, Array], None]
    how_to_change: str
    workbook_format: int  # This is the oldest format that holds such a plan.


REPORTING = ByKind(
    locations=Reporting(
        site=GridSite,
        picture=GridPicture,
        has_lengths=lambda instance: instance.floor is not None,
        fits_the_terminal=text.fits_the_terminal,
        layout_text=text.layout_text,
        repeats_layouts=True,
        floor_words=lambda instance: counted(instance.n_locations, "location"),
        broken_rule=wording.broken_rule,
        against_chance=wording.against_chance,
        place_columns=sheets.place_columns,
        add_layouts=sheets.add_layouts,
        how_to_change="Swap names",
        workbook_format=1,
    ),
    hall=Reporting(
        site=HallSite,
        picture=HallPicture,
        has_lengths=lambda _instance: True,
        is_driven=lambda instance: instance.aisle_width is not None,
        fits_the_terminal=lambda _instance: True,
        layout_text=lambda site, scene, _width: HallText(site, scene),
        repeats_layouts=False,
        floor_words=lambda _instance: "one hall",
        scale_note=hall_wording.scale_note,
        broken_rule=hall_wording.broken_rule,
        cautions=hall_wording.cautions,
        precision_words=f", to {100 * HALL_TOLERANCE:g}\u00a0%",
        page_tables=page_tables,
        tables_template="halls/tables.html",
        place_columns=hall_sheets.place_columns,
        add_layouts=hall_sheets.add_layouts,
        how_to_change="Change the rectangles",
        workbook_format=2,
    ),
)
