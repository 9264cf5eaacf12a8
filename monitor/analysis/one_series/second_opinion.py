"""The field's standard test for explosiveness, as a second opinion on each series."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from monitor.analysis.one_series import unit_root
from monitor.analysis.study import Study
from monitor.errors import PathsurgeError
from monitor.results import frames
from monitor.results.rows import Row, Table
from monitor.series.arrays import Array, run_starts
from monitor.series.periods import label

LEVELS = (90, 95, 99)
FEWEST_OBSERVATIONS = 10
COLUMNS = {
    "summary": (
        "series",
        "start",
        "end",
        "observations",
        "gsadf",
        *(f"critical_{level}" for level in LEVELS),
        "p_value",
        "explosive",
        "ongoing",
        "episodes",
        "window",
        "lag",
        "why",
    ),
    "episodes": ("series", "start", "end", "status", "peak", "series_explosive"),
    "sequence": ("series", "period", "bsadf", "critical_95"),
}


@dataclass
class Opinion:
    """One series' rows of each table."""

    summary: Row
    episodes: list[Row] = field(default_factory=list)
    sequence: list[Row] = field(default_factory=list)


def gsadf(study: Study, show: str = "summary", **options: Any) -> pd.DataFrame:
    if show not in COLUMNS:
        raise PathsurgeError(f"show must be one of {', '.join(COLUMNS)}, not '{show}'")
    found = opinions(study, **options)
    rows = (
        [each.summary for each in found]
        if show == "summary"
        else [row for each in found for row in getattr(each, show)]
    )
    return frames.to_frame(Table(COLUMNS[show], rows, study.notes))


def opinions(
    study: Study, lag: int = 0, window: int | None = None, replications: int = 2000, seed: int = 0
) -> list[Opinion]:
    """A series with gaps is tested on its longest unbroken stretch, the latest if several are as long."""
    if lag < 0 or replications < 100 or (window is not None and window < lag + 3):
        raise PathsurgeError(
            "the lag must be 0 or more, the window at least the lag plus 3, and replications at least 100"
        )
    stretches = [_longest_stretch(*study.panel.one(row)) for row in range(len(study.panel))]
    lengths = np.array([len(periods) for periods, _ in stretches], dtype=int)
    windows = np.array(
        [window or max(unit_root.default_window(max(length, 1)), lag + 3) for length in lengths], dtype=int
    )
    needed = np.maximum(windows + lag + 2, FEWEST_OBSERVATIONS)
    found = []
    for row, (periods, _) in enumerate(stretches):
        start, end = (label(periods[at], study.panel.frequency[row]) if len(periods) else None for at in (0, -1))
        summary = dict.fromkeys(COLUMNS["summary"]) | {
            "series": study.panel.names[row],
            "start": start,
            "end": end,
            "lag": lag,
        }
        why = f"too short to test: has {lengths[row]} observations in a row, needs {needed[row]}"
        found.append(Opinion(summary | {"observations": int(lengths[row]), "window": int(windows[row]), "why": why}))
    for length in np.unique(lengths[lengths >= needed]).tolist():
        rows = np.flatnonzero(lengths == length)
        own = int(windows[rows[0]])
        # One simulation serves all lengths with this window, whichever of them the panel has.
        longest = (
            length
            if window
            else max(n for n in range(length, length + 100) if max(unit_root.default_window(n), lag + 3) == own)
        )
        null = unit_root.null_sequences(longest, own, lag, replications, seed)[own + lag : length]
        maxima, critical = null.max(axis=0), np.percentile(null, 95, axis=1)
        levels = np.array([stretches[row][1] / (np.abs(stretches[row][1]).max() or 1) for row in rows]).T
        sequences = unit_root.in_blocks(levels, own, lag, "Testing")
        if lag and (exact := np.isnan(sequences).all(axis=0)).any():
            sequences[:, exact] = unit_root.bsadf(levels[:, exact], own + lag, 0)  # the lags alone fit exact growth
        for row, sequence in zip(rows.tolist(), sequences[own + lag :].T, strict=True):
            dates = [label(period, study.panel.frequency[row]) for period in stretches[row][0][own + lag :].tolist()]
            _judge(found[row], dates, sequence, critical, maxima, broken=length < study.panel.counts[row])
    return found


def _longest_stretch(periods: Array, values: Array) -> tuple[Array, Array]:
    if not len(periods):
        return periods, values
    runs = np.cumsum(run_starts(periods - np.arange(len(periods))))
    longest = runs == runs[-1] - np.bincount(runs)[::-1].argmax()
    return periods[longest], values[longest]


def _judge(opinion: Opinion, periods: list[str], sequence: Array, critical: Array, maxima: Array, broken: bool) -> None:
    summary, name = opinion.summary, opinion.summary["series"]
    summary |= dict(zip((f"critical_{level}" for level in LEVELS), np.percentile(maxima, LEVELS).tolist(), strict=True))
    opinion.sequence = [
        dict(zip(COLUMNS["sequence"], (name, *each), strict=True))
        for each in zip(periods, sequence.tolist(), critical.tolist(), strict=True)
    ]
    if np.isnan(sequence).all():
        summary |= {
            "explosive": False,
            "ongoing": False,
            "why": "undefined: the series is constant, or a straight line",
        }
        return
    statistic = float(np.nanmax(sequence))
    explosive = statistic > summary["critical_95"]
    edges = np.flatnonzero(np.diff(sequence > critical, prepend=False, append=False)).reshape(-1, 2)
    for first, stop in edges:
        # Shorter bursts than log T are noise, by the authors' rule; one still going may yet last.
        if stop - first >= round(math.log(summary["observations"])) or stop == len(sequence):
            status = "ongoing" if stop == len(sequence) else "ended"
            cells = (name, periods[first], periods[stop - 1], status, float(sequence[first:stop].max()), explosive)
            opinion.episodes.append(dict(zip(COLUMNS["episodes"], cells, strict=True)))
    why = f"{'explosive' if explosive else 'not explosive'} at the 5% level"
    why += "; exact geometric growth, so the statistic is infinite" * (statistic == math.inf)
    summary |= {
        "gsadf": statistic,
        "p_value": float((1 + (maxima >= statistic).sum()) / (1 + len(maxima))),
        "explosive": explosive,
        "ongoing": bool(explosive and sequence[-1] > critical[-1]),
        "episodes": "; ".join(
            f"{each['start']} to {each['end']}{' (ongoing)' * (each['status'] == 'ongoing')}"
            for each in opinion.episodes
            if explosive
        )
        or None,
        "why": why + "; it has gaps, so only its longest unbroken stretch was tested" * bool(broken),
    }
