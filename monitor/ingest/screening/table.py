"""The rules that are asked of a release's table as a whole, before any of its series is judged."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from monitor.ingest.screening import factors
from monitor.ingest.screening.verdicts import Case, Hold
from monitor.series.arrays import Array
from monitor.series.comparing import lookalikes, similarity
from monitor.series.comparing.changes import Changes
from monitor.series.panel import Panel
from monitor.series.periods import label
from monitor.text import counted

# What fewer series than this have in common may be chance.
FEWEST_SERIES = 3
# Rows that slip move at least two series. One that takes on another's values may be its twin from now on.
FEWEST_SLIPPED = 2
# Series share a factor if their log ratios are within this share of it. A large one may come with a revision.
FACTOR_TOLERANCE = 0.02
# One bad series says nothing of the new ones that come with it.
FEWEST_DOUBTED = 2
# A series has other values if it has no common factor, and is usually this far from the stored ones.
OTHER_LEVEL = math.log(2)


# A table soars if this share of its series, and at least so many, beat their records by this factor.
SHARE_SOARING = 1 / 4
FEWEST_SOARING = 5
SOARING = 1.4


class Placeholder(NamedTuple):
    """The values with which a table fills its newest periods until they are counted."""

    reason: str
    cells: Array  # a mask of the table's values


def placeholder(release: Panel, changes: Changes, last_stored: Array) -> Placeholder | None:
    """Find newest periods that are zero throughout, or else a newest one that only repeats the one before."""
    for frequency in np.unique(release.frequency).tolist():
        is_own = release.frequency == frequency
        newest = int(release.last[is_own].max())
        rows = np.flatnonzero(is_own & (release.last == newest) & (release.counts > 0))
        if len(rows) < FEWEST_SERIES or not (changes.period == newest).any():
            continue
        last_values = release.values[release.offsets[rows + 1] - 1]
        found = _repeated(release, rows, newest) if last_values.any() else _zeros(release, is_own, last_stored)
        if found:
            return found
    return None


def _zeros(release: Panel, is_own: Array, last_stored: Array) -> Placeholder | None:
    """Find the periods after the last in which any of these series has a value other than zero."""
    cells = is_own[release.rows]
    counted_periods = release.periods[cells & (release.values != 0)]
    if len(counted_periods):
        cells &= release.periods > counted_periods.max()
        were_counted = (counted_periods == counted_periods.max()).sum()
    else:
        were_counted = (np.abs(last_stored[is_own]) > 0).sum()
    if were_counted < FEWEST_SERIES:
        return None
    frequency = int(release.frequency[is_own][0])
    first, last = (label(int(period), frequency) for period in np.sort(release.periods[cells])[[0, -1]])
    span = first if first == last else f"{first} to {last}"
    return Placeholder(f"every value for {span} is zero", cells)


def _repeated(release: Panel, rows: Array, newest: int) -> Placeholder | None:
    """Find that all these series repeat their last value, though most of them moved in each period before."""
    latest = release.window(release.offsets[rows + 1] - 1, similarity.ENOUGH)
    moved = np.abs(np.diff(latest, axis=0)) > 0
    were_moving = moved[:-1].all(axis=0)
    if moved[-1].any() or were_moving.sum() < max(FEWEST_SERIES, len(rows) / 2):
        return None
    cells = np.zeros(len(release.values), dtype=bool)
    cells[release.offsets[rows + 1] - 1] = True
    period = label(newest, int(release.frequency[rows[0]]))
    return Placeholder(f"every value for {period} repeats the one before", cells)


def shared_factor(cases: Sequence[Case], comparable: int) -> float | None:
    """Return the factor by which most of the `comparable` series differ from the store, if there is one."""
    clear = [case.similarity for case in cases if abs(case.similarity.shift) > factors.CLEAR_FACTOR]
    if len(clear) < FEWEST_SERIES:
        return None
    usual = float(np.median([each.shift for each in clear]))
    tolerance = min(abs(usual) * FACTOR_TOLERANCE, similarity.UNIT_TOLERANCE)
    agreeing = sum(1 for each in clear if max(abs(each.shift - usual), each.scatter) <= tolerance)
    return factors.factor_of(usual) if agreeing >= FEWEST_SERIES and agreeing > comparable / 2 else None


def slipped_rows(released: Panel, cases: Sequence[Case], read_stored: Callable[[], Panel]) -> dict[int, str]:
    """Find the series that have another's stored values instead of their own, and name that other for each row."""
    rows = np.flatnonzero([_has_other_values(case) for case in cases])
    if len(rows) < FEWEST_SLIPPED:
        return {}
    stored = read_stored()
    moved = released.take(rows)
    pairs = lookalikes.nearest(stored, moved, lookalikes.Search(skipped=0, by_shape=False))
    likenesses = similarity.compare(stored.take(pairs.old), moved.take(pairs.new))
    slipped = {}
    for old, new, likeness in zip(pairs.old.tolist(), pairs.new.tolist(), likenesses, strict=True):
        is_exact = likeness.distinct >= similarity.ENOUGH - 1 and likeness.distance <= similarity.ROUNDING
        if is_exact or likeness.equal:
            slipped[int(rows[new])] = stored.names[old]
    return slipped if len(slipped) >= FEWEST_SLIPPED else {}


