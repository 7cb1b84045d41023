"""Options that several commands share, and groups of options as dataclasses."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from dflp.cli.terminal import say

if TYPE_CHECKING:
    from dflp.problem.kinds import EitherInstance

Source = Annotated[
    str,
    Argument(metavar="INSTANCE", help="A file, a folder, a name from the catalogue, or 'example'.", show_default=False),
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object, and nothing else.")]
TimeLimit = Annotated[float | None, Option(metavar="S", help="Seconds for each run.")]
Iterations = Annotated[int | None, Option(metavar="K", help="Iterations for each run; this makes a search repeatable.")]
Seed = Annotated[int, Option(metavar="K", help="The first run's seed.")]
Runs = Annotated[int, Option(metavar="K", help="Runs, with consecutive seeds.")]
Threads = Annotated[int | None, Option(metavar="K", help="Cores to use; all, if not given.")]
Methods = Annotated[
    list[str] | None,
    Option(
        "--methods",
        "--method",
        metavar="A,B",
        help="Methods, variants such as tabu-plain, and your own as file.py:function or module:function. "
        "Each may have a label and arguments, as in 'short=tabu(tenure_min=2,tenure_max=4)'.",
    ),
]
DataDirectory = Annotated[
    Path | None, Option(metavar="DIR", help="Where published instances are; else DFLP_DATA, else the user's cache.")
]


def _reading(metavar: str, text: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=text, rich_help_panel="Reading the instance")


@dataclass(frozen=True)
class Reading:
    floor: Annotated[str | None, _reading("RxC", "A grid floor, such as 3x4, for input that has no distances.")] = None
    hall: Annotated[str | None, _reading("WxL", "A hall, such as 60x40, for departments that have areas.")] = None
    max_aspect: Annotated[float | None, _reading("RATIO", "In a hall: how many times as long as wide one may be.")] = (
        None
    )
    aisle_width: Annotated[
        float | None,
        _reading("W", "In a hall: plan aisles so wide, and measure along them. 0 measures between centres."),
    ] = None
    rows: Annotated[
        int | None, _reading("1|2", "For a published file of machines' lengths: a single or a double row.")
    ] = None
    flows: Annotated[
        list[str] | None,
        _reading("TABLE", "The flows: a sheet, title, heading, range or file. Repeat it for periods; A+B adds up."),
    ] = None
    distances: Annotated[
        str | None, _reading("TABLE", "The distances, likewise. FILE#Sheet!B4:J12 names part of another workbook.")
    ] = None
    unit_costs: Annotated[str | None, _reading("TABLE", "Handling costs that multiply the flows.")] = None
    ratings: Annotated[str | None, _reading("TABLE", "A relationship chart.")] = None
    columns: Annotated[
        list[str] | None,
        _reading(
            "HEADING=MEANING", "What a column or a row of sizes is: a heading of the template, or ignore.", "--column"
        ),
    ] = None
    tables: Annotated[
        list[str] | None,
        _reading("NAME=ROLE", "What a sheet, file or table is: a sheet of the template, or ignore.", "--table"),
    ] = None
    rating_scale: Annotated[
        str | None, _reading("A=4,E=3,...", "The ratings' weights; A=4,E=3,I=2,O=1,U=0 if not given.")
    ] = None
    rating_weight: Annotated[
        float | None, _reading("FLOW", "Add the ratings to the flows: a point of the scale is worth this much flow.")
    ] = None
    apart_distance: Annotated[
        float | None, _reading("DISTANCE", "How far apart X keeps two departments; not neighbours, if not given.")
    ] = None
    move_cost: Annotated[float | None, _reading("COST", "What it costs to move any department.")] = None
    currency: Annotated[str | None, _reading("SIGN", "For the report, such as $ or EUR.")] = None
    length_unit: Annotated[str | None, _reading("UNIT", "For the report, such as m or ft.")] = None
    sheet: Annotated[str | None, _reading("NAME", "Read only this sheet.")] = None
    cell_range: Annotated[str | None, _reading("B4:J12", "Read only these cells.", "--range")] = None
    decimal: Annotated[str | None, _reading("point|comma", "The decimal mark, where a file leaves it in doubt.")] = None
    encoding: Annotated[str | None, _reading("NAME", "A text file's code page, such as cp1256.")] = None
    data: Annotated[
        Path | None, _reading("DIR", "Where published instances are; else DFLP_DATA, else the user's cache.")
    ] = None

    @property
    def options(self) -> dict[str, Any]:
        """The arguments for `dflp.read`."""
        return {key: value for key, value in asdict(self).items() if value not in ([], ())}

    def read(self, source: str) -> "EitherInstance":
        from dflp.data.lookup import read

        instance: EitherInstance = read(source, notes=say, **self.options)
        return instance

    def files(self, *sources: str) -> list[Path]:
        """The files that reading takes in."""
        from dflp.data.lookup import files_of

        parts = [part for name in self.flows or () for part in (name, *name.split("+"))]
        parts += [statement.rpartition("=")[0] for statement in self.tables or ()]
        named = filter(None, (*sources, *parts, self.distances, self.unit_costs, self.ratings))
        return [file for source in named for file in files_of(source, self.data)]


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass parameter, and hand the command the dataclass."""
    declared = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: parameter.annotation for name, parameter in declared.items() if is_dataclass(parameter.annotation)
    }
    fields = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @functools.wraps(command)
    def flat_command(**values: Any) -> None:
        grouped = {
            name: group(**{field: values.pop(field) for field in fields[name]}) for name, group in groups.items()
        }
        command(**values, **grouped)

    flat = [
        part.replace(kind=part.KEYWORD_ONLY)
        for name, parameter in declared.items()
        for part in fields.get(name, {name: parameter}).values()
    ]
    flat_command.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    flat_command.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return flat_command
