"""Keeps each edit in an SQLite file of the user's, before the page shows it. So nothing is lost with the server."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from platformdirs import user_data_path

from dflp.files.raw.text import check_format
from dflp.problem.errors import InputError, located

# This is the newest format of the file that this release reads and writes.
FORMAT = 1
# So many edits can be undone.
MOST_STEPS = 500

# A plant is large and never changes, so it has a table of its own.
_TABLES = f"""
CREATE TABLE IF NOT EXISTS plants (work TEXT PRIMARY KEY, plant TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS works (work TEXT PRIMARY KEY, title TEXT, opened TEXT, position INTEGER, changed TEXT);
CREATE TABLE IF NOT EXISTS steps (work TEXT, number INTEGER, changes TEXT, layouts TEXT, PRIMARY KEY (work, number));
CREATE TABLE IF NOT EXISTS alternatives (work TEXT, name TEXT, changes TEXT, layouts TEXT, PRIMARY KEY (work, name));
PRAGMA user_version = {FORMAT};
"""
_NOW = "strftime('%Y-%m-%dT%H:%M:%fZ')"


class Step(NamedTuple):
    """A draft as two JSON texts."""

    changes: str
    layouts: str


class History(NamedTuple):
    """The numbers of a work's steps."""

    first: int
    present: int
    last: int


def usual_path() -> Path:
    return user_data_path("dflp", appauthor=False) / "editor.sqlite"


class Store:
    """A *work* is all that was done with one plant: its steps, and its alternatives. It is known by a key."""

    def __init__(self, path: Path) -> None:
        self.path = path
        path.parent.mkdir(parents=True, exist_ok=True)
        # It holds the user's figures, so nobody else may read it.
        path.touch(mode=0o600)
        with self._transaction() as database, located(path):
            (version,) = database.execute("PRAGMA user_version").fetchone()
            check_format({"format": version or FORMAT}, FORMAT)
            database.executescript(_TABLES)

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.path)) as database, database:
                yield database
        except sqlite3.Error as error:
            raise InputError(f"{self.path}: the edits cannot be kept in this file: {error}") from None

    def _rows(self, statement: str, *values: Any) -> list[Any]:
        with self._transaction() as database:
            return database.execute(statement, values).fetchall()

    def _row(self, missing: str, statement: str, *values: Any) -> Any:
        if not (rows := self._rows(statement, *values)):
            raise InputError(missing)
        return rows[0]

    # Works.

    def works(self) -> list[dict[str, str]]:
        """The latest comes first."""
        rows = self._rows("SELECT work, title, changed FROM works ORDER BY changed DESC")
        return [{"work": work, "title": title, "changed": changed} for work, title, changed in rows]

    def begin(self, work: str, title: str, plant: str, first: Step) -> None:
        """Begin a work, unless it is here already."""
        with self._transaction() as database:
            if not database.execute("INSERT OR IGNORE INTO plants VALUES (?, ?)", (work, plant)).rowcount:
                return
            database.execute(f"INSERT INTO works VALUES (?, ?, ?, 0, {_NOW})", (work, title, first.layouts))
            database.execute("INSERT INTO steps VALUES (?, 0, ?, ?)", (work, *first))

    def plant(self, work: str) -> str:
        return str(self._of_work("plant", "plants", work))

    def title(self, work: str) -> str:
        return str(self._of_work("title", "works", work))

    def opened(self, work: str) -> str:
        """The layouts with which the plant was last opened."""
        return str(self._of_work("opened", "works", work))

    def _of_work(self, column: str, table: str, work: str) -> Any:
        missing = "this plant is no longer kept; open it again"
        return self._row(missing, f"SELECT {column} FROM {table} WHERE work = ?", work)[0]

    def set_opened(self, work: str, layouts: str) -> None:
        self._rows("UPDATE works SET opened = ? WHERE work = ?", layouts, work)

    def forget(self, work: str) -> None:
        with self._transaction() as database:
            database.execute("PRAGMA secure_delete = ON")
            for table in ("plants", "works", "steps", "alternatives"):
                database.execute(f"DELETE FROM {table} WHERE work = ?", (work,))

    # Steps.

    def position(self, work: str) -> int:
        """The number of the present step."""
        return int(self._of_work("position", "works", work))

    def history(self, work: str) -> History:
        present = self.position(work)
        first, last = self._rows("SELECT min(number), max(number) FROM steps WHERE work = ?", work)[0]
        return History(first, present, last)

    def step(self, work: str, number: int) -> Step:
        statement = "SELECT changes, layouts FROM steps WHERE work = ? AND number = ?"
        return Step(*self._row("that step is no longer kept", statement, work, number))

    def add_step(self, work: str, step: Step) -> None:
        """It follows the present step, in place of any that were undone."""
        number = self.position(work) + 1
        with self._transaction() as database:
            outdated = "DELETE FROM steps WHERE work = ? AND number NOT BETWEEN ? AND ?"
            database.execute(outdated, (work, number - MOST_STEPS, number - 1))
            database.execute("INSERT INTO steps VALUES (?, ?, ?, ?)", (work, number, *step))
            database.execute(f"UPDATE works SET position = ?, changed = {_NOW} WHERE work = ?", (number, work))

    def go_to(self, work: str, number: int) -> None:
        self._rows("UPDATE works SET position = ? WHERE work = ?", number, work)

    # Alternatives.

    def alternatives(self, work: str) -> list[str]:
        return [name for (name,) in self._rows("SELECT name FROM alternatives WHERE work = ? ORDER BY rowid", work)]

    def alternative(self, work: str, name: str) -> Step:
        statement = "SELECT changes, layouts FROM alternatives WHERE work = ? AND name = ?"
        return Step(*self._row("no alternative has that name", statement, work, name))

    def keep(self, work: str, name: str, step: Step) -> None:
        self._rows("INSERT OR REPLACE INTO alternatives VALUES (?, ?, ?, ?)", work, name, *step)

    def drop(self, work: str, name: str) -> None:
        self._rows("DELETE FROM alternatives WHERE work = ? AND name = ?", work, name)
