"""Figures fit for a paper: one series with its evidence, or a timeline of many."""

import io
import textwrap
import warnings
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from monitor import files
from monitor.analysis.one_series import explanation
from monitor.analysis.study import Study
from monitor.errors import PathsurgeError
from monitor.report.story import (
    BOOM,
    CONFIRMED,
    FAILED,
    FAN,
    INK,
    SLUMP,
    VERDICTS,
    WARNING,
    Story,
    timeline_rows,
    with_gaps,
)
from monitor.results.rows import EventRow, Row
from monitor.series.periods import parse
from monitor.text import compact, printable
from monitor.wording import sentences

FORMATS = ("png", "svg", "pdf")
TIMELINE_ROWS = 60
_OTHER_SCRIPTS = (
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
_COLOURS = {"passed": CONFIRMED, "failed": FAILED, "boom": BOOM, "explosive": CONFIRMED}
_HATCHES = {"failed": "///", "explosive": "."}
_MARKS: dict[str, dict[str, Any]] = {
    "early_warning": {
        "marker": "^",
        "markerfacecolor": "white",
        "markeredgecolor": WARNING,
        "markeredgewidth": 1.4,
        "label": "Warning raised",
    },
    "confirmed": {"marker": "o", "markerfacecolor": CONFIRMED, "markeredgecolor": "white", "label": "Confirmed"},
}


class Picture(Figure):
    """Shows itself in a notebook, where pyplot may never have been set up."""

    def _repr_png_(self) -> bytes:
        self.savefig(buffer := io.BytesIO(), format="png", dpi=100)
        return buffer.getvalue()


@cache
def _plain_text() -> dict[str, Any]:
    """Users' names are not mathematics, and may be in any script that an installed font has."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return {"parse_math": False, "fontfamily": ["DejaVu Sans", *(name for name in _OTHER_SCRIPTS if name in installed)]}


def _tidy(ax: Axes, grid: str = "y") -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis=grid, color="#e4e6ea", linewidth=0.6)  # type: ignore[arg-type]
    ax.set_axisbelow(True)
    ax.tick_params(labelsize=9)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter("{x:.0f}")


def series(study: Study, events: Sequence[EventRow], log: bool = False, ax: Axes | None = None) -> Figure:
    """With an `ax`, only the series itself is drawn, into it."""
    story, status, lower = Story.of(study, events), study.status()[0], []
    if log and not (story.values > 0).any():
        raise PathsurgeError("a log scale needs positive values; leave out --log")
    if ax is None:
        ax, *lower = Picture(figsize=(8, 6.2), layout="constrained").subplots(3, sharex=True, height_ratios=[3.4, 1, 1])
    ax.plot(story.years, story.values, color=INK, linewidth=1.5, marker=".", markersize=3)
    for dip in story.slumps:
        ax.fill_between(dip.years, dip.values, dip.values[0], color=SLUMP, alpha=0.35, linewidth=0, label="Slump")
    for kind, style in _MARKS.items():
        if marks := [mark for mark in story.marks if mark.kind == kind]:
            ax.plot(
                [mark.year for mark in marks], [mark.value for mark in marks], linestyle="none", markersize=8, **style
            )
    if story.projection.size:
        years, centre, low, high = story.projection
        ax.plot(years, centre, color=CONFIRMED, linestyle="--", linewidth=1.3, label="If it goes on (90%)")
        ax.plot(years, np.transpose([low, high]), color=CONFIRMED, linestyle=":", linewidth=0.8)
    if story.fan.size:
        years, lowest, low, median, high, highest = story.fan
        ax.fill_between(years, lowest, highest, color=FAN, alpha=0.3, linewidth=0, label="Forecast (50% and 90%)")
        ax.fill_between(years, low, high, color=FAN, alpha=0.55, linewidth=0)
        ax.plot(years, median, color=WARNING, linewidth=1.2)
    if story.provisional:
        ax.plot(*story.provisional[1:], "D", markerfacecolor="white", markeredgecolor=INK, label="Provisional")
    if log:
        ax.set_yscale("log", nonpositive="mask")
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if np.ptp(np.log10(ax.get_ylim())) < 3 else (1,)))
        ax.yaxis.set_minor_formatter(NullFormatter())
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: compact(value)))
    if lower:
        _evidence(study, *lower)
    for each in (ax, *lower):
        _tidy(each)
        _shade(each, story)
    ax.set_title(
        textwrap.fill(printable(status["series"], 160), 70),
        loc="left",
        fontsize=13,
        fontweight="bold",
        pad=20,
        **_plain_text(),
    )
    since = f", growing since {sentences.origin(status['start'], status['measured_from'])}"
    if status["state"] == "quiet":
        since = f", {status['slump']}" if status["slump"] else ""
    state = f"{status['state'].replace('_', ' ').capitalize()} as of {status['period']}{since}"
    if status["hint"]:
        boom = sentences.boom(status["boom_start"], status["boom_measured_from"], status["boom_growth"])
        state += f", but in a boom: {boom}"
    state += "; sustained rule" * study.settings.rule.confirms_booms + " (log scale)" * log
    ax.annotate(state, (0, 1), (0, 6), xycoords="axes fraction", textcoords="offset points", fontsize=9.5, color="#555")
    if entries := dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True)):
        place: Any = (
            {"loc": "outside lower center", "ncols": min(len(entries), 4), "columnspacing": 1.0}
            if lower
            else {"loc": "best"}
        )
        (ax.figure if lower else ax).legend(entries.values(), entries.keys(), frameon=False, fontsize=8.5, **place)
    return _root(ax)


def _band_style(kind: str, strength: float) -> dict[str, Any]:
    colour = _COLOURS[kind]
    return {
        "facecolor": (colour, 0.08 if kind == "failed" else strength),
        "edgecolor": (
            colour if strength < 1 or kind == "failed" else "white",
            min(strength * (2 if kind == "failed" else 1), 1),
        ),
        "hatch": _HATCHES.get(kind),
        "linewidth": 0.5 * (strength == 1),
        "label": VERDICTS[kind],
    }


def _shade(ax: Axes, story: Story) -> None:
    for band in story.bands:
        ax.axvspan(band.start, band.end, zorder=0, **_band_style(band.kind, 0.2))
        # An episode that is still open has no right edge: it fades out.
        for step in range(12 * band.ongoing):
            fade = (_COLOURS[band.kind], 0.2 * (1 - step / 12))
            ax.axvspan(band.end + step / 5, band.end + (step + 1) / 5, facecolor=fade, linewidth=0, zorder=0)


def _evidence(study: Study, curvature: Axes, steadiness: Axes) -> None:
    """The provisional NC and LGS, as they stood in each period."""
    path, own, frequency = explanation.paths(study), study.panel.periods, study.panel.frequency[0]
    min_nc = study.settings.min_nc(frequency)
    for ax, name, words, threshold in (
        (curvature, "nc", "Curvature\n(NC)", min_nc),
        (steadiness, "lgs", "Steadiness\n(LGS)", study.settings.gate),
    ):
        ax.plot(
            with_gaps(own, own / frequency),
            with_gaps(own, getattr(path, name)),
            color=INK,
            linewidth=1,
            marker=".",
            markersize=4,
        )
        ax.axhline(threshold, color=WARNING, linestyle=":", linewidth=1.2)
        ax.annotate(
            f"{'gate' if study.settings.rule.confirms_booms else 'needs'}\n{threshold:.3g}",
            (1, threshold),
            (3, 0),
            xycoords=("axes fraction", "data"),
            textcoords="offset points",
            va="center",
            fontsize=8,
            color=WARNING,
        )
        ax.set_ylabel(words, fontsize=9)
    curvature.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(min_nc or 1e-3)), linscale=0.5)
    curvature.yaxis.set_major_formatter("{x:g}")
    curvature.set_ylim(np.nanmin([0, *path.nc]) * 2, np.nanmax([min_nc * 10 or 0.01, *path.nc]) * 2)
    steadiness.set_ylim(-0.06, 1.06)


def timeline(study: Study, ax: Axes | None = None) -> Figure:
    rows, more = timeline_rows(study, TIMELINE_ROWS)
    own_figure = ax is None
    ax = ax or Picture(figsize=(8, 1.6 + 0.21 * max(len(rows), 3)), layout="constrained").subplots()
    for level, (_, bands) in enumerate(rows):
        for band in bands:
            ax.barh(level, band.end - band.start, 0.62, band.start, **_band_style(band.kind, 1))
            if band.ongoing:
                ax.plot(band.end + 0.5, level, marker=">", markersize=5, color=_COLOURS[band.kind])
    ax.use_sticky_edges = False
    ax.set_yticks(range(len(rows)), [printable(name, 44) for name, _ in rows], **_plain_text())
    ax.set_ylim(max(len(rows), 1) - 0.3, -0.7)
    _tidy(ax, grid="x")
    ax.tick_params(axis="y", length=0, labelsize=8)
    ax.spines["left"].set_visible(False)
    if not rows:
        ax.set_axis_off()
    left_out = f" (of {len(rows) + more:,}; those that took off most recently)" if more else ""
    ax.set_title(
        f"Episodes of {len(rows)} series{left_out}" if rows else "No episodes",
        loc="left",
        fontsize=11,
        fontweight="bold",
    )
    kinds = ("boom", "explosive") if study.settings.rule.confirms_booms else ("passed", "failed")
    handles = [
        *(Patch(**_band_style(kind, 1)) for kind in kinds),
        Line2D([], [], marker=">", color=INK, linestyle="none", label="Still open"),
    ]
    place: Any = {"loc": "outside lower center", "ncols": 3} if own_figure else {"loc": "best"}
    (ax.figure if own_figure else ax).legend(handles=handles, frameon=False, fontsize=8.5, **place)
    return _root(ax)


def bsadf(name: str, sequence: Sequence[Row], ax: Axes | None = None) -> Figure:
    """The statistic against its critical values. An infinite one is drawn at the top."""
    ax = ax or Picture(figsize=(8, 4), layout="constrained").subplots()
    years = [period.ordinal / period.frequency for period in (parse(row["period"]) for row in sequence)]
    statistic, critical = np.array([[row["bsadf"], row["critical_95"]] for row in sequence], dtype=float).T
    finite = np.concatenate([statistic, critical])[np.isfinite(np.concatenate([statistic, critical]))]
    statistic = np.clip(statistic, finite.min(initial=0) - 1, finite.max(initial=0) + 1)
    ax.fill_between(
        years, critical, statistic, where=statistic > critical, interpolate=True, color=CONFIRMED, alpha=0.2
    )
    ax.plot(years, statistic, color=INK, label="BSADF")
    ax.plot(years, critical, color=CONFIRMED, linestyle="--", label="95% critical value")
    ax.set_title(printable(name, 80), loc="left", **_plain_text())
    ax.legend(frameon=False, fontsize=9)
    _tidy(ax)
    return _root(ax)


def _root(ax: Axes) -> Figure:
    figure = ax.figure.figure
    assert isinstance(figure, Figure)
    return figure


def save(figure: Figure, path: Path) -> list[str]:
    """Write it in the format that the name ends in. Returns a note if some letters had no font."""
    if (kind := path.suffix.lower().lstrip(".")) not in FORMATS:
        raise PathsurgeError(f"{path}: the name must end in .png, .svg or .pdf")
    buffer = io.BytesIO()
    with (
        warnings.catch_warnings(record=True) as raised,
        matplotlib.rc_context({"svg.fonttype": "none", "pdf.fonttype": 42}),
    ):
        warnings.simplefilter("always")
        figure.savefig(buffer, format=kind, dpi=160)
    files.write(buffer.getvalue(), path)
    missing = kind != "svg" and any("missing from" in str(each.message) for each in raised)
    return ["no installed font has some of the letters; install Noto Sans CJK, or write an SVG"] * missing
