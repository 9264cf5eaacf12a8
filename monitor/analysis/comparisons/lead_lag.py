"""Whether one series enters its episodes before another, cycle after cycle."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from monitor import progress
from monitor.analysis.comparisons import runs
from monitor.analysis.comparisons.surges import FEWEST_RATES, core, surges
from monitor.analysis.study import Study
from monitor.errors import PathsurgeError
from monitor.method.phases import QUIET
from monitor.results import frames
from monitor.series.arrays import Array
from monitor.series.periods import label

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
# A quick first round; only pairs that survive it get the many draws that a small p-value needs.
ROUNDS = (400, 20_000)


def leadlag(study: Study, max_lead: int = 5, false_discoveries: float = 0.05, seed: int = 0) -> pd.DataFrame:
    """A row for each pair with a shared cycle. `lead` and `max_lead` are in years."""
    if max_lead < 1 or not 0 < false_discoveries < 1:
        raise PathsurgeError("max_lead must be at least 1, and the false discovery rate between 0 and 1")
    found, panel, random = surges(study), study.panel, np.random.default_rng(seed)
    frequency = int(panel.frequency[0]) if len(panel) else 1
    onsets = {int(row): found.start[found.row == row] for row in np.unique(found.row)}
    first, last, tested = panel.first, panel.last - FEWEST_RATES, 0
    rows: list[dict[str, Any]] = []
    for a, b in progress.track(list(combinations([0, 1] if len(panel) == 2 else onsets, 2)), "Permuting"):
        low, high = max(first[a], first[b]), min(last[a], last[b])
        one, other = (own[(own >= low) & (own <= high)] - low for own in (onsets.get(row, first[:0]) for row in (a, b)))
        tested += min(len(one), len(other)) > 1
        leads, p_value = _test(one, other, high - low + 1, max_lead * frequency, random)
        if len(leads) or len(panel) == 2:
            lead = float(np.median(leads)) if len(leads) else np.nan
            leader, follower = (b, a) if lead < 0 else (a, b)
            leads = leads * (-1 if lead < 0 else 1)
            rows.append(
                {
                    "a": leader,
                    "b": follower,
                    "lead": abs(lead) / frequency,
                    "cycles": len(leads),
                    "p_value": p_value,
                    "leads": leads,
                }
            )
    # Each direction counts as a test. That leaves a margin for series that began together, whose onsets
    # fall near each other a little more often than the null's do.
    q_values = adjusted(np.array([row["p_value"] for row in rows]), 2 * tested)
    for row, q_value in zip(rows, q_values, strict=True):
        ahead = (row["leads"] > 0).sum()
        proven = "leads" if ahead >= max(2, 0.75 * row["cycles"]) else "together"
        row |= {"leader": panel.names[row["a"]], "follower": panel.names[row["b"]], "q_value": q_value}
        row["verdict"] = "too few" if row["cycles"] < 2 else proven if q_value <= false_discoveries else "no"
        row |= _expected(study, row, onsets) if row["verdict"] == "leads" else {"leader_live": False}
    rows.sort(key=lambda row: (VERDICTS.index(row["verdict"]), np.nan_to_num(row["p_value"], nan=1)))
    notes = [
        f"'{row['leader']}' is live now: expect '{row['follower']}' to start between "
        f"{row['expected_from']} and {row['expected_to']}"
        for row in rows
        if row.get("expected_from")
    ]
    if all(row["verdict"] == "too few" for row in rows):
        notes.append(f"no two series share two take-offs whose onset is known; {runs.what_to_try(study)}")
    return frames.with_notes(pd.DataFrame(rows, columns=COLUMNS), study.notes + notes)


def _test(one: Array, other: Array, span: int, reach: int, random: np.random.Generator) -> tuple[Array, float]:
    """The leads of the cycles behind the best lag, and how often shuffled onsets line up as well."""
    distances = other - one[:, None]
    if not (np.abs(distances) <= reach).any():
        return one[:0], np.nan
    lags = np.array(sorted(range(-reach, reach + 1), key=abs))
    # An onset scores 1 at exactly the lag from one of the first series', and less a step or two off.
    off = np.abs(np.arange(span)[:, None, None] - lags[:, None] - one).min(axis=2)
    worth = np.select([off == 0, off == 1, off == 2], [10, 6, 2], 0).astype(np.int16)
    scores = worth[other].sum(axis=0)
    miss = np.abs(distances - lags[scores.argmax()])
    mutual = (miss == miss.min(axis=0)) & (miss == miss.min(axis=1, keepdims=True)) & (miss <= 2)
    mutual &= (np.cumsum(mutual, axis=0) == 1) & (np.cumsum(mutual, axis=1) == 1)
    if mutual.sum() < 2:
        return distances[mutual], np.nan
    # The null keeps the second series' gaps between onsets, in any order and starting anywhere on a circle.
    gaps = np.diff(other, append=other[0] + span)
    for draws in ROUNDS:
        shuffled = random.permuted(np.tile(gaps, (draws, 1)), axis=1).cumsum(axis=1) + random.integers(
            span, size=(draws, 1)
        )
        p_value = (1 + (worth[shuffled % span].sum(axis=1).max(axis=1) >= scores.max()).sum()) / (draws + 1)
        if p_value > 0.1:
            break
    return distances[mutual], float(p_value)


def adjusted(p_values: Array, tests: int) -> Array:
    """Benjamini and Hochberg's q-values among this many tests; those without a p-value count as 1."""
    order = np.argsort(p_values)[: np.isfinite(p_values).sum()]
    q_values = np.full(len(p_values), np.nan)
    q_values[order] = np.minimum(
        np.minimum.accumulate((p_values[order] * tests / np.arange(1, len(order) + 1))[::-1])[::-1], 1
    )
    return q_values


def _expected(study: Study, row: dict[str, Any], onsets: dict[int, Array]) -> dict[str, Any]:
    state, leader = study.replay.state, row["a"]
    if state.phase[leader] == QUIET:
        return {"leader_live": False}
    periods, values = study.panel.one(leader)
    onset = state.start[leader] + core(np.abs(values[periods >= state.start[leader]]))[0]
    if onsets[row["b"]].max() >= onset:
        return {"leader_live": True}  # the follower has followed already
    first, last = (
        label(int(onset + lead), int(state.frequency[leader]))
        for lead in (max(row["leads"].min(), 1), row["leads"].max())
    )
    return {"leader_live": True, "expected_from": first, "expected_to": last}
