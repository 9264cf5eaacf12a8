"""The figure of one series, with its evidence."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from monitor.analysis.one_series import explanation
from monitor.analysis.study import Study
from monitor.capacities.sentences import when_full
from monitor.errors import PathsurgeError
from monitor.report.figures import canvas, style
from monitor.report.figures.canvas import Canvas, Sizes
from monitor.report.figures.style import BAND_COLOURS, CONFIRMED, FAN, INK, SLUMP, WARNING, plain_text
from monitor.report.story import USUAL_PARTS, Parts, Story, with_gaps
from monitor.results.rows import EventRow
from monitor.series.arrays import Array
from monitor.text import as_sentence, printable
from monitor.wording import measures
from monitor.wording import status as status_words
from monitor.wording.measures import with_terms

# With its two panels a figure needs so many inches: in small type, and at the least in the usual.
NARROW_WITH_PANELS = 4.3
LOWEST_WITH_PANELS = 6.2
# A log axis that spans fewer powers of ten than this also has ticks at 2 and 5 times each.
FEW_DECADES = 3
# The share of an axis that is left free beyond the values, at each end.
MARGIN = 0.05
# The curvature's small panel has room for so many labels.
CURVATURE_LABELS = 4
# An episode that is still open has no right edge: it fades out, in this many strips.
FADE_STRIPS = 12
STRIPS_PER_YEAR = 5
# This stands in for a threshold of zero when the curvature's axis is scaled.
SMALL_CURVATURE = 1e-3

_MARK_STYLES: dict[str, dict[str, Any]] = {
    "early_warning": {
        "marker": "^",
        "markerfacecolor": "white",
        "markeredgecolor": WARNING,
        "markeredgewidth": 1.4,
        "label": "Warning raised",
    },
    "confirmed": {"marker": "o", "markerfacecolor": CONFIRMED, "markeredgecolor": "white", "label": "Confirmed"},
}
# In grey these two would look like a boom, so one is hatched and the other has an edge.
_SLUMP_STYLE: dict[str, Any] = {
    "facecolor": (SLUMP, 0.3),
    "edgecolor": SLUMP,
    "hatch": "|||||",
    "linewidth": 0,
    "label": "Slump",
}
_FAN_STYLE: dict[str, Any] = {
    "facecolor": (FAN, 0.3),
    "edgecolor": WARNING,
    "linewidth": 0.4,
    "label": "Forecast (50% and 90%)",
}


def series(
    study: Study,
    events: Sequence[EventRow],
    log: bool = False,
    width: float | str | None = None,
    ax: Axes | None = None,
    parts: Parts = USUAL_PARTS,
) -> Figure:
    """Draw a study's only series, perhaps above its curvature and steadiness. With an `ax`, draw just the series."""
    story = Story.of(study, events, parts)
    if log and not (story.values > 0).any():
        raise PathsurgeError("a log scale needs positive values; leave out --log")
    if ax is None and parts.for_rule(study.settings.rule).panels:
        inches = canvas.inches(width)
        page = Canvas.new(
            inches,
            NARROW_WITH_PANELS if inches < canvas.NARROW else max(0.78 * inches, LOWEST_WITH_PANELS),
            ratios=(3.4, 1, 1),
        )
    else:
        page = canvas.on(ax, width, shape=0.58)
    ax, *evidence_axes = page.figure.axes if page.is_own else [page.ax]

    _draw_history(ax, story, scale=0.7 if page.is_narrow else 1)
    _draw_future(ax, story)
    _scale_values(ax, story, log)
    ax.set_ylabel(printable(story.told.heading, 30 if page.is_narrow else 60), fontsize=page.sizes.text, **plain_text())
    if evidence_axes:
        _draw_evidence(study, page.sizes, *evidence_axes)
    for axes in (ax, *evidence_axes):
        page.tidy(axes)
        _shade_episodes(axes, story, fading=not page.is_narrow)
    page.years()
    _add_titles(page, study, log)
    if page.is_own and not page.is_narrow:
        _add_origin(page, (evidence_axes or [ax])[-1], study)
    handles, labels = ax.get_legend_handles_labels()
    page.legend(dict(zip(labels, handles, strict=True)))
    return page.figure


