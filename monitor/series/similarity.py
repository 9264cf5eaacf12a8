"""How alike two versions of one series are, or two series that may be one."""

import math
from dataclasses import dataclass

import numpy as np

from monitor.series.arrays import Array

Cells = tuple[Array, Array]  # periods and values
# Fewer values than this can agree by chance.
ENOUGH = 4
# No revision moves most values this far, as a log ratio.
FAR = math.log(5)
APART = math.log(1.5)


@dataclass(frozen=True)
class Similarity:
    """Ratios are new over old, as logs. What holds for two thirds of the shared periods holds for the series."""

    shared: int = 0  # periods in which either has a value other than zero
    distinct: int = 0  # different values among those
    shift: float = 0  # the usual ratio
    distance: float = math.inf  # of the ratios from none
    scatter: float = math.inf  # of the ratios from the usual one
    roughness: float = 0  # how much the old series' rate varies

    @classmethod
    def of(cls, old: Cells, new: Cells) -> "Similarity":
        _, before, after = overlap(old, new)
        before, after = (values[(before != 0) | (after != 0)] for values in (before, after))
        if not len(before):
            return cls()
        ratios = log_ratios(before, after)
        usable = np.isfinite(ratios)
        shift = float(np.median(ratios[usable])) if usable.any() else 0.0
        rates = np.diff(np.log(np.abs(before[usable])))
        return cls(
            shared=len(ratios),
            distinct=len(set(before[usable].tolist())),
            shift=shift,
            distance=_two_thirds(ratios),
            scatter=_two_thirds(ratios - shift),
            roughness=float(rates.std()) if len(rates) else 0.0,
        )

    @property
    def equal(self) -> bool:
        """The same values, but for a revision that is small beside the series' own ups and downs."""
        return self.distinct >= ENOUGH and self.distance <= self._allowance

    @property
    def proportional(self) -> bool:
        return self.distinct >= ENOUGH and self.scatter <= min(self._allowance, abs(self.shift) / 10)

    @property
    def in_thousands(self) -> bool:
        """Whether the usual ratio is a thousand, a million, a thousandth or the like."""
        return is_power_of_thousand(self.shift, 0.05) and self.scatter <= 0.1

    @property
    def _allowance(self) -> float:
        return max(1e-4, min(0.02, self.roughness / 4) * (self.distinct >= 2 * ENOUGH))


def overlap(old: Cells, new: Cells) -> tuple[Array, Array, Array]:
    """The periods that both have, and the values of each."""
    periods, before, after = np.intersect1d(old[0], new[0], assume_unique=True, return_indices=True)
    return periods, old[1][before], new[1][after]


def log_ratios(before: Array, after: Array) -> Array:
    """Infinite where one is zero, or the sign changes."""
    with np.errstate(all="ignore"):
        ratios = np.log(after / before)
    return np.where(np.isfinite(ratios), ratios, np.inf)


def unrelated(before: Array, after: Array) -> bool:
    """Whether nearly all of a long, positive past has other values, with other ups and downs. No revision does that."""
    if len(before) < 2 * ENOUGH or (before <= 0).any() or np.mean(np.abs(log_ratios(before, after)) > APART) < 0.9:
        return False
    with np.errstate(all="ignore"):
        rates, new_rates = np.diff(np.log([before, after]))
        return not (np.corrcoef(rates, new_rates)[0, 1] > 0.5 or np.abs(rates - new_rates).mean() < 0.03)


def is_power_of_thousand(ratio: float, tolerance: float) -> bool:
    power = round(ratio / math.log(1000))
    return power != 0 and abs(ratio - power * math.log(1000)) <= tolerance


def _two_thirds(ratios: Array) -> float:
    return float(np.sort(np.abs(ratios))[math.ceil(2 * len(ratios) / 3) - 1])
