"""The episodes of any number of series, as a row of bars for each."""

from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from monitor.analysis.study import Study
from monitor.report.figures import canvas, style
from monitor.report.figures.canvas import POINTS, Canvas
from monitor.report.figures.style import BAND_COLOURS, INK, plain_text
from monitor.report.story import VERDICTS, TimelineRow, timeline_rows
from monitor.wording.measures import with_terms

# In inches: the height of a row, and of all else; and the most that a figure may have, on a screen and on a page.
_ROW = 0.19
_AROUND = 1.1
_TALLEST = 70
_TALLEST_IN_PRINT = 8.5
# Names are left out where their type would have to be smaller than this, in points.
_SMALLEST_NAMES = 5
# Names take at most this share of the width, and a bar this share of its row.
_NAMES = 0.42
_BAR = 0.62


def episodes(study: Study, width: float | str | None, ax: Axes | None) -> Figure:
    """Draw every series that has an episode, in the order in which they first took off."""
    rows, _ = timeline_rows(study, len(study.panel))
    if ax is None:
        tallest = _TALLEST if width is None else _TALLEST_IN_PRINT
        height = _AROUND + _ROW * max(len(rows), 3)
        # Rows that are too thin for their names need no more than a page.
        has_names = POINTS * (tallest - _AROUND) / max(len(rows), 1) >= _SMALLEST_NAMES
        page = Canvas.new(canvas.inches(width), min(height, tallest if has_names else _TALLEST_IN_PRINT))
        room = page.figure.get_figheight() - _AROUND
    else:
        page = Canvas.given(ax, width)
        room = ax.bbox.height / ax.figure.dpi
    row_points = POINTS * room / max(len(rows), 1)
    has_names = row_points >= _SMALLEST_NAMES
    kinds = ("boom", "explosive") if study.settings.rule.confirms_booms else ("passed", "failed")
    legend = _draw_bars(page.ax, rows, kinds, row_points)

    page.tidy(page.ax, grid="x")
    page.years(1 - _NAMES if has_names else 1)
    _label_rows(page, rows, min(page.sizes.small, row_points) if has_names else None)
    title = with_terms(f"Episodes of {len(rows):,} series" if rows else "No episodes", study.terms)
    page.title(title, share=1 - _NAMES if has_names else 1)
    page.legend(legend if rows else {})
    return page.figure


def _draw_bars(ax: Axes, rows: Sequence[TimelineRow], kinds: Sequence[str], row_points: float) -> dict[str, Artist]:
    """Draw the episodes, mark those that are still open, and return the entries of the legend."""
    is_thin = row_points < _SMALLEST_NAMES
    half = 0.5 if is_thin else _BAR / 2
    legend: dict[str, Artist] = {}
    for kind in kinds:
        bands = [(y, band) for y, row in enumerate(rows) for band in row.bands if band.kind == kind]
        corners = [
            [(band.start, y - half), (band.end, y - half), (band.end, y + half), (band.start, y + half)]
            for y, band in bands
        ]
        look = style.thin_bar_style(kind) if is_thin else style.bar_style(kind)
        ax.add_collection(PolyCollection(corners, **look))
        legend[VERDICTS[kind]] = Patch(**look)
        still_open = [(band.end + 0.5, y) for y, band in bands if band.ongoing]
        if still_open and not is_thin:
            ax.plot(*zip(*still_open, strict=True), ">", markersize=min(5, 0.6 * row_points), color=BAND_COLOURS[kind])
    if ax.lines:
        legend["Still open"] = Line2D([], [], marker=">", color=INK, linestyle="none")
    ax.autoscale_view()
    ax.set_ylim(max(len(rows), 1) - 0.3, -0.7)  # upside down, so that the first row is at the top
    return legend


def _label_rows(page: Canvas, rows: Sequence[TimelineRow], size: float | None) -> None:
    """Name each row in type of this size, or without one, count the rows."""
    ax = page.ax
    ax.spines["left"].set_visible(False)
    ax.tick_params(axis="y", length=0)
    if not rows:
        ax.set_axis_off()
    elif size is None:
        ax.set_ylabel("Series, in order of their first take-off", fontsize=page.sizes.text)
    else:
        names = [page.wrapped(row.name, size, 1, share=_NAMES * 1.25) for row in rows]
        ax.set_yticks(range(len(rows)), names, fontsize=size, **plain_text())
