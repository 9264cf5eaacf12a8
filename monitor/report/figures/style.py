"""The look that all plots share: colours, fonts, axes and the shading of episodes."""

import io
from functools import cache
from typing import Any

from matplotlib import font_manager, rc_context
from matplotlib.figure import Figure

from monitor.report.story import VERDICTS

# The hues are from Okabe and Ito's palette. Shapes and hatching repeat whatever colour says.
CONFIRMED = "#c24e00"
WARNING = "#0072b2"
BOOM = "#009e73"
FAN = "#56b4e9"
SLUMP = "#cc79a7"
FAILED = "#8a8f98"
_FAILED_GROUND, _FAILED_HATCHING = "#f4f5f6", "#c6c9ce"
INK = "#1c2430"
GRID = "#e4e6ea"

BAND_COLOURS = {"passed": CONFIRMED, "failed": FAILED, "boom": BOOM, "explosive": CONFIRMED}
_HATCHES = {"failed": "///", "explosive": "."}
# A band behind a series is faint, and a failed episode is fainter still wherever it is drawn.
SHADE_OPACITY = 0.2
FAILED_OPACITY = 0.08

# Fonts for the scripts that DejaVu Sans lacks.
_FALLBACK_FONTS = (
    "Noto Sans CJK JP",
    "Noto Sans CJK SC",
    "Hiragino Sans",
    "Yu Gothic",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Arial Unicode MS",
    "IPAexGothic",
    "Droid Sans Fallback",
)

# Matplotlib's code for embedding TrueType fonts.
_TRUETYPE = 42


class Picture(Figure):
    """A figure that shows itself in a notebook, where pyplot may never have been set up."""

    def savefig(self, *args: Any, **keywords: Any) -> None:
        """Save it so that its text stays text, in the kind of font that journals take."""
        with rc_context({"svg.fonttype": "none", "pdf.fonttype": _TRUETYPE}):
            super().savefig(*args, **keywords)

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=100)
        return buffer.getvalue()


@cache
def plain_text() -> dict[str, Any]:
    """Return the text properties for users' names, which are not mathematics and may be in any script."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    fallbacks = [name for name in _FALLBACK_FONTS if name in installed]
    return {"parse_math": False, "fontfamily": ["DejaVu Sans", *fallbacks]}


def shade_style(kind: str) -> dict[str, Any]:
    """Return the patch properties of an episode that is shaded behind a series."""
    colour = BAND_COLOURS[kind]
    if kind == "failed":
        # Its hatching takes the edge's colour. Some readers of PDF lose hatching that is not opaque.
        return _band_style(kind, face=(_FAILED_GROUND, 1), edge=(_FAILED_HATCHING, 1), linewidth=0)
    return _band_style(kind, face=(colour, SHADE_OPACITY), edge=(colour, SHADE_OPACITY), linewidth=0)


def bar_style(kind: str) -> dict[str, Any]:
    """Return the patch properties of an episode that is a bar in a timeline."""
    colour = BAND_COLOURS[kind]
    if kind == "failed":
        return _band_style(kind, face=(colour, FAILED_OPACITY), edge=(colour, 1), linewidth=0.5)
    return _band_style(kind, face=(colour, 1), edge=("white", 1), linewidth=0.5)


def thin_bar_style(kind: str) -> dict[str, Any]:
    """Return those of a bar that is too thin for hatching. The two kinds of a timeline differ in how dark they are."""
    opacity = 1 if kind in ("passed", "explosive") else 0.35
    return {"facecolor": (BAND_COLOURS[kind], opacity), "linewidth": 0}


def _band_style(kind: str, face: tuple[str, float], edge: tuple[str, float], linewidth: float) -> dict[str, Any]:
    return {
        "facecolor": face,
        "edgecolor": edge,
        "hatch": _HATCHES.get(kind),
        "linewidth": linewidth,
        "label": VERDICTS[kind],
    }