def _draw_history(ax: Axes, story: Story, scale: float) -> None:
    """Draw the series, its slumps, and the marks of its events."""
    ax.plot(story.years, story.values, color=INK, linewidth=1.5 * scale, marker=".", markersize=3 * scale)
    for dip in story.slumps:
        ax.fill_between(dip.years, dip.values, dip.values[0], **_SLUMP_STYLE)
    for kind, look in _MARK_STYLES.items():
        marks = [mark for mark in story.marks if mark.kind == kind]
        if marks:
            years = [mark.year for mark in marks]
            values = [mark.value for mark in marks]
            ax.plot(years, values, linestyle="none", markersize=8 * scale, **look)


def _draw_future(ax: Axes, story: Story) -> None:
    """Draw the projection, the forecast, the capacity and the provisional value, where the series has them."""
    if story.projection:
        path = story.projection
        ax.plot(path.years, path.centre, color=CONFIRMED, linestyle="--", linewidth=1.3, label="If it goes on (90%)")
        for bound in (path.low, path.high):
            ax.plot(path.years, bound, color=CONFIRMED, linestyle=":", linewidth=0.8)
    if past := story.past:
        label = f"Forecast from {past.years[0]:.0f} (90%)"
        ax.fill_between(past.years, past.q05, past.q95, color=INK, alpha=0.12, linewidth=0, label=label)
        ax.plot(past.years, past.median, color=INK, alpha=0.5, linestyle=":", linewidth=1.2)
    if story.fan:
        fan = story.fan
        ax.fill_between(fan.years, fan.q05, fan.q95, **_FAN_STYLE)
        ax.fill_between(fan.years, fan.q25, fan.q75, color=FAN, alpha=0.55, linewidth=0)
        ax.plot(fan.years, fan.median, color=WARNING, linewidth=1.2)
    if story.present_capacity:
        above = " (above the chart)" if story.present_capacity > story.extent.high else ""
        label = f"Capacity, {story.told.number(story.present_capacity)}{above}"
        ax.plot(*story.capacity_line(), color=INK, linestyle=(0, (5, 3)), linewidth=1, label=label)
    if story.provisional:
        mark = story.provisional
        ax.plot(mark.year, mark.value, "D", markerfacecolor="white", markeredgecolor=INK, label="Provisional")


def _scale_values(ax: Axes, story: Story, log: bool) -> None:
    """Set the scale, the limits and the ticks of the series' vertical axis."""
    low, high = story.extent
    if log:
        ax.set_yscale("log", nonpositive="mask")
        lowest_positive = low if low > 0 else story.values[story.values > 0].min()
        margin = max(high / lowest_positive, 2) ** MARGIN
        ax.set_ylim(lowest_positive / margin, high * margin)
        decades = np.ptp(np.log10(ax.get_ylim()))
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if decades < FEW_DECADES else (1,)))
        ax.yaxis.set_minor_formatter(NullFormatter())
    elif high > low:
        ax.set_ylim(low - MARGIN * (high - low), high + MARGIN * (high - low))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: story.told.number(value)))


def _draw_evidence(study: Study, sizes: Sizes, curvature: Axes, steadiness: Axes) -> None:
    """Draw the provisional NC and LGS as they stood in each period, each against its threshold."""
    path = explanation.paths(study)
    min_nc = study.settings.min_nc(study.panel.frequency[0])
    _draw_statistic(curvature, study, path.nc, "Curvature\n(NC)", min_nc, sizes)
    _draw_statistic(steadiness, study, path.lgs, "Steadiness\n(LGS)", study.settings.gate, sizes)

    # The curvature's axis is linear up to the power of ten below the threshold, and logarithmic beyond.
    typical_nc = min_nc or SMALL_CURVATURE
    curvature.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(typical_nc)), linscale=0.5)
    curvature.yaxis.set_major_formatter("{x:g}")
    lowest = np.nanmin([0, *path.nc])
    highest = np.nanmax([typical_nc * 10, *path.nc])
    curvature.set_ylim(lowest * 2, highest * 2)
    curvature.set_yticks(_spaced_ticks(curvature))
    steadiness.set_ylim(-0.06, 1.06)


