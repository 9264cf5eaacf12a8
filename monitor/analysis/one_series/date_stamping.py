"""Date-stamping for the GSADF test: when a series' BSADF statistic stood above its critical values."""

import math
from typing import NamedTuple

import numpy as np

from monitor.series.arrays import Array


class Exceedance(NamedTuple):
    """An unbroken run of periods in which BSADF is above its critical value."""

    start: str
    end: str
    length: int
    ongoing: bool
    peak: float  # the highest BSADF in it
    direction: str  # "up" or "down", as the level moved


def exceedances(periods: list[str], levels: Array, bsadf: Array, critical: Array) -> list[Exceedance]:
    """Find every run above the critical values, however brief. `levels` begin one period before the others."""
    above = bsadf > critical
    edges = np.flatnonzero(np.diff(above, prepend=False, append=False))
    return [
        Exceedance(
            start=periods[first],
            end=periods[stop - 1],
            length=stop - first,
            ongoing=stop == len(bsadf),
            peak=float(bsadf[first:stop].max()),
            direction="up" if levels[stop] > levels[first] else "down",
        )
        for first, stop in edges.reshape(-1, 2).tolist()
    ]


def minimum_duration(observations: int) -> int:
    """Return log T, the fewest periods in an episode. Shorter bursts are noise, by the authors' rule."""
    return round(math.log(observations))


def episodes(runs: list[Exceedance], observations: int) -> list[Exceedance]:
    """Keep the runs that lasted long enough to be episodes, and one that is still going, since it may yet last."""
    shortest = minimum_duration(observations)
    return [run for run in runs if run.length >= shortest or run.ongoing]


def direction(runs: list[Exceedance], gsadf: float) -> str | None:
    """Say which way a series exploded: as in its ongoing run, or else in the run that gave the GSADF statistic."""
    for run in reversed(runs):
        if run.ongoing or run.peak == gsadf:
            return run.direction
    return None


def describe(episode: Exceedance) -> str:
    """Put an episode's dates into words."""
    dates = f"{episode.start} to {episode.end}"
    return f"{dates} (ongoing)" if episode.ongoing else dates
