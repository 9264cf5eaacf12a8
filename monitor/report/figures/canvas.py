"""Where a figure is drawn, and the sizes of type that suit so much room."""

import re
import textwrap
from dataclasses import dataclass
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from monitor.errors import PathsurgeError
from monitor.report.figures.style import GRID, Picture, plain_text
from monitor.text import printable

# All of these are in inches. A figure that is narrower than the last has smaller type, and fewer words.
USUAL_WIDTH = 8.0
_NAMED_WIDTHS = {"column": 8.5 / 2.54, "page": 17 / 2.54}
_PER_UNIT = {"in": 1, "cm": 1 / 2.54, "mm": 1 / 25.4, "pt": 1 / 72.27}
_NARROWEST, _WIDEST = 2, 40
NARROW = 5.5
POINTS = 72
# A letter of the font is about so many ems wide, with a margin.
_LETTER = 0.58
_BOLD_LETTER = 0.68
# The labels of an axis take about so much of a figure's width, and those of its years need so much each.
_LABELS = 0.75
_YEAR = 0.55
_MOST_LEGEND_COLUMNS = 4


class Sizes(NamedTuple):
    """Sizes of type, in points."""

    title: float
    text: float
    small: float


def inches(width: float | str | None) -> float:
    """Read a width such as `8.5cm` or `column`. In Python a number is in inches, as it is to matplotlib."""
    if width is None:
        return USUAL_WIDTH
    text = (width if isinstance(width, str) else f"{width}in").strip().lower()
    length = re.fullmatch(rf"(\d+(?:[.,]\d+)?) ?({'|'.join(_PER_UNIT)})", text)
    found = float(length[1].replace(",", ".")) * _PER_UNIT[length[2]] if length else _NAMED_WIDTHS.get(text, 0)
    if not _NARROWEST <= found <= _WIDEST:
        raise PathsurgeError(f"a picture cannot be '{width}' wide; give column, page, or from 5.1cm (2in) to 100cm")
    return found


@dataclass(frozen=True)
class Canvas:
    """The axes to draw into: those of a figure of our own, or a user's."""

    ax: Axes
    is_own: bool
    width: float  # in inches, of our figure or of the user's axes

    @classmethod
    def new(cls, width: float, height: float, ratios: tuple[float, ...] = (1,)) -> "Canvas":
        """Make a figure whose axes, one above the other, have these heights. The first is drawn into."""
        figure = Picture(figsize=(width, height), layout="constrained")
        figure.subplots(len(ratios), sharex=True, height_ratios=ratios)
        return cls(figure.axes[0], True, width)

    @classmethod
    def given(cls, ax: Axes, width: float | str | None) -> "Canvas":
        """Take a user's axes, as large as they are."""
        if width is not None:
            raise PathsurgeError("the axes that you give have their own size; leave out `width`")
        return cls(ax, False, ax.bbox.width / ax.figure.dpi)

    @property
    def figure(self) -> Figure:
        """The whole figure, even if the axes lie in a subfigure."""
        figure = self.ax.figure.figure
        assert isinstance(figure, Figure)
        return figure

    @property
    def is_narrow(self) -> bool:
        """Whether there is room only for what a caption cannot say."""
        return self.width < NARROW

    @property
    def sizes(self) -> Sizes:
        """The sizes of type that suit it."""
        return Sizes(8.5, 7, 7) if self.is_narrow else Sizes(13 if self.is_own else 11, 9, 8)

    def wrapped(self, text: str, size: float, lines: int, bold: bool = False, share: float = 1) -> str:
        """Break text into at most so many lines, which take at most this share of the axes' width."""
        room = share * (self.width - _LABELS if self.is_own else self.width)
        letters = max(int(room * POINTS / (size * (_BOLD_LETTER if bold else _LETTER))), 8)
        broken = textwrap.wrap(printable(text), letters)
        return "\n".join([*broken[: lines - 1], printable(" ".join(broken[lines - 1 :]), letters)]).strip()

    def title(self, text: str, pad: float = 3, share: float = 1) -> None:
        """Head the axes. Among a user's own there may be no room for a second line."""
        title = self.wrapped(text, self.sizes.title, 3 if self.is_own else 1, bold=True, share=share)
        self.ax.set_title(title, loc="left", fontsize=self.sizes.title, fontweight="bold", pad=pad, **plain_text())

    def tidy(self, ax: Axes, grid: Any = "y") -> None:
        """Give some axes an open frame and a light grid."""
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(axis=grid, color=GRID, linewidth=0.6)
        ax.set_axisbelow(True)
        ax.tick_params(labelsize=self.sizes.text, length=2.5, pad=2)

    def years(self, share: float = 1) -> None:
        """Put whole years along the bottom, as many as this share of the width holds."""
        most = min(max(int(share * (self.width - _LABELS) / _YEAR), 4), 10)
        self.ax.xaxis.set_major_locator(MaxNLocator(most, integer=True, steps=[1, 2, 5, 10]))
        self.ax.xaxis.set_major_formatter("{x:.0f}")

    def legend(self, entries: dict[str, Artist]) -> None:
        """Add a legend: below a figure of our own, in as many columns as fit, or else inside the axes."""
        if not entries:
            return
        size = self.sizes.small if self.is_own or not self.is_narrow else self.sizes.small - 1
        style: dict[str, Any] = {"fontsize": size, "handlelength": 1.6, "columnspacing": 1.0, "labelspacing": 0.3}
        if self.is_own:
            widest = (max(map(len, entries)) * _LETTER + 3) * size / POINTS
            columns = min(len(entries), _MOST_LEGEND_COLUMNS, max(int(self.width / widest), 1))
            legend = self.figure.legend(
                entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False, **style
            )
        else:
            legend = self.ax.legend(entries.values(), entries, loc="best", edgecolor="none", framealpha=0.6, **style)
        for text in legend.get_texts():
            text.update(plain_text())


def on(ax: Axes | None, width: float | str | None, shape: float) -> Canvas:
    """Take a user's axes, or else make a figure whose height is `shape` times its width. A narrow one is higher."""
    if ax is not None:
        return Canvas.given(ax, width)
    in_inches = inches(width)
    return Canvas.new(in_inches, _height_for(in_inches, shape))


def _height_for(width: float, shape: float) -> float:
    """Return the height of a figure. Its words do not shrink with it, so a narrow one needs more than its share."""
    return shape * width + (0.9 if width < NARROW else 0)