def _has_other_values(case: Case) -> bool:
    return case.similarity.shared > 0 and case.similarity.distance > similarity.SMALL_REVISION


def another_measure(cases: Sequence[Case], comparable: int) -> Hold | None:
    """Hold a table in which most of the `comparable` series are at other levels, and not by a common factor."""
    if comparable < FEWEST_SERIES:
        return None
    others = [case for case in cases if _is_at_other_level(case)]
    if len(others) <= comparable / 2:
        return None
    return Hold(
        f"the table seems to measure something else: {len(others):,} of its {counted(comparable, 'series')} have "
        "values nothing like those stored"
    )


def _is_at_other_level(case: Case) -> bool:
    if not case.similarity.shared or case.similarity.distance <= OTHER_LEVEL:
        return False
    if factors.table_factor(case) or factors.unit_changes_midway(case):
        return False
    # Two measures of one place are often in a steady ratio too, so a factor of its own must be plainly a unit.
    own_factor = factors.common_factor(case.similarity)
    if own_factor and (factors.plain_unit(own_factor) or factors.is_rebased(case.shared.before, case.shared.after)):
        return False
    return min(abs(case.similarity.shift), abs(case.similarity.weighted_shift)) > OTHER_LEVEL


def is_soaring(release: Panel, stored: Panel, frequency: int, period: int) -> bool:
    """Say whether many of a table's series beat their records by far in one period, as a new technology's do."""
    earlier = stored.where(stored.periods < period)
    records = np.zeros(len(stored))
    np.maximum.at(records, earlier.rows, earlier.values)
    values = release.values_at(np.arange(len(release)), np.full(len(release), period))
    counted_in = (release.frequency == frequency) & (records > 0) & ~np.isnan(values)
    is_far_above = values[counted_in] > records[counted_in] * SOARING
    return bool(is_far_above.sum() >= max(FEWEST_SOARING, len(is_far_above) * SHARE_SOARING))


def usual_move(released: Panel, stored: Panel, frequency: int, period: int) -> float:
    """Return the median log move of a table's series in the year up to a period, or NaN if too few show it."""
    rows = np.flatnonzero(released.frequency == frequency)
    now = np.full(len(rows), period)
    year_before = now - frequency
    before = released.values_at(rows, year_before)
    before = np.where(np.isnan(before), stored.values_at(rows, year_before), before)
    after = released.values_at(rows, now)
    with np.errstate(all="ignore"):
        moves = np.log(after / before)[(before > 0) & (after >= 0)]
    return float(np.median(moves)) if len(moves) >= FEWEST_SERIES else math.nan


def mostly_doubted(held_count: int, stored_count: int) -> Hold | None:
    """Hold the rest of a table if most of those of its series that are stored already are held."""
    if held_count < FEWEST_DOUBTED or held_count <= stored_count / 2:
        return None
    return Hold(f"it came in a table in which {held_count:,} of {counted(stored_count, 'series')} are not believed")
