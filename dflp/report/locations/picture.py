"""Equal locations as the page and the plots show them: cells of one size, with gaps for the flows to run in."""

from dflp.report.locations.arrows import BOX, PITCH, centre_of, lay_arrows
from dflp.report.locations.site import GridSite
from dflp.report.picture import Arrow, Box, Picture, PlotStyle, short
from dflp.report.scene import Scene, Shape, State


class GridPicture(Picture):
    plot_style = PlotStyle(edge_colour=None, most_name_lines=2, name_drop=5)

    def __init__(self, site: GridSite) -> None:
        self._site = site
        self.columns = site.columns
        self.size = (site.columns * PITCH.width, site.rows * PITCH.height)

    def boxes(self, scene: Scene) -> list[Box]:
        return [self._box(shape) for shape in (*scene.fixtures, *scene.places)]

    def _box(self, shape: Shape) -> Box:
        x, y = centre_of(self._site.cell_of(shape))
        remark = "pinned" if shape.state == State.PINNED else ""
        return Box(shape, x - BOX.width / 2, y - BOX.height / 2, BOX.width, BOX.height, remark=remark)

    def _arrows(self, scene: Scene) -> list[Arrow]:
        cell_of = self._site.cell_of
        ends = [(cell_of(flow.source), cell_of(flow.sink), short(flow.amount)) for flow in scene.flows]
        return lay_arrows(ends, [cell_of(shape) for shape in (*scene.places, *scene.fixtures)])
