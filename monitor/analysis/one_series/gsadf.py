"""The generalised sup ADF (GSADF) test of Phillips, Shi and Yu, the field's standard test for explosiveness."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from monitor.analysis.one_series import date_stamping, unit_root
from monitor.analysis.one_series.date_stamping import Exceedance
from monitor.analysis.one_series.gsadf_specification import FEWEST_OBSERVATIONS, Test
from monitor.analysis.one_series.unit_root import BSADF, FORWARD_ADF
from monitor.analysis.study import Study
from monitor.errors import PathsurgeError
from monitor.results import frames
from monitor.results.rows import Row, Table
from monitor.series.arrays import Array, run_starts
from monitor.series.panel import Panel
from monitor.series.periods import label

__all__ = ["Result", "Test", "gsadf", "opinions"]

CONFIDENCE_LEVELS = (90, 95, 99)

COLUMNS = {
    "summary": (
        "series",
        "start",
        "end",
        "observations",
        "gsadf",
        *(f"critical_{level}" for level in CONFIDENCE_LEVELS),
        "p_value",
        "explosive",
        "ongoing",
        "episodes",
        "window",
        "lag",
        "why",
        "direction",
        "sadf",
        "sadf_critical_95",
        "sadf_p_value",
    ),
    "episodes": ("series", "start", "end", "status", "peak", "series_explosive", "direction"),
    "sequence": ("series", "period", "bsadf", "critical_95"),
}


@dataclass
class Result:
    """The test's result for one series, as its rows of each table."""

    summary: Row
    episodes: list[Row] = field(default_factory=list)
    sequence: list[Row] = field(default_factory=list)


class _Sample(NamedTuple):
    """The part of one series that is tested, and the regression that it is tested with."""

    name: str
    periods: list[str]
    levels: Array
    has_gaps: bool  # whether some of the series' observations were left out
    window: int
    lag: int

    @property
    def observations_needed(self) -> int:
        return max(self.window + self.lag + 2, FEWEST_OBSERVATIONS)

    @property
    def burn_in(self) -> int:
        """Count the observations that come before the first statistic."""
        return self.window + self.lag


class _NullDistribution(NamedTuple):
    """The test's statistics on simulated random walks."""

    gsadf: Array  # of each replication
    sadf: Array
    bsadf_critical: Array  # the 95% critical value at each observation

    @classmethod
    def of(cls, sample: _Sample, test: Test) -> "_NullDistribution":
        """Simulate the distribution that this sample is judged against."""
        sequences = test.null_sequences(sample.levels, sample.lag)[:, sample.burn_in :]
        with np.errstate(invalid="ignore"):
            gsadf, sadf = np.fmax.reduce(sequences, axis=1)
            return cls(gsadf, sadf, np.percentile(sequences[BSADF], 95, axis=1))


def gsadf(study: Study, show: str, test: Test) -> pd.DataFrame:
    """Test every series, and return the table that `show` names: summary, episodes or sequence."""
    if show not in COLUMNS:
        raise PathsurgeError(f"show must be one of {', '.join(COLUMNS)}, not '{show}'")
    results = opinions(study, test)
    if show != "summary":
        rows = [row for result in results for row in getattr(result, show)]
        return frames.to_frame(Table(COLUMNS[show], rows, study.notes))

    frame = frames.to_frame(Table(COLUMNS[show], [result.summary for result in results], study.notes))
    # A series that is too short has no verdict, and then these columns need pandas' nullable type.
    for name in ("explosive", "ongoing"):
        if frame[name].dtype != bool:
            frame[name] = frame[name].astype("boolean")
    return frame


def opinions(study: Study, test: Test) -> list[Result]:
    """Test each series, and return the results in the panel's order.

    A series with gaps is tested on its longest unbroken stretch, the latest if several are as long.
    """
    samples = [_sample(study.panel, row, test) for row in range(len(study.panel))]
    results = {}
    # For speed, samples with the same length, window and lag are tested as one matrix.
    batches = defaultdict(list)
    for row, sample in enumerate(samples):
        if len(sample.levels) < sample.observations_needed:
            results[row] = _too_short(sample, test)
        else:
            batches[len(sample.levels), sample.window, sample.lag].append(row)

    for rows in batches.values():
        sequences = _adf_sequences([samples[row] for row in rows])
        null = None
        for column, row in enumerate(rows):
            # A batch shares one simulated null, but each series has its own wild bootstrap.
            if null is None or test.critical == "wild":
                null = _NullDistribution.of(samples[row], test)
            results[row] = _judge(samples[row], sequences[..., column], null)
    return [results[row] for row in range(len(samples))]


def _sample(panel: Panel, row: int, test: Test) -> _Sample:
    """Prepare one series for the test, and choose its lag and minimum window."""
    periods, values = panel.one(row)
    if test.log:
        positive = values > 0
        periods = periods[positive]
        values = np.log(values[positive])
    periods, values = _longest_stretch(periods, values)
    levels = values / (np.abs(values).max(initial=0) or 1)
    frequency = int(panel.frequency[row])
    lag = test.lag_for(levels)
    return _Sample(
        name=panel.names[row],
        periods=[label(period, frequency) for period in periods.tolist()],
        levels=levels,
        has_gaps=len(levels) < panel.offsets[row + 1] - panel.offsets[row],
        window=test.window_for(len(levels), lag),
        lag=lag,
    )


