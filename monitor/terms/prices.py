"""Telling price indices from rates of inflation by their values, where no words say which they are."""

import numpy as np

from monitor.series.arrays import Array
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
