"""The common explosive components of a panel.

A wave is a crowd of episodes with nearly the same dates, larger than the largest found when each series
is shifted in time on its own. Waves that share most of their members are one component.
"""

from typing import NamedTuple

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
from monitor.series.panel import Panel

# How much an onset counts toward a crowd at 0, 1 and 2 steps from its centre.
NEARNESS = (1.0, 0.6, 0.2)
# An episode belongs to a wave if Jaccard's index of its dates and the wave's is at least this.
MEMBER_OVERLAP = 0.45
# A wave belongs to a component if Jaccard's index of their members is at least this.
SAME_MEMBERS = 0.5

_PERMUTATIONS_AT_ONCE = 100
# Crowd sizes are sums of fractions, so two that differ by less than this are a tie.
_ROUNDING_ERROR = 1e-9


class Wave(NamedTuple):
    """One row of the table."""

    component: int
    start: int | str
    end: int | str
    size: int
    p_value: float
    members: list[str]


def components(study: Study, significance: float = 0.03, permutations: int = 999, seed: int = 0) -> pd.DataFrame:
    """Return a row for each wave. The waves of one component share its number."""
    smallest_p_value = 1 / (1 + max(permutations, 0))
    if not smallest_p_value <= significance < 1:
        raise PathsurgeError(f"{permutations} permutations cannot show a significance of {significance}; raise either")

    waves = _significant_waves(study, significance, permutations, np.random.default_rng(seed))
    count = len({wave.component for wave in waves})
    noun = "component" if count == 1 else "components"
    notes = [*study.notes, f"{count or 'no'} common explosive {noun} among {len(study.panel):,} series"]
    if not waves:
        notes.append(runs.what_to_try(study))
    table = frames.with_notes(pd.DataFrame(sorted(waves), columns=list(Wave._fields)), notes)
    return frames.with_names(table, study.names_for_people)


def _significant_waves(study: Study, significance: float, permutations: int, random: np.random.Generator) -> list[Wave]:
    """Take the largest crowd out of the panel's surges, again and again, until it could be chance."""
    remaining = surges(study)
    waves = []
    component_members: list[set[int]] = []
    with progress.task("Permuting", len(remaining)) as advance:
        while len(remaining) > 1:
            crowds = _crowd_sizes(remaining.start[None], _lengths(remaining))[0]
            p_value = _p_value(study.panel, remaining, crowds.max(), permutations, random)
            if p_value > significance:
                break
            in_crowd = _crowd_around(remaining, int(crowds.argmax()))
            crowd = remaining[in_crowd]
            remaining = remaining[~in_crowd]
            members = set(crowd.row.tolist())
            waves.append(
                Wave(
                    component=_assign_component(members, component_members),
                    start=_median_period(crowd.start, crowd.frequency[0]),
                    end=_median_period(crowd.end, crowd.frequency[0]),
                    size=len(members),
                    p_value=p_value,
                    members=study.panel.names[sorted(members)].tolist(),
                )
            )
            advance(len(crowd))
    return waves


def _assign_component(members: set[int], component_members: list[set[int]]) -> int:
    """Return the number, from 1, of the component most like this wave. If none is close, add one to the list."""
    similarities = [len(members & known) / len(members | known) for known in component_members]
    if max(similarities, default=0) >= SAME_MEMBERS:
        return int(np.argmax(similarities)) + 1
    component_members.append(members)
    return len(component_members)


def _median_period(periods: Array, frequency: int) -> int | str:
    """Return the median of some periods, as a table shows it."""
    median = int(np.median(periods))
    shown: int | str = frames.period_labels(np.array([median]), frequency)[0]
    return shown


def _p_value(panel: Panel, episodes: Stretches, crowd: float, permutations: int, random: np.random.Generator) -> float:
    """Say how often a crowd this large forms when each series' episodes are rotated in time by a random shift."""
    lengths = _lengths(episodes)
    series_start = panel.first[episodes.row]
    possible_starts = panel.last[episodes.row] - series_start - lengths + 2
    as_large = 0
    for done in range(0, permutations, _PERMUTATIONS_AT_ONCE):
        batch = min(_PERMUTATIONS_AT_ONCE, permutations - done)
        draws = random.random((batch, len(panel)))
        shifts = (draws[:, episodes.row] * possible_starts).astype(int)
        starts = series_start + (episodes.start - series_start + shifts) % possible_starts
        largest = _crowd_sizes(starts, lengths).max(axis=1)
        as_large += (largest >= crowd - _ROUNDING_ERROR).sum()
    return (1 + as_large) / (1 + permutations)


def _crowd_around(episodes: Stretches, centre: int) -> Array:
    """Mark the episodes that have nearly the same dates as the one at position `centre`."""
    lengths = _lengths(episodes)
    in_crowd: Array = np.arange(len(episodes)) == centre
    # The second pass is around the crowd's own middle, which takes in its stragglers.
    for _ in range(2):
        start = np.median(episodes.start[in_crowd])
        length = np.median(lengths[in_crowd])
        in_crowd |= _jaccard(episodes.start - start, length, lengths) >= MEMBER_OVERLAP
    return in_crowd


def _crowd_sizes(starts: Array, lengths: Array) -> Array:
    """Measure how crowded each episode's dates are. `starts` has a row per permutation and a column per episode.

    Every episode that starts nearby adds its NEARNESS, times Jaccard's index of the two episodes' dates.
    """
    reach = len(NEARNESS) - 1
    all_lengths = np.arange(1, lengths.max() + 1)

    # For speed, episodes are counted on a grid of start by length, and never compared two by two. The permutations lie
    # end to end along the axis of time, each with a margin that keeps its neighbours out of reach.
    permutations = len(starts)
    width = int(np.ptp(starts)) + 2 * reach + 1
    times = np.arange(permutations)[:, None] * width + (starts - starts.min() + reach)
    cells = times * len(all_lengths) + lengths - 1
    counts = np.bincount(cells.ravel(), minlength=permutations * width * len(all_lengths))
    grid = counts.reshape(-1, len(all_lengths))

    crowds = np.zeros(grid.shape)
    for lead in range(-reach, reach + 1):
        neighbours = NEARNESS[abs(lead)] * np.roll(grid, -lead, axis=0)
        crowds += neighbours @ _jaccard(lead, all_lengths, all_lengths[:, None])
    return np.asarray(crowds.ravel()[cells])


def _jaccard(lead: Array | int, length: Array | float, other_length: Array) -> Array:
    """Return Jaccard's index of two spans, the second starting `lead` steps after the first."""
    shared_start = np.maximum(0, lead)
    shared_stop = np.minimum(length, lead + other_length)
    shared = np.maximum(shared_stop - shared_start, 0)
    return np.asarray(shared / (length + other_length - shared))


def _lengths(episodes: Stretches) -> Array:
    return np.asarray(episodes.end - episodes.start + 1)
