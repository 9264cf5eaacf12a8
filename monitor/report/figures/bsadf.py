"""The figure of the GSADF test."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from monitor.report.figures import canvas
from monitor.report.figures.style import CONFIRMED, INK
from monitor.results.rows import Row
from monitor.series.periods import parse


def bsadf(name: str, sequence: Sequence[Row], width: float | str | None, ax: Axes | None) -> Figure:
    """Draw a series' BSADF statistic against its critical values. An infinite one is drawn at the top."""
    page = canvas.on(ax, width, shape=0.5)
    ax = page.ax
    periods = [parse(row["period"]) for row in sequence]
    years = [period.ordinal / period.frequency for period in periods]
    statistic = np.array([row["bsadf"] for row in sequence], dtype=float)
    critical = np.array([row["critical_95"] for row in sequence], dtype=float)
    both = np.concatenate([statistic, critical])
    finite = both[np.isfinite(both)]
    statistic = np.clip(statistic, finite.min(initial=0) - 1, finite.max(initial=0) + 1)

    is_explosive = statistic > critical
    ax.fill_between(years, critical, statistic, where=is_explosive, interpolate=True, color=CONFIRMED, alpha=0.2)
    ax.plot(years, statistic, color=INK, label="BSADF")
    ax.plot(years, critical, color=CONFIRMED, linestyle="--", label="95% critical value")
    page.title(name)
    page.legend({str(line.get_label()): line for line in ax.lines[-2:]})
    page.tidy(ax)
    page.years()
    return page.figure
