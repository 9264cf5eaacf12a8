"""Fits `rest_of_year_table.py`. `make tables` runs it on the reference panels of months and quarters."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from benchmarks.fitting import quantile_fit
from benchmarks.fitting.quantile_fit import Examples
from monitor.method.fitted.forecasts.quantiles import Shape, Terms, Weights
from monitor.method.fitted.months import rest_of_year
from monitor.method.fitted.months.rest_of_year import Reading, Years
from monitor.series.arrays import Array
from monitor.series.panel import Panel

CASES_A_PANEL = 12_000
# So many of the cases ask for the year's last part alone, as `--annual last` does.
SHARE_OF_LAST = 0.2
RIDGE = 1e-4


@dataclass
class Cases:
    """Years cut off after some part, with the logarithm of what the wanted parts then added up to."""

    reading: Reading
    outcome: Array

    @classmethod
    def of(cls, panel: Panel) -> "Cases":
        """Draw a seeded sample from a panel of one frequency."""
        whole = _whole_years(panel)
        random = np.random.default_rng(0)
        whole = whole.take(random.integers(whole.season.shape[1], size=CASES_A_PANEL))
        frequency = len(whole.season)
        to_come = np.arange(frequency)[:, None] >= random.integers(1, frequency, size=CASES_A_PANEL)
        wanted = np.where(random.random(CASES_A_PANEL) < SHARE_OF_LAST, whole.deciding("last"), to_come)
        total = whole.parts[-1].sum(axis=0, where=wanted)
        whole.parts[-1, to_come] = np.nan
        scored = whole.usable & ~whole.closed & (total > 0)
        return cls(rest_of_year.read(whole.take(scored), wanted[:, scored]), np.log(total[scored]))


def _whole_years(panel: Panel) -> Years:
    """Lay out a column for each whole year that follows another."""
    frequency = int(panel.frequency[0])
    year_ends = np.flatnonzero(panel.periods % frequency == frequency - 1)
    count = rest_of_year.EARLIER_YEARS + 1
    parts = panel.window(year_ends, count * frequency).reshape(count, frequency, -1)
    parts = parts[..., np.isfinite(parts[-2:]).all(axis=(0, 1))]
    return Years(parts, season=np.ones(parts.shape[1:], dtype=bool))


def fit(panels: Sequence[Cases]) -> Weights:
    """Fit the weights to the cases of all these panels."""
    readings = [cases.reading for cases in panels]
    first_guess = Shape(
        median=_joined([each.first_guess.median for each in readings]),
        gaps=_joined([each.first_guess.gaps for each in readings]),
    )
    centre = _joined_terms([each.terms.centre for each in readings])
    spread = _joined_terms([each.terms.spread for each in readings])
    months_ahead = _joined([each.months_ahead for each in readings])
    # Errors count in proportion to the usual error, so that smooth series and calm years have their say.
    usual = first_guess.gaps[0] * np.exp(spread["disagreement"]) * np.sqrt(months_ahead)
    importance = usual**-0.75 / np.sum(usual**0.25)
    outcome = _joined([cases.outcome for cases in panels])
    return quantile_fit.fit(
        Examples(Terms(centre, spread), months_ahead, outcome, usual, importance, first_guess), RIDGE
    )


def _joined_terms(panels: Sequence[dict[str, Array]]) -> dict[str, Array]:
    """Put each term's cases from several panels side by side."""
    joined = {}
    for name in panels[0]:
        joined[name] = _joined([terms[name] for terms in panels])
    return joined


def _joined(parts: Sequence[Array]) -> Array:
    return np.concatenate(parts, axis=-1)
