"""How alike two versions of one series are, or two series that may be one. Ratios are new over old, as logs."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from monitor.series.arrays import Array

Cells = tuple[Array, Array]  # one series' periods and values
# Fewer values than this can agree by chance.
ENOUGH = 4
# With so many values, a series' ups and downs can be measured.
_LONG = 2 * ENOUGH
# No revision moves most values this far.
FAR = math.log(5)

# Values this close differ only by rounding.
_ROUNDING = 1e-4
# A small revision is within this ratio, and within this share of the series' roughness.
_SMALL_REVISION = 0.02
_SHARE_OF_ROUGHNESS = 1 / 4
# A change of scale must be so many times the scatter around it, or it may be a part of that scatter.
_SHIFT_OVER_SCATTER = 10

_THOUSAND = math.log(1000)
# A change of unit may come with a revision, which moves the usual ratio and scatters the others by up to so much.
_UNIT_SHIFT_TOLERANCE = 0.05
_UNIT_SCATTER = 0.1

# Two series have other values if this share of them are further apart than this ratio.
_NEARLY_ALL = 0.9
_APART = math.log(1.5)
# They have the same ups and downs if their log rates correlate above this, or differ by less than this on average.
_RELATED_CORRELATION = 0.5
_RELATED_RATE_GAP = 0.03


@dataclass(frozen=True)
class Similarity:
    """A comparison of two series. What holds for two thirds of the shared periods holds for the series."""

    shared: int = 0  # periods in which either has a value other than zero
    distinct: int = 0  # different values among those
    shift: float = 0  # the usual ratio
    distance: float = math.inf  # how far the ratios are from no change
    scatter: float = math.inf  # how far the ratios are from the usual one
    roughness: float = 0  # how much the old series' rate varies

    @classmethod
    def of(cls, old: Cells, new: Cells) -> "Similarity":
        """Compare two series over the periods that both have."""
        shared = overlap(old, new)
        informative = (shared.before != 0) | (shared.after != 0)
        if not informative.any():
            return cls()
        before = shared.before[informative]
        ratios = log_ratios(before, shared.after[informative])
        usable = np.isfinite(ratios)
        shift = float(np.median(ratios[usable])) if usable.any() else 0.0
        rates = np.diff(np.log(np.abs(before[usable])))
        return cls(
            shared=len(ratios),
            distinct=len(set(before[usable].tolist())),
            shift=shift,
            distance=_bound_on_two_thirds(ratios),
            scatter=_bound_on_two_thirds(ratios - shift),
            roughness=float(rates.std()) if len(rates) else 0.0,
        )

    @property
    def equal(self) -> bool:
        """Whether the values are the same, but for a revision that is small beside the series' ups and downs."""
        return self.distinct >= ENOUGH and self.distance <= self._allowance

    @property
    def proportional(self) -> bool:
        """Whether the new values are the old ones on another scale."""
        return self.distinct >= ENOUGH and self.scatter <= min(self._allowance, abs(self.shift) / _SHIFT_OVER_SCATTER)

    @property
    def in_thousands(self) -> bool:
        """Whether the usual ratio is a thousand, a million, a thousandth or the like."""
        return is_power_of_thousand(self.shift, _UNIT_SHIFT_TOLERANCE) and self.scatter <= _UNIT_SCATTER

    @property
    def _allowance(self) -> float:
        """The largest ratio that counts as no difference."""
        if self.distinct < _LONG:
            return _ROUNDING
        small_revision = min(_SMALL_REVISION, self.roughness * _SHARE_OF_ROUGHNESS)
        return max(_ROUNDING, small_revision)


class Overlap(NamedTuple):
    """The periods that two series both have, and the values of each in them."""

    periods: Array
    before: Array
    after: Array


def overlap(old: Cells, new: Cells) -> Overlap:
    """Return the periods that both series have, with the old and the new values in them."""
    old_periods, old_values = old
    new_periods, new_values = new
    periods, in_old, in_new = np.intersect1d(old_periods, new_periods, assume_unique=True, return_indices=True)
    return Overlap(periods, old_values[in_old], new_values[in_new])


def log_ratios(before: Array, after: Array) -> Array:
    """Return the log of each new value over the old one. It is infinite where either is zero, or the sign changes."""
    with np.errstate(all="ignore"):
        ratios = np.log(after / before)
    return np.where(np.isfinite(ratios), ratios, np.inf)


def unrelated(before: Array, after: Array) -> bool:
    """Say whether nearly all of a long, positive past has other values, and other ups and downs.

    No revision does that.
    """
    if len(before) < _LONG or (before <= 0).any():
        return False
    share_apart = np.mean(np.abs(log_ratios(before, after)) > _APART)
    if share_apart < _NEARLY_ALL:
        return False
    with np.errstate(all="ignore"):
        old_rates, new_rates = np.diff(np.log([before, after]))
        correlated = np.corrcoef(old_rates, new_rates)[0, 1] > _RELATED_CORRELATION
        parallel = np.abs(old_rates - new_rates).mean() < _RELATED_RATE_GAP
    return not (correlated or parallel)


def is_power_of_thousand(ratio: float, tolerance: float) -> bool:
    """Say whether a log ratio is within `tolerance` of a thousand, a million, a thousandth or the like."""
    power = round(ratio / _THOUSAND)
    return power != 0 and abs(ratio - power * _THOUSAND) <= tolerance


def _bound_on_two_thirds(ratios: Array) -> float:
    """Return the least size that two thirds of the ratios do not exceed."""
    two_thirds = math.ceil(2 * len(ratios) / 3)
    return float(np.sort(np.abs(ratios))[two_thirds - 1])
