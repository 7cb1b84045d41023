"""Finds the instance that a user names: a file, a folder, the example, or a name from the catalogue."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dflp.data import catalogue
from dflp.data.example import example
from dflp.data.generators import generated
from dflp.data.halls.example import hall_example
from dflp.files.reading import input_files, read_path, with_options
from dflp.files.sheets.cells.sources import parse_source
from dflp.files.sheets.plant.options import PathLike, ReadOptions
from dflp.problem.errors import InputError, brief, located, suggestion
from dflp.problem.kinds import EitherInstance

if TYPE_CHECKING:
    from dflp.files.sheets.roles.verdicts import Findings


def read(
    source: PathLike,
    *,
    floor: Any = None,
    hall: Any = None,
    max_aspect: Any = None,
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
    data: PathLike | None = None,
    notes: Callable[[str], None] | None = None,
) -> Any:
    """Read an instance from a file or folder in any format of docs/formats.md, or by name. It may be a HallInstance.

    A path that exists comes before a name. `notes` is called with each sentence on what was read and left out.

    >>> read("example").n_departments
    12
    """
    options = ReadOptions(
        floor=floor, hall=hall, max_aspect=max_aspect, flows=flows, distances=distances, unit_costs=unit_costs,
        ratings=ratings, rating_scale=rating_scale, rating_weight=rating_weight, apart_distance=apart_distance,
        move_cost=move_cost, currency=currency, length_unit=length_unit,
        sheet=sheet, cell_range=cell_range, decimal=decimal, encoding=encoding,
    )  # fmt: skip
    return read_source(source, options, data, notes or (lambda _: None))


def read_source(
    source: PathLike,
    options: ReadOptions,
    data: PathLike | None,
    say: Callable[[str], None],
    show: Callable[["Findings"], None] | None = None,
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
    if name == "example":
        return example()
    if name == "example-hall":
        return hall_example()
    if instance := generated(name):
        return instance
    if name in catalogue.published() or name in catalogue.paper_rows():
        return read_path(catalogue.locate(name, data), ReadOptions(), say).replace(name=name)
    is_path = Path(name).suffix or os.sep in name
    hint = "" if is_path else suggestion(name, ["example", "example-hall", *catalogue.published()], closeness=0.7)
    raise InputError(f"{name}: there is no such file, folder or instance name.{hint}")
