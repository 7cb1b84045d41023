"""Turns the name of a set, or a folder, into the rows of a campaign."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from dflp.data import catalogue
from dflp.data.lookup import by_name, read
from dflp.files.published import index_files, period_files
from dflp.files.raw.text import read_text
from dflp.files.sheets.cells.delimited import read_csv
from dflp.files.sheets.cells.options import PathLike
from dflp.problem.errors import InputError, brief, located, suggestion
from dflp.problem.kinds import EitherInstance
from dflp.problem.plant import fingerprint
from dflp.validation.campaign import Entry
from dflp.validation.copies import checked_by_figures
from dflp.validation.variants import free_name

_SUFFIXES = (".json", ".txt", ".dat", ".qap", ".xlsx", ".xls", ".ods", "")
_PROBLEM_IN_NAME = re.compile(r"(?:(bc|le)[-_ ]?)?p?0*([0-9]{1,2})", re.IGNORECASE)


def entries_of(
    sources: Sequence[Any], data: Path, *, files: PathLike | None, mapping: PathLike | None, floor: Any
) -> list[Entry]:
    """Each source is an instance, or what `find_entries` takes. Entries of the same name get numbers."""
    copies = {"files": Path(files) if files else None, "mapping": Path(mapping) if mapping else None}
    entries: dict[str, Entry] = {}
    for source in sources:
        if isinstance(source, EitherInstance):
            found = [_given_entry(source, data)]
        elif isinstance(source, str | os.PathLike):
            found = find_entries(os.fspath(source), data, floor=floor, **copies)
        else:
            raise InputError(f"expected an instance, a path or a name, not {brief(source)}")
        for entry in found:
            name = free_name(entry.name, list(entries))
            entries[name] = checked_by_figures(replace(entry, name=name))
    if not entries:
        raise InputError("the list of instances is empty")
    return list(entries.values())


def _given_entry(instance: EitherInstance, data: Path) -> Entry:
    """It stands beside published costs only if it has the published figures."""
    name = instance.name
    is_published = catalogue.is_present(name, data) and fingerprint(by_name(name, data)) == fingerprint(instance)
    return Entry(name or "instance", instance, name if is_published else None)


def find_entries(
    source: str, data: Path, *, files: Path | None = None, mapping: Path | None = None, floor: str | None = None
) -> list[Entry]:
    """`files` is a folder whose files are named after a set's problems; `mapping` says which file is which."""
    sets = catalogue.sets()
    if source not in sets and os.path.isdir(source):
        return _folder_entries(Path(source), _read_mapping(mapping, "") if mapping else {}, floor)
    if source not in sets and (files or mapping):
        raise InputError(f"there is no set {brief(source)}; choose from {', '.join(sets)}.{suggestion(source, sets)}")
    prefix = catalogue.PAPER_SETS.get(source, "")
    copies = (_named_files(files, prefix) if files else {}) | (_read_mapping(mapping, prefix) if mapping else {})
    if source in sets:
        return [
            _own_entry(name, copies[name], floor) if name in copies else _catalogue_entry(name, data)
            for name in sets[source]
        ]
    entries = {entry.name: entry for part in source.split(",") for entry in _named_entries(part, data, floor)}
    return list(entries.values())


def _named_entries(name: str, data: Path, floor: str | None) -> list[Entry]:
    """One part of a list with commas between: an instance, or a set where no file has that name."""
    sets = catalogue.sets()
    if name in sets and not os.path.exists(name):
        return [_catalogue_entry(member, data) for member in sets[name]]
    try:
        return [Entry(name, read(name, data=data, floor=floor), None if os.path.exists(name) else name)]
    except InputError as error:
        raise InputError(f"{error} (The sets are {', '.join(sets)}.)") from None


def _catalogue_entry(name: str, data: Path) -> Entry:
    if name.startswith("gen-") or catalogue.is_present(name, data):
        return Entry(name, by_name(name, data), name)
    return Entry(name, None, name, catalogue.how_to_get(name, data))


