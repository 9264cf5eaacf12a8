"""Leads and lags: whether one series takes off before another, cycle after cycle.

A surge is the fast core of an episode, and its onset is its first period. Two series share a cycle when an onset of one
is matched with an onset of the other.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from monitor import progress
from monitor.analysis.comparisons import runs
from monitor.analysis.comparisons.onset_alignment import FEWEST_CYCLES, Alignment, align
from monitor.analysis.comparisons.surges import FEWEST_RATES, core, surges
from monitor.analysis.study import Study
from monitor.errors import PathsurgeError
from monitor.method.states import QUIET
from monitor.results import frames
from monitor.results.rows import Row
from monitor.series.arrays import Array
from monitor.series.periods import ANNUAL, label

COLUMNS = [
    "leader",
    "follower",
    "lead",
    "cycles",
    "p_value",
    "q_value",
    "verdict",
    "leader_live",
    "expected_from",
    "expected_to",
]
VERDICTS = ("leads", "together", "no", "too few")
# A leader must be ahead in this share of the shared cycles; otherwise the two series move together.
MIN_SHARE_AHEAD = 0.75

# The periods in which each series' surges began, by its row. A series without a surge is left out.
Onsets = dict[int, Array]


class _Pair(NamedTuple):
    """Two series, with the one that is usually ahead as the leader."""

    leader: int
    follower: int
    leads: Array  # in steps, for each shared cycle
    median_lead: float  # in years
    p_value: float

    @classmethod
    def of(cls, a: int, b: int, alignment: Alignment, frequency: int) -> "_Pair":
        """Decide which of two aligned series is the leader."""
        leads, p_value = alignment
        median = float(np.median(leads)) if len(leads) else np.nan
        years = abs(median) / frequency
        if median < 0:
            return cls(b, a, -leads, years, p_value)
        return cls(a, b, leads, years, p_value)


def leadlag(study: Study, max_lead: int = 5, false_discoveries: float = 0.05, seed: int = 0) -> pd.DataFrame:
    """Return a row for each pair of series with a shared cycle. `lead` and `max_lead` are in years."""
    if max_lead < 1 or not 0 < false_discoveries < 1:
        raise PathsurgeError("max_lead must be at least 1, and the false discovery rate between 0 and 1")
    take_offs = surges(study)
    onsets = {int(row): take_offs.start[take_offs.row == row] for row in np.unique(take_offs.row)}
    pairs, tested = _test_pairs(study, onsets, max_lead, np.random.default_rng(seed))

    # Each direction counts as a test. That leaves a margin for series that began together, whose onsets
    # fall near each other a little more often than the null's do.
    q_values = adjusted(np.array([pair.p_value for pair in pairs]), 2 * tested)
    rows = []
    for pair, q_value in zip(pairs, q_values, strict=True):
        verdict = _verdict(pair, significant=q_value <= false_discoveries)
        row = {
            "leader": study.panel.names[pair.leader],
            "follower": study.panel.names[pair.follower],
            "lead": pair.median_lead,
            "cycles": len(pair.leads),
            "p_value": pair.p_value,
            "q_value": q_value,
            "verdict": verdict,
            "leader_live": False,
        }
        if verdict == "leads" and study.replay.state.phase[pair.leader] != QUIET:
            row["leader_live"] = True
            row |= _expected_onset(study, pair, onsets)
        rows.append(row)

    rows.sort(key=lambda row: (VERDICTS.index(row["verdict"]), np.nan_to_num(row["p_value"], nan=1)))
    table = frames.with_notes(pd.DataFrame(rows, columns=COLUMNS), study.notes + _notes(study, rows))
    return frames.with_names(table, study.names_for_people)


def _test_pairs(study: Study, onsets: Onsets, max_lead: int, random: np.random.Generator) -> tuple[list[_Pair], int]:
    """Return the pairs that share a cycle, and the number of pairs that had enough onsets to be tested.

    If the study has only two series, their pair is returned even without a shared cycle, so that it gets a verdict.
    """
    panel = study.panel
    frequency = int(panel.frequency[0]) if len(panel) else ANNUAL
    only_two = len(panel) == 2
    candidates = [0, 1] if only_two else list(onsets)
    earliest_onset = panel.first
    latest_onset = panel.last - FEWEST_RATES  # a later surge would be too short to be seen
    no_onsets = earliest_onset[:0]

    pairs = []
    tested = 0
    for a, b in progress.track(list(combinations(candidates, 2)), "Permuting"):
        first = max(earliest_onset[a], earliest_onset[b])
        last = min(latest_onset[a], latest_onset[b])
        onsets_a = _steps_into(onsets.get(a, no_onsets), first, last)
        onsets_b = _steps_into(onsets.get(b, no_onsets), first, last)
        if min(len(onsets_a), len(onsets_b)) >= FEWEST_CYCLES:
            tested += 1
        alignment = align(onsets_a, onsets_b, last - first + 1, max_lead * frequency, random)
        if len(alignment.leads) or only_two:
            pairs.append(_Pair.of(a, b, alignment, frequency))
    return pairs, tested


def _steps_into(onsets: Array, first: int, last: int) -> Array:
    """Return the onsets that lie from `first` to `last`, counted from `first`."""
    return np.asarray(onsets[(onsets >= first) & (onsets <= last)] - first)


def adjusted(p_values: Array, tests: int) -> Array:
    """Return Benjamini and Hochberg's q-values among this many tests. Tests without a p-value count as 1."""
    known = np.isfinite(p_values).sum()
    ascending = np.argsort(p_values)[:known]  # NaN sorts last
    ranks = np.arange(1, known + 1)
    scaled = p_values[ascending] * tests / ranks
    lowest_from_here_on = np.minimum.accumulate(scaled[::-1])[::-1]

    q_values = np.full(len(p_values), np.nan)
    q_values[ascending] = np.minimum(lowest_from_here_on, 1)
    return q_values


def _verdict(pair: _Pair, significant: bool) -> str:
    """Choose one of VERDICTS for a pair."""
    cycles = len(pair.leads)
    if cycles < FEWEST_CYCLES:
        return "too few"
    if not significant:
        return "no"
    cycles_ahead = (pair.leads > 0).sum()
    if cycles_ahead >= max(FEWEST_CYCLES, MIN_SHARE_AHEAD * cycles):
        return "leads"
    return "together"


def _expected_onset(study: Study, pair: _Pair, onsets: Onsets) -> Row:
    """Return the cells that say when a live leader's follower should start, or none if it has followed already."""
    state = study.replay.state
    span_start = state.start[pair.leader]
    periods, values = study.panel.one(pair.leader)
    fast_part = core(np.abs(values[periods >= span_start]))
    leader_onset = span_start + fast_part.first
    if onsets[pair.follower].max() >= leader_onset:
        return {}

    frequency = int(state.frequency[pair.leader])
    earliest = leader_onset + max(pair.leads.min(), 1)
    latest = leader_onset + pair.leads.max()
    return {"expected_from": label(int(earliest), frequency), "expected_to": label(int(latest), frequency)}


def _notes(study: Study, rows: list[Row]) -> list[str]:
    """Name the followers that are due to start, or say that no pair could be tested."""
    notes = [
        f"'{row['leader']}' is live now: expect '{row['follower']}' to start between "
        f"{row['expected_from']} and {row['expected_to']}"
        for row in rows
        if "expected_from" in row
    ]
    if all(row["verdict"] == "too few" for row in rows):
        notes.append(f"no two series share two take-offs whose onset is known; {runs.what_to_try(study)}")
    return notes