def _spaced_ticks(ax: Axes) -> list[float]:
    """Return those of an axis' ticks whose labels have room, going outward from zero."""
    low, high = ax.get_ylim()
    position = ax.yaxis.get_transform().transform
    least_gap = np.ptp(position(np.array([low, high]))) / CURVATURE_LABELS
    kept = [0.0]
    for tick in sorted(ax.get_yticks(), key=abs):
        gaps = np.abs(position(np.array(kept)) - position(np.array([tick])))
        if low <= tick <= high and gaps.min() >= least_gap:
            kept.append(float(tick))
    return sorted(kept)


def _draw_statistic(ax: Axes, study: Study, values: Array, label: str, threshold: float, sizes: Sizes) -> None:
    """Draw a statistic's value in each period, and its threshold as a labelled line."""
    periods = study.panel.periods
    years = with_gaps(periods, periods / study.panel.frequency[0])
    ax.plot(years, with_gaps(periods, values), color=INK, linewidth=1, marker=".", markersize=4)
    ax.axhline(threshold, color=WARNING, linestyle=":", linewidth=1.2)
    role = "gate" if study.settings.rule.confirms_booms else "needs"
    ax.annotate(
        f"{role}\n{threshold:.3g}",
        xy=(1, threshold),
        xytext=(3, 0),
        xycoords=("axes fraction", "data"),
        textcoords="offset points",
        va="center",
        fontsize=sizes.small,
        color=WARNING,
    )
    ax.set_ylabel(label, fontsize=sizes.text)


def _shade_episodes(ax: Axes, story: Story, fading: bool) -> None:
    """Shade each episode's years, and perhaps let one that is still open fade out, which print would blur."""
    for band in story.bands:
        ax.axvspan(band.start, band.end, zorder=0, **style.shade_style(band.kind))
        if not (band.ongoing and fading):
            continue
        for strip in range(FADE_STRIPS):
            left = band.end + strip / STRIPS_PER_YEAR
            right = band.end + (strip + 1) / STRIPS_PER_YEAR
            opacity = style.SHADE_OPACITY * (1 - strip / FADE_STRIPS)
            ax.axvspan(left, right, facecolor=(BAND_COLOURS[band.kind], opacity), linewidth=0, zorder=0)


def _add_titles(page: Canvas, study: Study, log: bool) -> None:
    """Write the series' name and, if there is room, under it where the series stands."""
    status = study.status()[0]
    name = with_terms(status["name"], status["terms"])
    scale = " (log scale)" if log else ""
    if page.is_narrow or not page.is_own:
        page.title(name + scale)
        return
    size = page.sizes.text + 0.5
    sentences = [status_words.line(status) + scale, when_full(status, status["told"])]
    subtitle = "\n".join(page.wrapped(sentence, size, 2) for sentence in sentences if sentence)
    page.title(name, pad=10 + 1.3 * size * len(subtitle.splitlines()))
    page.ax.annotate(
        subtitle,
        xy=(0, 1),
        xytext=(0, 6),
        xycoords="axes fraction",
        textcoords="offset points",
        fontsize=size,
        color="#555",
        **plain_text(),
    )


def _add_origin(page: Canvas, ax: Axes, study: Study) -> None:
    """Write under the lowest axes what the series measures, and from which file and sheet it comes."""
    parts = [measures.subject(study.described), f"source: {', '.join(study.sources)}" if study.sources else None]
    said = page.wrapped(" ".join(as_sentence(part) for part in parts if part), page.sizes.small, 3)
    ax.set_xlabel(said, loc="left", fontsize=page.sizes.small, color="#555", **plain_text())
