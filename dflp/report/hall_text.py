"""One layout of a hall on the terminal: drawn to scale, and listed."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderableType
from rich.table import Table
from rich.text import Text

from dflp.problem.checks import Array
from dflp.problem.rectangles.geometry import is_there
from dflp.problem.rectangles.instance import HallInstance
from dflp.problem.result import printable

_MOST_COLUMNS = 110
_MOST_ROWS = 44
_UP = 1
_DOWN = 2
_LEFT = 4
_RIGHT = 8
_JOINTS = " \u2502\u2502\u2502\u2500\u2518\u2510\u2524\u2500\u2514\u250c\u251c\u2500\u2534\u252c\u253c"  # by those bits
_PLAIN_JOINTS = " |||-+++-+++-+++"


@dataclass(frozen=True)
class HallText:
    instance: HallInstance
    layout: Array
    has_moved: Array

    def __rich_console__(self, _console: Console, options: ConsoleOptions) -> Iterator[RenderableType]:
        yield from self._drawing(options.max_width, _PLAIN_JOINTS if options.ascii_only else _JOINTS)
        table = Table(box=None, pad_edge=False, header_style="dim")
        for heading in ("", "Department", "X", "Y", "Width", "Length"):
            table.add_column(heading, justify="left" if heading == "Department" else "right", overflow="fold")
        digits = max(3 - int(np.log10(self.instance.hall.sides.max())), 0)
        for i in np.flatnonzero(is_there(self.layout)).tolist():
            name = Text(self._name(i), style="bold yellow" if self.has_moved[i] else "")
            table.add_row(str(i + 1), name, *(f"{abs(figure):.{digits}f}" for figure in self.layout[i]))
        yield table

    def _name(self, i: int) -> str:
        return printable(self.instance.departments[i]) + " *" * bool(self.has_moved[i])

    def _drawing(self, width: int, joints: str) -> Iterator[Text]:
        """A character is about twice as high as wide. Where a name does not fit, its number stands for it."""
        hall = self.instance.hall
        wanted = min(width - 1, _MOST_COLUMNS, 50 + 2 * self.instance.n_departments)
        scale = np.array([1, 0.5]) * min(wanted / hall.width, 2 * _MOST_ROWS / hall.height)
        scale = np.maximum(scale, 2 / hall.sides)
        present = np.flatnonzero(is_there(self.layout))
        rectangles = np.vstack([[0, 0, *hall.sides], hall.blocks, self.layout[present]])
        lows = rectangles[:, :2]
        highs = rectangles[:, :2] + rectangles[:, 2:]
        corners = np.rint(np.hstack([lows * scale, highs * scale]).round(6)).astype(int).clip(0)
        bits = np.zeros(corners.max(axis=0)[:1:-1] + 1, dtype=int)
        for left, bottom, right, top in corners[[0, *range(1 + len(hall.obstacles), len(corners))]]:
            bits[[bottom, top], left:right] |= _RIGHT
            bits[[bottom, top], left + 1 : right + 1] |= _LEFT
            bits[bottom:top, [left, right]] |= _UP
            bits[bottom + 1 : top + 1, [left, right]] |= _DOWN
        signs = np.array(list(joints))[bits]
        for left, bottom, right, top in corners[1 : 1 + len(hall.obstacles)]:
            block = np.s_[bottom : top + 1, left : right + 1]
            signs[block] = np.where(bits[block], signs[block], "#")
        for i, own in zip(present.tolist(), corners[1 + len(hall.obstacles) :], strict=True):
            _write(signs, own, self._name(i), str(i + 1))
        return (Text("".join(row), no_wrap=True) for row in signs[::-1])


def _write(signs: Array, corners: Array, name: str, number: str) -> None:
    left, bottom, right, top = corners
    room = right - left - 1
    lines = textwrap.wrap(name, max(room, 1), break_long_words=False)
    if len(lines) > max(top - bottom - 1, 1) or any(len(line) > room or cell_len(line) != len(line) for line in lines):
        lines = [number]
    for down, line in enumerate(lines):
        first = min(max((left + right + 1 - len(line)) // 2, 0), max(signs.shape[1] - len(line), 0))
        row = signs[(bottom + top + len(lines)) // 2 - down - (top == bottom + 1), first : first + len(line)]
        row[:] = list(line)[: len(row)]
