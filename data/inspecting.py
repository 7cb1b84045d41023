"""Shows how a file is read: each table in it, the role that it gets, and why."""

from dataclasses import fields
from typing import Any

from dflp.data.lookup import read_source
from dflp.files.sheets.cells.options import PathLike, ReadOptions
from dflp.files.sheets.plant.remarks import summary
from dflp.files.sheets.schema.tables import Sighting
from dflp.problem.errors import DflpError, InputError, brief, suggestion


def inspect(source: PathLike, *, data: PathLike | None = None, **options: Any) -> dict[str, Any]:
    """Say what `read` finds in a file, even if it cannot make an instance of it yet.

    Parameters
    ----------
    source
        A path or a name, as for `read`.
    data
        The folder of the published instances.
    **options
        Any options of `read`, such as `floor` or `flows`.

    Returns
    -------
    dict
        `tables` has a row for each table of a spreadsheet, with its `sheet`, `cells`, `name`, `form`, `role`, `period`
        and `why`. `notes` has sentences on what was read. `problem` says why it cannot be read yet, or is None.

    Raises
    ------
    InputError
        If an option is unknown, or the file cannot be read and holds no table to show.

    Examples
    --------
    >>> inspect("example")["problem"] is None
    True
    """
    known = [field.name for field in fields(ReadOptions)]
    for key in options.keys() - known:
        raise InputError(f"there is no option {brief(key)}.{suggestion(key, known)}")
    tables: list[Sighting] = []
    notes: list[str] = []
    try:
        instance = read_source(source, ReadOptions(**options), data, notes.append, tables.extend)
    except DflpError as error:
        if not tables:
            raise
        # Showing why a file cannot be read is this function's job, and no failure.
        return {"tables": tables, "notes": notes, "problem": str(error)}
    return {"tables": tables, "notes": notes if tables else [*notes, summary(instance)], "problem": None}
