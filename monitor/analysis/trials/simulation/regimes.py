"""How the series of a simulation are drawn."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from monitor.errors import PathsurgeError
from monitor.method.fitted import simulated_series
from monitor.method.fitted.simulated_series import BURN_IN, MILD_ROOT, SIGMA, STRONG_ROOT
from monitor.series.arrays import Array

# The length of the paper's series.
LENGTH = 80
# The statistics square the levels, which beyond this would overflow.
_HIGHEST_DIGITS = 140

# It takes a generator and a length, and returns a series or two.
Maker = Callable[[np.random.Generator, int], Any]


class Size(NamedTuple):
    """How many series are drawn, how long, and with how much noise."""

    replications: int
    length: int = LENGTH
    noise: float = SIGMA
    burn_in: int = BURN_IN


@dataclass(frozen=True)
class Process:
    """An autoregression, or a pair of them. A root of None gives an I(2) series."""

    roots: tuple[float | None, ...]
    correlation: float | None = None  # of a pair's shocks
    in_separate_halves: bool = False  # whether a pair's series explode in different halves of the sample

    def draw(self, random: np.random.Generator, size: Size) -> Array:
        """Return the levels by series of the pair, replication and period."""
        first, independent = random.normal(0, size.noise, (2, size.replications, size.burn_in + size.length))
        correlation = self.correlation or 0
        shocks = first, correlation * first + np.sqrt(1 - correlation**2) * independent
        levels = np.stack([_levels(root, each, size) for root, each in zip(self.roots, shocks, strict=False)])
        if self.in_separate_halves:
            levels[0, :, size.length // 2 :] = np.nan
            levels[1, :, : size.length // 2] = np.nan
        return levels


def _levels(root: float | None, shocks: Array, size: Size) -> Array:
    if root is None:
        return simulated_series.twice_summed(shocks[:, : size.length])
    if np.log10(root) * shocks.shape[1] > _HIGHEST_DIGITS:
        raise PathsurgeError(
            f"a root of {root:g} passes every number in {shocks.shape[1]:,} periods; "
            "give a smaller --rho, --length or --burn-in"
        )
    return simulated_series.autoregression(root, shocks, size.burn_in)


@dataclass(frozen=True)
class Made:
    """Series that a user's function makes."""

    make: Maker

    def draw(self, random: np.random.Generator, size: Size) -> Array:
        """Return the levels by series of the pair, replication and period."""
        made = [self.make(random, size.length) for _ in range(size.replications)]
        try:
            levels = np.array(made, dtype=float)
        except (TypeError, ValueError):
            levels = np.empty(0)
        if levels.shape[1:] not in [(size.length,), (2, size.length)] or np.isinf(levels).any():
            raise PathsurgeError(
                f"`make` must always return {size.length} finite numbers, as many as its second argument says, "
                "or two rows of them for a pair"
            )
        return levels.reshape(size.replications, -1, size.length).swapaxes(0, 1)


Regime = Process | Made

OF_THE_PAPER = {
    "strong": Process((STRONG_ROOT,)),
    "mild": Process((MILD_ROOT,)),
    "unit_root": Process((1.0,)),
    "i2": Process((None,)),
    "pair_strong": Process((STRONG_ROOT, STRONG_ROOT), 0.8),
    "pair_mild": Process((STRONG_ROOT, MILD_ROOT), 0.8),
    "pair_independent": Process((STRONG_ROOT, STRONG_ROOT), 0.0, in_separate_halves=True),
    "pair_i2": Process((None, None), 0.0),
}
