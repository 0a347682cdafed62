"""One kept figure, turned into a PNG quickly enough to follow a slider."""

import io
from collections.abc import Hashable, Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.ticker import FixedLocator
from PIL import Image

from halfwidth.plots import style
from halfwidth.plots.figures import DescribedFigure, add_panels

_BACKGROUNDS_KEPT = 12


class Screen:
    """Most of the time in drawing a figure goes on its ticks, labels and legends.

    So those are drawn once for each set of axis limits and kept as a background, and a move
    of a slider draws only the data and the titles over it.
    """

    def __init__(self, widths: Sequence[float], height: float) -> None:
        self.figure = DescribedFigure(figsize=(10.5, height), dpi=style.DPI, facecolor="white")
        self.axes = add_panels(self.figure, widths)
        self._canvas: Any = FigureCanvasAgg(self.figure)
        self._backgrounds: dict[Hashable, Any] = {}
        self._layout, self._laid_out_for = self.figure.get_layout_engine(), None

    def lay_out_for(self, labels: Any) -> None:
        """Place the axes afresh at the next picture, if their labels are not those of the last."""
        if labels != self._laid_out_for:
            self._laid_out_for = labels
            self.figure.set_layout_engine(self._layout)
            self._backgrounds.clear()

    def wipe(self) -> None:
        """Take the data off the axes. Axes.clear would throw away the costly parts too."""
        for ax in self.axes:
            for artist in _data(ax):
                artist.remove()
            ax.containers.clear()
            ax.relim()
            ax.set_autoscale_on(True)

    def png(self) -> bytes:
        """The figure as it now stands."""
        if self.figure.get_layout_engine():  # lay out once, so that the axes never jump about
            for ax in self.axes:  # from the same start each time, and so to the same end
                ax.set_subplotspec(ax.get_subplotspec())  # type: ignore[arg-type]
            self.figure.draw_without_rendering()
            self.figure.set_layout_engine(None)
        moving = [artist for ax in self.axes for artist in (*_data(ax), ax.title)]
        for artist in moving:
            artist.set_animated(True)  # which leaves it out of canvas.draw
        frame = tuple(map(_frame, self.axes))
        if frame in self._backgrounds:
            self._canvas.restore_region(self._backgrounds[frame])
        else:
            self._canvas.draw()
            if len(self._backgrounds) == _BACKGROUNDS_KEPT:
                del self._backgrounds[next(iter(self._backgrounds))]
            self._backgrounds[frame] = self._canvas.copy_from_bbox(self.figure.bbox)
        for artist in sorted(moving, key=Artist.get_zorder):
            self.figure.draw_artist(artist)
        pixels = Image.frombuffer(
            "RGBA", self._canvas.get_width_height(), self._canvas.buffer_rgba()
        )
        file = io.BytesIO()
        pixels.convert("RGB").save(file, "png", compress_level=1)
        return file.getvalue()


def _data(ax: Axes) -> list[Artist]:
    return [*ax.collections, *ax.patches, *ax.lines, *ax.texts]


def _frame(ax: Axes) -> Hashable:
    """All that the background of these axes depends on."""
    legend = ax.get_legend()
    words = [text.get_text() for text in legend.get_texts()] if legend else []
    for axis in (ax.xaxis, ax.yaxis):
        words += [axis.get_label_text(), axis.get_scale()]
        locator = axis.get_major_locator()
        if isinstance(locator, FixedLocator):
            words += [str(locator()), *axis.get_major_formatter().format_ticks(list(locator()))]
    return ax.axison, ax.get_xlim(), ax.get_ylim(), *words
