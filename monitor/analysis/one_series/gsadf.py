"""The field's standard test for explosiveness, as a second opinion on each series."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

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
        *("direction", "sadf", "sadf_critical_95", "sadf_p_value"),
    ),
    "episodes": ("series", "start", "end", "status", "peak", "series_explosive", "direction"),
    "sequence": ("series", "period", "bsadf", "critical_95"),
}


@dataclass
class Opinion:
    """One series' rows of each table."""

    summary: Row
    episodes: list[Row] = field(default_factory=list)
    sequence: list[Row] = field(default_factory=list)


@dataclass(frozen=True)
class Test:
    lag: int | str = 0  # or the criterion that chooses it
    window: int | None = None
    replications: int = 2000
    seed: int = 0
    max_lag: int = 4
    log: bool = False
    critical: str = "simulated"

    def __post_init__(self) -> None:
        if not (str(self.lag).isdecimal() or self.lag in ("aic", "bic")) or self.critical not in ("simulated", "wild"):
            raise PathsurgeError("the lag must be 0 or more, aic or bic, and critical values simulated or wild")
        least = (int(self.lag) if str(self.lag).isdecimal() else 0) + 3
        if self.replications < 100 or self.max_lag < 0 or (self.window is not None and self.window < least):
            raise PathsurgeError("the window must be at least the lag plus 3, and replications at least 100")

    def lag_for(self, levels: Array) -> int:
        if str(self.lag).isdecimal():
            return int(self.lag)
        most = min(self.max_lag, (self.window or len(levels)) - 3)
        return unit_root.chosen_lag(levels, str(self.lag), most) if len(levels) >= FEWEST_OBSERVATIONS else 0

    def window_for(self, length: int, lag: int) -> int:
        return self.window or max(unit_root.default_window(max(length, 1)), lag + 3)

    def null(self, levels: Array, lag: int) -> Array:
        length, window = len(levels), self.window_for(len(levels), lag)
        if self.critical == "wild":
            return unit_root.wild_sequences(levels, window, lag, self.replications, self.seed)
        # One simulation serves all lengths with this window, whichever of them the panel has.
        alike = (n for n in range(length, length + (1 if self.window else 100)) if self.window_for(n, lag) == window)
        return unit_root.null_sequences(max(alike), window, lag, self.replications, self.seed)[:, :length]


def gsadf(study: Study, show: str, test: Test) -> pd.DataFrame:
    if show not in COLUMNS:
        raise PathsurgeError(f"show must be one of {', '.join(COLUMNS)}, not '{show}'")
    found = opinions(study, test)
    if show != "summary":
        return frames.to_frame(
            Table(COLUMNS[show], [row for each in found for row in getattr(each, show)], study.notes)
        )
    frame = frames.to_frame(Table(COLUMNS[show], [each.summary for each in found], study.notes))
    for name in (name for name in ("explosive", "ongoing") if frame[name].dtype != bool):
        frame[name] = frame[name].astype("boolean")
    return frame


def opinions(study: Study, test: Test) -> list[Opinion]:
    """A series with gaps is tested on its longest unbroken stretch, the latest if several are as long."""
    found, alike = [], defaultdict(list)
    for row, frequency in enumerate(study.panel.frequency.tolist()):
        periods, values = study.panel.one(row)
        periods, values = _longest_stretch(
            *((periods[values > 0], np.log(values[values > 0])) if test.log else (periods, values))
        )
        levels, dates = (
            values / (np.abs(values).max(initial=0) or 1),
            [label(each, frequency) for each in periods.tolist()],
        )
        window = test.window_for(len(levels), lag := test.lag_for(levels))
        needed = max(window + lag + 2, FEWEST_OBSERVATIONS)
        summary = dict.fromkeys(COLUMNS["summary"]) | {"series": study.panel.names[row], "lag": lag, "window": window}
        summary |= {"start": dates[0], "end": dates[-1]} if dates else {}
        why = f"too short to test: has {len(levels)} {'positive ' * test.log}observations in a row, needs {needed}"
        found.append(Opinion(summary | {"observations": len(levels), "why": why}))
        if len(levels) >= needed:
            alike[len(levels), window, lag].append((row, levels, dates))
    for (length, window, lag), members in alike.items():
        matrix, skipped, null = np.array([levels for _, levels, _ in members]).T, window + lag, None
        sequences = unit_root.in_blocks(matrix, window, lag, "Testing")
        if lag and (exact := np.isnan(sequences[0]).all(axis=0)).any():
            sequences[..., exact] = unit_root.sequences(matrix[:, exact], skipped, 0)  # the lags alone fit exact growth
        for column, (row, levels, dates) in enumerate(members):
            if null is None or test.critical == "wild":
                null = _Null.of(test.null(levels, lag)[:, skipped:])
            _judge(found[row], dates[skipped:], levels[skipped - 1 :], sequences[:, skipped:, column], null)
            found[row].summary["why"] += "; it has gaps, so only its longest unbroken stretch was tested" * bool(
                length < study.panel.counts[row]
            )
    return found


