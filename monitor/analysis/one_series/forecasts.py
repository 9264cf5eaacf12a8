"""Forecasts as tables and sentences: where each series is heading, and when it reaches a capacity."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from monitor.analysis.study import Study
from monitor.errors import PathsurgeError
from monitor.method.fitted.forecasts import forecast
from monitor.method.fitted.forecasts.forecast import FEWEST, LONGEST, QUANTILES, RISE_YEARS
from monitor.results import frames
from monitor.series.arrays import Array
from monitor.series.periods import ANNUAL
from monitor.wording.sentences import forecast_sentence


class Reach(NamedTuple):
    """For each series, the chance of having reached its capacity: a row for each of the next ten years."""

    chances: Array
    median_years: Array  # until the chance is even: 0 if it is reached already, NaN if not within the ten

    @classmethod
    def of(cls, values: Array, capacity: Array | float) -> "Reach":
        chances = forecast.chance_of_reaching(values, capacity / values[-1], LONGEST)
        years = np.where(chances[-1] >= 0.5, (chances >= 0.5).argmax(axis=0) + 1, np.nan)
        return cls(chances, np.where(values[-1] >= capacity, 0, years))


@np.errstate(over="ignore")
def quantiles(values: Array, horizon: int) -> Array:
    """Levels by quantile, year ahead and series, from the latest values."""
    return np.asarray(values[-1] * np.exp(forecast.growth(values, range(1, horizon + 1))))


def latest_values(study: Study) -> Array:
    """A column for each series, of the years that a forecast rests on."""
    panel = study.years
    if (filled := panel.counts > 0).all():
        return panel.unbroken(panel.offsets[1:] - 1, forecast.HISTORY)
    values = np.full((forecast.HISTORY, len(panel)), np.nan)
    values[:, filled] = panel.unbroken(panel.offsets[1:][filled] - 1, forecast.HISTORY)
    return values


def sentences(values: Array, last_years: Array) -> list[str | None]:
    """Each series' forecast in words, where it has one."""
    low, _, median, _, high = quantiles(values, RISE_YEARS)[:, -1].tolist()
    figures = zip(last_years.tolist(), low, median, high, forecast.chance_of_rise(values).tolist(), strict=True)
    return [None if math.isnan(own[0]) else forecast_sentence(year + RISE_YEARS, *own) for year, *own in figures]


def table(studies: Sequence[Study], horizon: int = 5, capacity: float | None = None) -> pd.DataFrame:
    if horizon not in range(1, LONGEST + 1):
        raise PathsurgeError(f"the horizon must be a whole number of years from 1 to {LONGEST}, not {horizon}")
    if capacity is not None and not 0 < capacity < math.inf:
        raise PathsurgeError(f"a capacity must be a positive number, in the series' own unit, not {capacity}")
    tables = [_of_study(study, int(horizon), capacity) for study in studies]
    notes = [note for frame in tables for note in frame.attrs.pop("notes")]
    return frames.with_notes(tables[0] if len(tables) == 1 else pd.concat(tables, ignore_index=True), notes)


def _of_study(study: Study, horizon: int, capacity: float | None) -> pd.DataFrame:
    values = latest_values(study)
    possible = forecast.possible(values)
    notes = [*study.notes, *_too_short(study.years.names[~possible], np.isfinite(values[:, ~possible]).sum(axis=0))]
    notes += ["forecasts are made in years, whatever the --frequency"] * bool((study.panel.frequency != ANNUAL).any())
    values, last, rows = values[:, possible], study.years.last[possible], np.arange(possible.sum()).repeat(horizon)
    frame = pd.DataFrame(
        {
            "series": pd.Series(study.years.names[possible], dtype="str").array.take(rows),
            "period": np.add.outer(last, np.arange(1, horizon + 1)).ravel(),
            **{name: own.T.ravel() for name, own in zip(QUANTILES, quantiles(values, horizon), strict=True)},
        },
        copy=False,
    )
    if capacity is not None:
        reach = Reach.of(values, capacity)
        year = pd.array((last + reach.median_years)[rows], dtype="Int64")
        frame = frame.assign(capacity=capacity, chance=reach.chances[:horizon].T.ravel(), median_year=year)
    return frames.with_notes(frame.assign(dataset=study.dataset) if study.dataset else frame, notes)


def _too_short(names: Array, counts: Array) -> list[str]:
    examples = ", ".join(f"'{name}' has {count}" for name, count in zip(names[:3], counts, strict=False))
    return [
        f"{len(names):,} series too short to forecast: that needs {FEWEST} observations, positive and in a row to "
        f"the latest year ({examples})"
    ] * (len(names) > 0)
