"""Price indices: telling them from rates of inflation, and chaining such rates into one."""

import numpy as np

from monitor.series.arrays import Array, run_starts
from monitor.series.panel import Panel

# With fewer yearly changes than this, a series' shape says nothing about what it is.
FEWEST_CHANGES = 3
# A price index moves by less than this share in most years, unless it rises in nearly all. Rates move by more.
CALM_CHANGE = 0.1
# An index falls in fewer than this share of its years, or falls calmly. Rates fall in about half.
FREQUENT_FALLS = 0.25
# An index is near 100 or 1 in its base year. Inflation is seldom above the first of these for long.
LEAST_INDEX, AROUND_ONE = 30, (0.8, 1.25)
# An index with a base of 1 is known by rising in at least this share of many years.
STEADY_RISES, MANY_CHANGES = 0.9, 8
# A panel is judged by an evenly spaced sample of so many series.
_SAMPLE = 200
# Prices cannot fall by this many percent, or more.
_TOTAL_FALL = -100


def look_like_rates(years: Panel) -> bool:
    """Say whether most of these yearly series look like rates of inflation."""
    return _most([_is_rates(values) for values in _sample(years)])


def look_like_indices(years: Panel) -> bool:
    """Say whether most of these yearly series look like price indices."""
    return _most([_is_index(values) for values in _sample(years)])


def _sample(years: Panel) -> list[Array]:
    rows = np.flatnonzero(years.counts > FEWEST_CHANGES)
    return [years.one(row)[1] for row in rows[:: len(rows) // _SAMPLE + 1]]


def _most(verdicts: list[bool]) -> bool:
    return 2 * sum(verdicts) > len(verdicts)


def _is_rates(values: Array) -> bool:
    if (values < 0).any():
        return True
    if _is_index(values):
        return False
    changes = np.diff(np.log(values[values > 0]))
    if len(changes) < FEWEST_CHANGES:
        return True
    erratic = (changes < 0).mean() >= FREQUENT_FALLS and np.median(np.abs(changes)) > CALM_CHANGE
    has_base_of_one = ((values > AROUND_ONE[0]) & (values < AROUND_ONE[1])).any()
    small = values.max() < LEAST_INDEX and not has_base_of_one and (changes > 0).mean() < STEADY_RISES
    # Oil's price is erratic too, but an index of it is not small.
    return bool(small or (erratic and np.median(values) < LEAST_INDEX))


def _is_index(values: Array) -> bool:
    if (values <= 0).any():
        return False
    changes = np.diff(np.log(values))
    calm = np.median(np.abs(changes)) < CALM_CHANGE
    rising = (changes > 0).mean() >= STEADY_RISES
    if values[-1] >= LEAST_INDEX:
        return bool(calm or rising)
    return bool(calm and rising and len(changes) >= MANY_CHANGES)


def chained(rates: Panel, base_year: int) -> Panel:
    """Chain yearly rates, in percent, into an index that begins at 1 in the year before the first.

    No level is known across a missing rate, so each series keeps only its unbroken run of years nearest the base year.
    """
    rates = _nearest_run(rates.where(rates.values > _TOTAL_FALL), base_year)
    # A row for each series, with its first level and then its yearly factors.
    counts = np.where(rates.counts > 0, rates.counts + 1, 0)
    ages = np.arange(counts.max(initial=1))
    has_level = ages < counts[:, None]
    factors = np.ones(has_level.shape)
    factors[has_level & (ages > 0)] = 1 + rates.values / 100
    levels = np.cumprod(factors, axis=1)
    years = (rates.first[:, None] - 1 + ages).astype(np.int32)
    return Panel(rates.series, np.append(0, np.cumsum(counts)), years[has_level], levels[has_level])


def _nearest_run(rates: Panel, year: int) -> Panel:
    """Keep, of each series, the unbroken run of years that holds this year or lies nearest to it."""
    if (rates.last - rates.first < np.maximum(rates.counts, 1)).all():
        return rates  # there is no gap
    rows = rates.rows
    # In an unbroken run of years, each year lies the same distance from its position.
    run = np.cumsum(run_starts(rows, rates.periods - np.arange(len(rows))))
    # A rate links its year to the one before, so it stands halfway between them.
    distance = np.abs(rates.periods - 0.5 - year)
    filled = rates.counts > 0
    least_distance = np.zeros(len(rates))
    least_distance[filled] = np.minimum.reduceat(distance, rates.offsets[:-1][filled])
    is_nearest = distance == least_distance[rows]
    nearest_run = np.zeros(len(rates), dtype=run.dtype)
    nearest_run[rows[is_nearest]] = run[is_nearest]
    return rates.where(run == nearest_run[rows])
