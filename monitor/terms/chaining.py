"""Chaining rates of change into an index."""

from dataclasses import replace

import numpy as np

from monitor.describing.stated import Stated
from monitor.method.settings import Settings
from monitor.method.steps import to_steps
from monitor.series.arrays import Array, run_starts
from monitor.series.measure import Kind, Measure, Over
from monitor.series.panel import Panel, of_measures
from monitor.series.periods import ANNUAL, DAILY, LAST_YEAR

FIRST_LEVEL = 100
# Nothing can fall by this many percent, or more.
_TOTAL_FALL = -100


def as_stated(panel: Panel, stated: Stated) -> Panel:
    """Return the series with the records that a user has stated, and their rates chained if that is asked for."""
    panel = stated.applied(panel)
    return as_indices(panel) if stated.chain else panel


def as_indices(panel: Panel, near_year: int = LAST_YEAR, year_start: int = 1) -> Panel:
    """Chain each rate of change into an index that begins at 100 in the period before its first. The rest stay.

    No level is known across a missing rate, so each series keeps only its unbroken run that is nearest to this year.
    """
    are_rates = panel.are_rates
    if not are_rates.any():
        return panel
    rates = _on_the_period_before(panel.take(are_rates), year_start)
    indices = _chained(_nearest_run(rates.where(rates.values > _TOTAL_FALL), near_year))
    indices = indices.redescribed(measure=[_of_index(measure) for measure in rates.series["measure"]])
    original_rows = np.concatenate([np.flatnonzero(are_rates), np.flatnonzero(~are_rates)])
    return Panel.join([indices, panel.take(~are_rates)]).take(np.argsort(original_rows))


def _of_index(rate: Measure) -> Measure:
    why = "it is chained from rates of change"
    return Measure(Kind.LEVEL, why, is_chained=True, unit="index", what=rate.what, sheet=rate.sheet)


def _on_the_period_before(rates: Panel, year_start: int) -> Panel:
    """Put rates into percent on the period before. Months that are each set against an earlier year become years."""
    rows = rates.rows
    percent = rates.values - of_measures(rates.series, lambda measure: measure.unchanged, float)[rows]
    is_annualised = of_measures(rates.series, lambda measure: measure.over is Over.ANNUALISED)[rows]
    with np.errstate(invalid="ignore"):
        a_period = 100 * ((1 + percent / 100) ** (1 / rates.frequency[rows]) - 1)
    rates = replace(rates, values=np.where(is_annualised, a_period, percent))

    stays = of_measures(rates.series, lambda measure: measure.over in (Over.PERIOD, Over.ANNUALISED))
    stays &= rates.frequency != DAILY
    # A mean of rates stands without a month, as that of any level does.
    as_levels = [replace(measure, kind=Kind.LEVEL) for measure in rates.series["measure"]]
    stepped = to_steps(
        rates.redescribed(measure=as_levels, frequency=np.where(stays, ANNUAL, rates.frequency)),
        Settings(year_start=year_start),
    )
    return replace(stepped.panel, series=rates.redescribed(frequency=np.where(stays, rates.frequency, ANNUAL)).series)


def _chained(rates: Panel) -> Panel:
    # A row for each series, with its first level and then its factors.
    counts = np.where(rates.counts > 0, rates.counts + 1, 0)
    ages = np.arange(counts.max(initial=1))
    has_level = ages < counts[:, None]
    factors = np.ones(has_level.shape)
    factors[has_level & (ages > 0)] = 1 + rates.values / 100
    levels = FIRST_LEVEL * np.cumprod(factors, axis=1)
    periods = (rates.first[:, None] - 1 + ages).astype(np.int32)
    return Panel(rates.series, np.append(0, np.cumsum(counts)), periods[has_level], levels[has_level])


def _nearest_run(rates: Panel, year: int) -> Panel:
    """Keep, of each series, the unbroken run of periods that holds this year or lies nearest to it."""
    if (rates.last - rates.first < np.maximum(rates.counts, 1)).all():
        return rates  # there is no gap
    rows = rates.rows
    # In an unbroken run, each period lies the same distance from its position.
    run = np.cumsum(run_starts(rows, rates.periods - np.arange(len(rows))))
    # A rate links its period to the one before, so it stands where its period begins.
    distance: Array = np.abs(rates.periods / rates.frequency[rows] - (year + 0.5))
    filled = rates.counts > 0
    least_distance = np.zeros(len(rates))
    least_distance[filled] = np.minimum.reduceat(distance, rates.offsets[:-1][filled])
    is_nearest = distance == least_distance[rows]
    nearest_run = np.zeros(len(rates), dtype=run.dtype)
    nearest_run[rows[is_nearest]] = run[is_nearest]
    return rates.where(run == nearest_run[rows])