def _longest_stretch(periods: Array, values: Array) -> tuple[Array, Array]:
    """Return the periods and values of the longest stretch without a gap, the latest if several are as long."""
    if not len(periods):
        return periods, values
    # Along an unbroken stretch, a period less its position is constant.
    stretch = np.cumsum(run_starts(periods - np.arange(len(periods))))
    lengths_from_latest = np.bincount(stretch)[::-1]
    in_longest = stretch == stretch[-1] - lengths_from_latest.argmax()
    return periods[in_longest], values[in_longest]


def _adf_sequences(batch: list[_Sample]) -> Array:
    """Return `unit_root.sequences` after the burn-in, for samples that have the same length, window and lag."""
    first = batch[0]
    levels = np.array([sample.levels for sample in batch]).T
    sequences = unit_root.sequences_in_blocks(levels, first.window, first.lag, "Testing")
    # The lags alone fit exact growth and leave it no statistic, so such a series is tested again without them.
    undefined = np.isnan(sequences[BSADF]).all(axis=0)
    if first.lag and undefined.any():
        sequences[..., undefined] = unit_root.sequences(levels[:, undefined], window=first.burn_in, lag=0)
    return sequences[:, first.burn_in :]


def _blank_summary(sample: _Sample) -> Row:
    """Return a summary that describes the sample, with None for everything that the test finds."""
    summary: Row = dict.fromkeys(COLUMNS["summary"])
    summary.update(series=sample.name, observations=len(sample.levels), window=sample.window, lag=sample.lag)
    if sample.periods:
        summary.update(start=sample.periods[0], end=sample.periods[-1])
    return summary


def _too_short(sample: _Sample, test: Test) -> Result:
    """Return the result of a series that cannot be tested."""
    noun = "positive observations" if test.log else "observations"
    why = f"too short to test: has {len(sample.levels)} {noun} in a row, needs {sample.observations_needed}"
    return Result(_blank_summary(sample) | {"why": why})


@np.errstate(invalid="ignore")
def _judge(sample: _Sample, sequences: Array, null: _NullDistribution) -> Result:
    """Set one series' ADF sequences against the null distribution."""
    bsadf = sequences[BSADF]
    periods = sample.periods[sample.burn_in :]
    summary = _blank_summary(sample)
    critical_values = np.percentile(null.gsadf, CONFIDENCE_LEVELS).tolist()
    for level, critical in zip(CONFIDENCE_LEVELS, critical_values, strict=True):
        summary[f"critical_{level}"] = critical

    episodes = []
    if (bsadf > -np.inf).any():
        runs = date_stamping.exceedances(periods, sample.levels[sample.burn_in - 1 :], bsadf, null.bsadf_critical)
        episodes = date_stamping.episodes(runs, len(sample.levels))
        statistic = float(np.nanmax(bsadf))
        summary.update(gsadf=statistic, p_value=_p_value(statistic, null.gsadf))
        summary.update(_verdict_cells(summary, runs, episodes))
        summary.update(_sadf_cells(sequences[FORWARD_ADF], null))
    else:
        why = "undefined: the series is constant, or a straight line, or moves only in a few steps"
        summary.update(explosive=False, ongoing=False, why=why)
    if sample.has_gaps:
        summary["why"] += "; it has gaps, so only its longest unbroken stretch was tested"

    sequence_rows = [
        {"series": sample.name, "period": period, "bsadf": value, "critical_95": critical}
        for period, value, critical in zip(periods, bsadf.tolist(), null.bsadf_critical.tolist(), strict=True)
    ]
    return Result(summary, [_episode_row(summary, episode) for episode in episodes], sequence_rows)


def _verdict_cells(summary: Row, runs: list[Exceedance], episodes: list[Exceedance]) -> Row:
    """Say whether the summary's statistic shows an explosive series, and if so when and which way it exploded."""
    statistic = summary["gsadf"]
    explosive = statistic > summary["critical_95"]
    if not explosive:
        return {"explosive": False, "ongoing": False, "why": "not explosive at the 5% level"}

    direction = date_stamping.direction(runs, statistic)
    why = "explosive at the 5% level"
    if direction == "down":
        why += ", as a fall"
    if direction == "up" and statistic == math.inf:
        why += "; exact geometric growth, so the statistic is infinite"
    if not episodes:
        shortest = date_stamping.minimum_duration(summary["observations"])
        why += f"; too brief to be dated, at under {shortest} periods"
    return {
        "explosive": True,
        "ongoing": any(run.ongoing for run in runs),
        "episodes": "; ".join(map(date_stamping.describe, episodes)) or None,
        "why": why,
        "direction": direction,
    }


def _sadf_cells(forward_adf: Array, null: _NullDistribution) -> Row:
    """Return the summary's cells for the sup ADF test, whose windows all start at the beginning, if it is defined."""
    sadf = float(np.fmax.reduce(forward_adf))
    if math.isnan(sadf) or sadf == -math.inf:
        return {}
    return {
        "sadf": sadf,
        "sadf_critical_95": float(np.percentile(null.sadf, 95)),
        "sadf_p_value": _p_value(sadf, null.sadf),
    }


def _episode_row(summary: Row, episode: Exceedance) -> Row:
    return {
        "series": summary["series"],
        "start": episode.start,
        "end": episode.end,
        "status": "ongoing" if episode.ongoing else "ended",
        "peak": episode.peak,
        "series_explosive": summary["explosive"],
        "direction": episode.direction,
    }


def _p_value(statistic: float, null: Array) -> float:
    """Return the share of replications, counting the series itself as one, whose statistic is at least this."""
    return float((1 + (null >= statistic).sum()) / (1 + len(null)))
