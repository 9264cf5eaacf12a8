"""How alike two versions of one series are, or two series that may be one.

A *ratio* here is the log of a new value over the old one. Many pairs are measured at once, and each is then judged by
itself.
"""

import math
from typing import NamedTuple

import numpy as np

from monitor.series.arrays import Array, known_median
from monitor.series.panel import Observations, Panel

# Fewer values than this can agree by chance.
ENOUGH = 4
# With so many values, a series' ups and downs can be measured.
LONG = 8
# Only the latest shared periods are compared, so that two centuries of estimates cannot outvote the present.
COMPARED_PERIODS = 30
# A value weighs half as much as one of its size that is so many periods newer.
HALF_LIFE = 10

# Values this close differ only by rounding.
ROUNDING = 1e-4
# A small revision is within this ratio, and within this share of the series' roughness.
SMALL_REVISION = 0.02
SHARE_OF_ROUGHNESS = 1 / 4
# A change of scale must be so many times the scatter around it, or it may be a part of that scatter.
SHIFT_OVER_SCATTER = 10

_THOUSAND = math.log(1000)
# A change of unit may come with a revision, which moves the usual ratio and scatters the others by up to so much.
UNIT_TOLERANCE = 0.05
UNIT_SCATTER = 0.1


class Similarity(NamedTuple):
    """A comparison of two series. What holds for two thirds of the shared periods holds for the series."""

    shared: int  # compared periods in which either has a value other than zero
    distinct: int  # different old values among those
    shift: float  # the usual ratio
    weighted_shift: float  # the same, where large and recent values count for more; infinite if those have none
    distance: float  # how far the ratios are from no change
    scatter: float  # how far the ratios are from the usual one
    roughness: float  # how much the old series' rate varies

    @property
    def equal(self) -> bool:
        """Whether the values are the same, but for a revision that is small beside the series' ups and downs."""
        return self.distinct >= ENOUGH and self.distance <= self._allowance

    @property
    def proportional(self) -> bool:
        """Whether the new values are the old ones on another scale."""
        return self.distinct >= ENOUGH and self.scatter <= min(self._allowance, abs(self.shift) / SHIFT_OVER_SCATTER)

    @property
    def in_thousands(self) -> bool:
        """Whether the usual ratio is a thousand, a million, a thousandth or the like."""
        return is_power_of_thousand(self.shift, UNIT_TOLERANCE) and self.scatter <= UNIT_SCATTER

    @property
    def alike(self) -> bool:
        """Whether the values are the same, on one scale or another."""
        return self.equal or self.proportional or self.in_thousands

    @property
    def _allowance(self) -> float:
        """The largest ratio that counts as no difference."""
        if self.distinct < LONG:
            return ROUNDING
        return max(ROUNDING, min(SMALL_REVISION, self.roughness * SHARE_OF_ROUGHNESS))


def compare(old: Panel, new: Panel) -> list[Similarity]:
    """Compare each series of `old` with the one in the same row of `new`."""
    before, after = _shared_values(old, new)
    is_shared = ~np.isnan(before)
    ratios = np.where(is_shared, log_ratios(before, after), np.nan)
    has_ratio = np.isfinite(ratios)
    shift = np.nan_to_num(known_median(np.where(has_ratio, ratios, np.nan)))
    comparable = np.where(has_ratio, before, np.nan)
    columns = (
        is_shared.sum(axis=0),
        _count_distinct(comparable),
        shift,
        _weighted_median(ratios, _weights(before, after)),
        _bound_on_two_thirds(ratios),
        _bound_on_two_thirds(ratios - shift),
        _roughness(comparable),
    )
    return list(map(Similarity, *(column.tolist() for column in columns)))


def _shared_values(old: Panel, new: Panel) -> tuple[Array, Array]:
    """Return a column for each pair with its latest shared values, old and new. Above them it is NaN."""
    rows = new.rows
    old_values = old.values_at(rows, new.periods)
    is_telling = ~np.isnan(old_values) & ((old_values != 0) | (new.values != 0))
    positions = np.flatnonzero(is_telling)
    ends = np.searchsorted(positions, new.offsets[1:])
    age = ends[rows[positions]] - 1 - np.arange(len(positions))
    is_recent = age < COMPARED_PERIODS
    positions = positions[is_recent]
    cells = (COMPARED_PERIODS - 1 - age[is_recent], rows[positions])

    before = np.full((COMPARED_PERIODS, len(new)), np.nan)
    after = before.copy()
    before[cells] = old_values[positions]
    after[cells] = new.values[positions]
    return before, after


def _count_distinct(matrix: Array) -> Array:
    rises: Array = (np.diff(np.sort(matrix, axis=0), axis=0) > 0).sum(axis=0)
    return np.where(np.isnan(matrix).all(axis=0), 0, rises + 1)


def _weights(before: Array, after: Array) -> Array:
    """Weigh each period by its share of the series' size, before and after, and by how recent it is."""
    sizes = np.nan_to_num(np.abs([before, after]))
    totals = sizes.sum(axis=1, keepdims=True)
    shares = sizes / np.where(totals > 0, totals, 1)
    recency = 0.5 ** (np.arange(COMPARED_PERIODS)[::-1] / HALF_LIFE)
    return np.asarray(shares.sum(axis=0) * recency[:, None])


def _weighted_median(ratios: Array, weights: Array) -> Array:
    order = np.argsort(ratios, axis=0)
    running_weight = np.take_along_axis(weights, order, axis=0).cumsum(axis=0)
    middle = (running_weight >= running_weight[-1] / 2).argmax(axis=0)
    columns = np.arange(ratios.shape[1])
    medians = ratios[order[middle, columns], columns]
    return np.where(np.isnan(medians), 0, medians)


def _bound_on_two_thirds(ratios: Array) -> Array:
    """Return the least size that two thirds of each column's ratios do not exceed, or infinity if it has none."""
    count = (~np.isnan(ratios)).sum(axis=0)
    two_thirds = np.ceil(2 * count / 3).astype(int)
    bounds = np.sort(np.abs(ratios), axis=0)[two_thirds - 1, np.arange(ratios.shape[1])]
    return np.where(count > 0, bounds, np.inf)


def _roughness(values: Array) -> Array:
    """Return the standard deviation of each column's log rates, or zero if it has none."""
    rates = np.diff(np.log(np.abs(values)), axis=0)
    count = np.maximum((~np.isnan(rates)).sum(axis=0), 1)
    deviations = rates - np.nansum(rates, axis=0) / count
    return np.asarray(np.sqrt(np.nansum(deviations**2, axis=0) / count))


class Overlap(NamedTuple):
    """The periods that two series both have, and the values of each in them."""

    periods: Array
    before: Array
    after: Array


def overlap(old: Observations, new: Observations) -> Overlap:
    """Return the periods that both series have, with the old and the new values in them."""
    periods, in_old, in_new = np.intersect1d(old.periods, new.periods, assume_unique=True, return_indices=True)
    return Overlap(periods, old.values[in_old], new.values[in_new])


def log_ratios(before: Array, after: Array) -> Array:
    """Return the log of each new value over the old one. It is infinite where either is zero, or the sign changes."""
    with np.errstate(all="ignore"):
        ratios = np.log(after / before)
    return np.where(np.isfinite(ratios), ratios, np.inf)


def is_power_of_thousand(ratio: float, tolerance: float) -> bool:
    """Say whether a ratio is within `tolerance` of a thousand, a million, a thousandth or the like."""
    power = round(ratio / _THOUSAND)
    return power != 0 and abs(ratio - power * _THOUSAND) <= tolerance
