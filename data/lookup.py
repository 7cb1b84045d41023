"""Finds the instance that a user names: a file, a folder, the example, or a name from the catalogue."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from dflp.data import catalogue
from dflp.data.example import example
from dflp.data.generators import generated
from dflp.data.halls.example import example_with_aisles, hall_example
from dflp.files.reading import input_files, read_path, with_options
from dflp.files.sheets.cells.options import PathLike, ReadOptions
from dflp.files.sheets.cells.sources import parse_source
from dflp.files.sheets.schema.tables import Sighting
from dflp.problem.errors import InputError, brief, located, suggestion
from dflp.problem.kinds import EitherInstance

_EXAMPLES: dict[str, Callable[[], EitherInstance]] = {
    "example": example,
    "example-hall": hall_example,
    "example-aisles": example_with_aisles,
}


def read(
    source: PathLike,
    *,
    floor: Any = None,
    hall: Any = None,
    max_aspect: Any = None,
    aisle_width: float | None = None,
    rows: int | None = None,
    flows: PathLike | Sequence[PathLike] | None = None,
    distances: PathLike | None = None,
    unit_costs: PathLike | None = None,
    ratings: PathLike | None = None,
    rating_scale: str | Mapping[str, float] | None = None,
    rating_weight: float | None = None,
    apart_distance: float | None = None,
    move_cost: Any = None,
    currency: str | None = None,
    length_unit: str | None = None,
    sheet: str | None = None,
    cell_range: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | Sequence[str] | None = None,
    tables: Mapping[str, str] | Sequence[str] | None = None,
    data: PathLike | None = None,
    notes: Callable[[str], None] | None = None,
) -> Any:
    """Read an instance from a file or a folder, in any format of docs/formats.md, or by its name.

    Parameters
    ----------
    source
        A path, 'example', 'example-hall', 'example-aisles', a published instance's name, or a generated one's. A path
        that exists comes before a name.
    floor
        A grid of equal locations, such as '3x4', where the file has none.
    hall
        A hall's size, such as '60x40', for departments with areas.
    max_aspect
        In a hall, the most that a department's long side may be over its short one.
    aisle_width
        In a hall, the width of the aisles along which distances are then driven. With 0, they run between the centres.
    rows
        For a published file of machines' lengths and weights, whether they stand in 1 row or in 2.
    flows
        The file or the table that holds the flows. A list gives one for each period, and 'A+B' adds two.
    distances
        The file or the table that holds the distances.
    unit_costs
        The file or the table that holds the cost of one load over one unit of length.
    ratings
        The file or the table that holds the closeness ratings.
    rating_scale
        The score of each letter of those ratings.
    rating_weight
        How much flow one point of that scale is worth. With it, the ratings are added to the flows.
    apart_distance
        The least distance between two departments that are rated X. 0 lifts that rule.
    move_cost
        What moving any department costs.
    currency
        The currency, for reports.
    length_unit
        The unit of length, for reports and drawings.
    sheet
        The only sheet of a workbook to read.
    cell_range
        The only cells to read, such as 'B2:N14'.
    decimal
        The decimal mark, 'point' or 'comma', where the file leaves it in doubt.
    encoding
        A text file's encoding, where that is in doubt.
    columns
        What columns mean, by the template's headings, such as {'Breite (m)': 'width'}. 'ignore' leaves one out. A row
        of sizes is named in the same way. A list of texts such as 'Breite (m)=width' works too.
    tables
        What sheets, files or tables are, by the template's sheets, such as {'Maschinen': 'departments'}. 'ignore' and
        a list of texts work as for `columns`.
    data
        The folder of the published instances. By default, it is DFLP_DATA, or where `dflp fetch` puts them.
    notes
        A function that is called with each sentence on what was read, and what was left out.

    Returns
    -------
    Instance or HallInstance
        It is a `HallInstance` if the file or `hall` gives a hall.

    Raises
    ------
    InputError
        If the file cannot be read, or if its meaning is in doubt. The message then names the option that decides it.
    InfeasibleError
        If the instance's rules plainly allow no plan.

    Examples
    --------
    >>> read("example").n_departments
    12
    """
    options = ReadOptions(
        floor=floor,
        hall=hall,
        max_aspect=max_aspect,
        aisle_width=aisle_width,
        rows=rows,
        flows=flows,
        distances=distances,
        unit_costs=unit_costs,
        ratings=ratings,
        rating_scale=rating_scale,
        rating_weight=rating_weight,
        apart_distance=apart_distance,
        move_cost=move_cost,
        currency=currency,
        length_unit=length_unit,
        sheet=sheet,
        cell_range=cell_range,
        decimal=decimal,
        encoding=encoding,
        columns=columns or None,
        tables=tables or None,
    )
    return read_source(source, options, data, notes or (lambda _: None))


def read_source(
    source: PathLike,
    options: ReadOptions,
    data: PathLike | None,
    say: Callable[[str], None],
    show: Callable[[list[Sighting]], None] = lambda _: None,
) -> EitherInstance:
    if not isinstance(source, str | os.PathLike) or not os.fspath(source) or "\0" in os.fspath(source):
        raise InputError(f"expected a path or an instance's name, not {brief(source)}")
    if os.path.lexists(parse_source(source).path):
        return read_path(source, options, say, show)
    with located(source):
        return with_options(by_name(os.fspath(source), catalogue.data_directory(data), say), options)


def files_of(source: str, data: PathLike | None) -> list[Path]:
    """The files that reading `source` takes in."""
    if os.path.lexists(parse_source(source).path):
        return input_files(source)
    return [catalogue.data_directory(data) / file for file in catalogue.checksums(source)]


def by_name(name: str, data: Path, say: Callable[[str], None] = lambda _: None) -> EitherInstance:
    if name in _EXAMPLES:
        return _EXAMPLES[name]()
    if instance := generated(name):
        return instance
    if name in catalogue.published() or name in catalogue.paper_rows():
        return read_path(catalogue.locate(name, data), ReadOptions(rows=catalogue.rows_of(name)), say).replace(
            name=name
        )
    is_path = Path(name).suffix or os.sep in name
    hint = "" if is_path else suggestion(name, [*_EXAMPLES, *catalogue.published()], closeness=0.7)
    raise InputError(f"{name}: there is no such file, folder or instance name.{hint}")