class _Null(NamedTuple):
    gsadf: Array  # of each replication
    sadf: Array
    critical: Array  # of BSADF, at each observation

    @classmethod
    def of(cls, sequences: Array) -> "_Null":
        with np.errstate(invalid="ignore"):
            gsadf, sadf = np.fmax.reduce(sequences, axis=1)
            return cls(gsadf, sadf, np.percentile(sequences[0], 95, axis=1))


def _p_value(statistic: float, null: Array) -> float:
    return float((1 + (null >= statistic).sum()) / (1 + len(null)))


def _longest_stretch(periods: Array, values: Array) -> tuple[Array, Array]:
    if not len(periods):
        return periods, values
    runs = np.cumsum(run_starts(periods - np.arange(len(periods))))
    longest = runs == runs[-1] - np.bincount(runs)[::-1].argmax()
    return periods[longest], values[longest]


@np.errstate(invalid="ignore")
def _judge(opinion: Opinion, periods: list[str], levels: Array, sequences: Array, null: _Null) -> None:
    """`levels` begin one period before the others."""
    summary, name, (sequence, forward) = opinion.summary, opinion.summary["series"], sequences
    summary |= dict(
        zip((f"critical_{level}" for level in LEVELS), np.percentile(null.gsadf, LEVELS).tolist(), strict=True)
    )
    opinion.sequence = [
        dict(zip(COLUMNS["sequence"], (name, *each), strict=True))
        for each in zip(periods, sequence.tolist(), null.critical.tolist(), strict=True)
    ]
    if not (sequence > -np.inf).any():
        why = "undefined: the series is constant, or a straight line, or moves only in a few steps"
        summary |= {"explosive": False, "ongoing": False, "why": why}
        return
    statistic, sadf = float(np.nanmax(sequence)), float(np.fmax.reduce(forward))
    explosive, direction = statistic > summary["critical_95"], None
    shortest = round(math.log(summary["observations"]))
    for first, stop in np.flatnonzero(np.diff(sequence > null.critical, prepend=False, append=False)).reshape(-1, 2):
        way, peak = "up" if levels[stop] > levels[first] else "down", float(sequence[first:stop].max())
        direction = way if explosive and (peak == statistic or stop == len(sequence)) else direction
        # Shorter bursts than log T are noise, by the authors' rule; one still going may yet last.
        if stop - first >= shortest or stop == len(sequence):
            status = "ongoing" if stop == len(sequence) else "ended"
            cells = (name, periods[first], periods[stop - 1], status, peak, explosive, way)
            opinion.episodes.append(dict(zip(COLUMNS["episodes"], cells, strict=True)))
    why = f"{'explosive' if explosive else 'not explosive'} at the 5% level" + ", as a fall" * (direction == "down")
    why += "; exact geometric growth, so the statistic is infinite" * (statistic == math.inf and direction == "up")
    why += f"; too brief to be dated, at under {shortest} periods" * (explosive and not opinion.episodes)
    spans = [
        f"{each['start']} to {each['end']}{' (ongoing)' * (each['status'] == 'ongoing')}" for each in opinion.episodes
    ]
    summary |= {
        "gsadf": statistic,
        "p_value": _p_value(statistic, null.gsadf),
        "explosive": explosive,
        "ongoing": bool(explosive and sequence[-1] > null.critical[-1]),
        "episodes": "; ".join(spans) if explosive and spans else None,
        "why": why,
        "direction": direction,
    }
    if math.isfinite(sadf) or sadf > 0:
        summary |= {
            "sadf": sadf,
            "sadf_critical_95": float(np.percentile(null.sadf, 95)),
            "sadf_p_value": _p_value(sadf, null.sadf),
        }
