"""One layout of a hall on the terminal: drawn to scale, and listed."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderableType
from rich.table import Table
from rich.text import Text

from dflp.problem.checks import Array
from dflp.problem.result import printable
from dflp.problem.units import figure_text
from dflp.report.scene import Area, Scene, Shape, Site, State

# A wider drawing would not fit a usual terminal.
_MOST_COLUMNS = 110
# A higher one would not fit on one screen.
_MOST_ROWS = 44
# A character is about this many times as high as wide.
_CHARACTER_ASPECT = 2
# Figures are filled up with zeros to at most this many decimals.
_ALIGNED_DECIMALS = 3
# Each of these fixtures is drawn with a sign, and has a word in the key.
_SIGNS = {State.AISLE: (":", "aisle"), State.BLOCKED: ("#", "obstacle"), State.PILLAR: ("o", "pillar")}

# Each character has a bit for each direction in which a wall leaves it.
_UP = 1
_DOWN = 2
_LEFT = 4
_RIGHT = 8
# The sum of a character's bits is its index here.
_JOINTS = " \u2502\u2502\u2502\u2500\u2518\u2510\u2524\u2500\u2514\u250c\u251c\u2500\u2534\u252c\u253c"
# A terminal that shows only ASCII gets these.
_PLAIN_JOINTS = " |||-+++-+++-+++"


class _Frame(NamedTuple):
    """The columns and the rows on which a rectangle's walls are drawn. Rows are counted from the bottom."""

    left: int
    bottom: int
    right: int
    top: int


@dataclass(frozen=True)
class HallText:
    site: Site
    scene: Scene

    def __rich_console__(self, _console: Console, options: ConsoleOptions) -> Iterator[RenderableType]:
        yield from self._drawing(options.max_width, _PLAIN_JOINTS if options.ascii_only else _JOINTS)
        if keys := [f"{sign} {noun}" for state, (sign, noun) in _SIGNS.items() if self._frames(state, np.ones(2))]:
            yield Text(", ".join(keys), style="dim")
        yield self._table()
        for move in (move for move in self.scene.moves if move.waits_from):
            name = printable(self.site.names[move.department])
            yield Text(f"Before move {move.waits_from}, take {name} out. It waits outside until move {move.number}.")

    def _table(self) -> Table:
        """Every digit of a rectangle is shown, since the plan as it is printed must keep the rules."""
        table = Table(box=None, pad_edge=False, header_style="dim")
        for heading in ("", "Department", "X", "Y", "Width", "Length", *["Move"] * bool(self.scene.moves)):
            is_text = heading == "Department"
            table.add_column(heading, justify="left" if is_text else "right", overflow="fold", no_wrap=not is_text)
        departments = self.scene.departments
        most = max(
            (len(figure_text(length).partition(".")[2]) for each in departments for length in each.area), default=0
        )
        for shape in departments:
            name = Text(_name(shape), style="bold yellow" if shape.state == State.MOVED else "")
            figures = (figure_text(length, min(most, _ALIGNED_DECIMALS)) for length in shape.area)
            table.add_row(_number(shape), name, *figures, *map(str, shape.badges))
        return table

    def _frames(self, state: State, scale: Array) -> list[_Frame]:
        return [_frame(shape.area, scale) for shape in self.scene.fixtures if shape.state == state]

    def _drawing(self, width: int, joints: str) -> Iterator[Text]:
        scale = self._scale(width)
        walls = _frame(self.scene.outline, scale)
        departments = [_frame(shape.area, scale) for shape in self.scene.departments]

        _, _, last_column, last_row = np.max([walls, *departments], axis=0)
        bits = np.zeros((last_row + 1, last_column + 1), dtype=int)
        for frame in (walls, *departments):
            _add_walls(bits, frame)
        signs = np.array(list(joints))[bits]
        for state, (sign, _) in _SIGNS.items():
            for frame in self._frames(state, scale):
                block = np.s_[frame.bottom : frame.top + 1, frame.left : frame.right + 1]
                signs[block] = np.where(bits[block], signs[block], sign)
        for shape, frame in zip(self.scene.departments, departments, strict=True):
            _write(signs, frame, _name(shape), _number(shape))
        return (Text("".join(row), no_wrap=True) for row in signs[::-1])

    def _scale(self, width: int) -> Array:
        """Characters for each unit of length, along x and along y. The narrowest hall still gets two each way."""
        hall = self.scene.outline
        columns = min(width - 1, _MOST_COLUMNS, 50 + 2 * len(self.site.names))
        along_x = min(columns / hall.width, _CHARACTER_ASPECT * _MOST_ROWS / hall.height)
        return np.asarray(np.maximum([along_x, along_x / _CHARACTER_ASPECT], [2 / hall.width, 2 / hall.height]))


def _name(shape: Shape) -> str:
    return printable(shape.name) + (" *" if shape.state == State.MOVED else "")


def _number(shape: Shape) -> str:
    assert shape.department is not None
    return str(shape.department + 1)


def _frame(area: Area, scale: Array) -> _Frame:
    """Rounding to six decimals first makes two walls that touch fall on the same character."""
    corners = np.array([[area.x, area.y], [area.x + area.width, area.y + area.height]]) * scale
    return _Frame(*np.rint(corners.round(6)).astype(int).clip(0).ravel().tolist())


def _add_walls(bits: Array, frame: _Frame) -> None:
    left, bottom, right, top = frame
    bits[[bottom, top], left:right] |= _RIGHT
    bits[[bottom, top], left + 1 : right + 1] |= _LEFT
    bits[bottom:top, [left, right]] |= _UP
    bits[bottom + 1 : top + 1, [left, right]] |= _DOWN


def _write(signs: Array, frame: _Frame, name: str, number: str) -> None:
    """Write a name in the middle of its frame. Where the name does not fit, its number stands for it."""
    left, bottom, right, top = frame
    room = right - left - 1
    lines = textwrap.wrap(name, max(room, 1), break_long_words=False)
    is_too_wide = any(len(line) > room or cell_len(line) != len(line) for line in lines)
    if is_too_wide or len(lines) > max(top - bottom - 1, 1):
        lines = [number]
    first_row = (bottom + top + len(lines)) // 2 - (top == bottom + 1)
    for down, line in enumerate(lines):
        first = min(max((left + right + 1 - len(line)) // 2, 0), max(signs.shape[1] - len(line), 0))
        row = signs[first_row - down, first : first + len(line)]
        row[:] = list(line)[: len(row)]
