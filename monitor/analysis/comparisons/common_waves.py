"""How many common explosive components a panel has.

A wave is a crowd of episodes with nearly the same dates, larger than the largest found when each series
is shifted in time on its own. Waves that share most of their members are one component.
"""

import numpy as np
import pandas as pd

from monitor import progress
from monitor.analysis.comparisons import runs
from monitor.analysis.comparisons.surges import surges
from monitor.analysis.study import Study
from monitor.errors import PathsurgeError
from monitor.method.findings import Stretches
from monitor.results import frames
from monitor.series.arrays import Array

COLUMNS = ["component", "start", "end", "size", "p_value", "members"]
# How much an onset counts toward a crowd at 0, 1 and 2 steps from its centre.
NEARNESS = (1.0, 0.6, 0.2)
MEMBER_OVERLAP, SAME_MEMBERS = 0.45, 0.5


def _overlap(lead: Array | int, length: Array | float, other_length: Array) -> Array:
    """Jaccard's index of two spans, the second starting `lead` steps after the first."""
    shared = np.maximum(np.minimum(length, lead + other_length) - np.maximum(0, lead), 0)
    jaccard: Array = shared / (length + other_length - shared)
    return jaccard


def _crowds(starts: Array, lengths: Array) -> Array:
    """For each row of `starts`, how crowded each episode's dates are."""
    reach, kinds = len(NEARNESS) - 1, np.arange(1, lengths.max() + 1)
    times, width = starts - starts.min() + reach, int(np.ptp(starts)) + 2 * reach + 1
    cells = (np.arange(len(starts))[:, None] * width + times) * len(kinds) + lengths - 1
    counts = np.bincount(cells.ravel(), minlength=len(starts) * width * len(kinds)).reshape(-1, len(kinds))
    crowds = sum(
        NEARNESS[abs(lead)] * np.roll(counts, -lead, axis=0) @ _overlap(lead, kinds, kinds[:, None])
        for lead in range(-reach, reach + 1)
    )
    return np.asarray(np.ravel(crowds)[cells])


def _next_wave(study: Study, left: Stretches, permutations: int, random: np.random.Generator) -> tuple[Array, float]:
    """Which episodes make up the largest crowd, and its p-value."""
    rows, starts, lengths = left.row, left.start, left.end - left.start + 1
    crowds = _crowds(starts[None], lengths)[0]
    first = study.panel.first[rows]
    room = study.panel.last[rows] - first - lengths + 2
    larger = 0
    for done in range(0, permutations, 100):
        shifts = (random.random((min(100, permutations - done), len(study.panel)))[:, rows] * room).astype(int)
        larger += (_crowds(first + (starts - first + shifts) % room, lengths).max(axis=1) >= crowds.max() - 1e-9).sum()
    inside = np.arange(len(rows)) == crowds.argmax()
    for _ in range(2):  # the second time around the crowd's own middle, which takes in its stragglers
        start, length = np.median(starts[inside]), np.median(lengths[inside])
        inside |= _overlap(starts - start, length, lengths) >= MEMBER_OVERLAP
    return inside, (1 + larger) / (1 + permutations)


def components(study: Study, significance: float = 0.03, permutations: int = 999, seed: int = 0) -> pd.DataFrame:
    """A row for each wave; the waves of one component share its number."""
    if not 1 / (1 + max(permutations, 0)) <= significance < 1:
        raise PathsurgeError(f"{permutations} permutations cannot show a significance of {significance}; raise either")
    left, random, waves = surges(study), np.random.default_rng(seed), []
    groups: list[set[int]] = []
    with progress.task("Permuting", len(left.row)) as advance:
        while len(left.row) > 1:
            inside, p_value = _next_wave(study, left, permutations, random)
            if p_value > significance:
                break
            wave, left = left[inside], left[~inside]
            members = set(wave.row.tolist())
            shares = [len(members & group) / len(members | group) for group in groups]
            if max(shares, default=0) < SAME_MEMBERS:
                groups.append(members)
                shares.append(1)
            start, end = (
                frames.period_labels(np.array([int(np.median(edge))]), wave.frequency[0])[0]
                for edge in (wave.start, wave.end)
            )
            waves.append(
                (
                    int(np.argmax(shares)) + 1,
                    start,
                    end,
                    len(members),
                    p_value,
                    study.panel.names[sorted(members)].tolist(),
                )
            )
            advance(len(wave.row))
    note = (
        f"{len(groups) or 'no'} common explosive component{'s' * (len(groups) != 1)} among {len(study.panel):,} series"
    )
    return frames.with_notes(
        pd.DataFrame(sorted(waves), columns=COLUMNS), [*study.notes, note, *[runs.what_to_try(study)] * (not waves)]
    )
