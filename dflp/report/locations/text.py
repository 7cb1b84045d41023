"""One layout of equal locations on the terminal, as a table with a cell for each."""

from rich import box
from rich.cells import cell_len
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from dflp.problem.instance import Instance
from dflp.problem.result import printable
from dflp.report.locations.site import GridSite
from dflp.report.scene import Scene, Shape, State

# A plan with more cells than this, over all its periods, would scroll past unread.
_MOST_DRAWN_CELLS = 4000
# A table's column may fold a name, but not to fewer letters than this.
_NARROWEST_COLUMN = 6
# A column's border and padding take this many characters.
_COLUMN_BORDER = 3


def fits_the_terminal(instance: Instance) -> bool:
    return instance.n_locations * instance.n_periods <= _MOST_DRAWN_CELLS


def layout_text(site: GridSite, scene: Scene, width: int) -> RenderableType:
    """A terminal that is too narrow for a table gets plain lines."""
    grid = [[Text("", style="dim") for _ in range(site.columns)] for _ in range(site.rows)]
    for obstacle in scene.fixtures:
        row, column = site.cell_of(obstacle)
        grid[row][column] = Text("#", style="dim")
    for place in scene.places:
        row, column = site.cell_of(place)
        grid[row][column] = _label(place, with_caption=site.is_schematic)

    widest = max(cell_len(label.plain) for labels in grid for label in labels)
    if site.columns * (min(widest, _NARROWEST_COLUMN) + _COLUMN_BORDER) > width:
        return Text("\n").join(Text(" | ").join(labels) for labels in grid)
    table = Table(box=box.SQUARE, show_header=False, show_lines=True)
    for _ in range(site.columns):
        table.add_column(justify="center", overflow="fold")
    for labels in grid:
        table.add_row(*labels)
    return table


def _label(place: Shape, *, with_caption: bool) -> Text:
    if place.state == State.FREE:
        label = Text(".", style="dim")
    elif place.state == State.MOVED:
        label = Text(f"{printable(place.name)} *", style="bold yellow")
    else:
        label = Text(printable(place.name))
    return Text.assemble((f"{printable(place.caption)}: ", "dim"), label) if with_caption else label