def _own_entry(name: str, path: Path, floor: str | None) -> Entry:
    instance = read(path, floor=floor, rows=catalogue.rows_of(name))
    _check_size(name, path, instance)
    return Entry(name, instance, name)


def _check_size(name: str, path: Path, instance: EitherInstance) -> None:
    row = catalogue.paper_rows().get(name) or catalogue.published()[name]
    if (instance.n_departments, instance.n_periods) != (row.departments, row.periods):
        raise InputError(
            f"{path}: has {instance.n_departments} departments and {instance.n_periods} periods, "
            f"but {name} has {row.departments} and {row.periods}"
        )


def _folder_entries(folder: Path, mapped: dict[str, Path], floor: str | None) -> list[Entry]:
    problems = {path.resolve(): name for name, path in (_named_files(folder, "") | mapped).items()}
    entries = []
    for path in _instance_paths(folder):
        name = path.relative_to(folder).as_posix()
        if problem := problems.get(path.resolve()) or problems.get(path.parent.resolve()):
            entries.append(_own_entry(problem, path, floor))
            continue
        try:
            entries.append(Entry(name, read(path, floor=floor)))
        except InputError as error:
            entries.append(Entry(name, None, note=str(error)))
    if not any(entry.instance for entry in entries):
        raise InputError(
            f"{folder}: holds no instance that dflp can read" + (f" ({entries[0].note})" if entries else "")
        )
    return entries


def _instance_paths(folder: Path) -> list[Path]:
    """Every instance below a folder. A published folder's period files, and campaigns, are not instances."""
    indexes = index_files(folder)
    parts = {part for index in indexes for part in _parts_of(index)}
    paths = []
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~$")) or path in parts or (path / "campaign.json").exists():
            continue
        if path.is_dir():
            if not path.is_symlink():
                paths += _instance_paths(path) or ([path] if any(path.glob("*.csv")) else [])
        elif path.suffix.lower() in _SUFFIXES:
            paths.append(path)
    return paths


def _parts_of(index: Path) -> list[Path]:
    try:
        return period_files(index, read_text(index))
    except InputError:
        # Reading the file as an instance will say what is wrong.
        return []


def _problem_name(text: str, prefix: str) -> str | None:
    if text in catalogue.published() and prefix:
        return text
    match = _PROBLEM_IN_NAME.fullmatch(text.strip())
    name = match and f"{(match[1] or prefix).lower()}-p{int(match[2]):02}"
    return name if name in catalogue.paper_rows() else None


def _named_files(folder: Path, prefix: str) -> dict[str, Path]:
    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder")
    found: dict[str, Path] = {}
    for path in sorted(folder.iterdir()):
        name = _problem_name(path.stem, prefix) if path.suffix.lower() in _SUFFIXES else None
        if name and found.setdefault(name, path) != path:
            raise InputError(
                f"{folder}: both {found[name].name} and {path.name} look like {name}; say which with --map"
            )
    return found


def _read_mapping(path: Path, prefix: str) -> dict[str, Path]:
    """A CSV file of problem and file; files are found from the CSV file's own folder."""
    mapping: dict[str, Path] = {}
    with located(path):
        sheet = read_csv(path)
        rows = [
            (number, cells)
            for number, row in enumerate(sheet.rows, 1)
            if (cells := [str(cell) for cell in row if cell is not None])
        ]
        for position, (number, cells) in enumerate(rows):
            name = _problem_name(cells[0], prefix)
            if name is None and (cells[0].lower() == "problem" or (position == 0 and len(cells) == 1)):
                continue
            if name is None or len(cells) != 2 or name in mapping:
                raise InputError(
                    f"row {number}: expected a new problem, such as {'P07' if prefix else 'bc-p07'}, "
                    f"and its file; found {brief(cells[0])}"
                )
            mapping[name] = path.parent / cells[1].replace("\\", "/")
    return mapping
