"""Looking at a release before believing it: changes of unit are linked, and what is implausible is held back."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from monitor.series.arrays import Array
from monitor.series.changes import Changes
from monitor.series.panel import Panel, first_month
from monitor.series.periods import ANNUAL, NEVER, label
from monitor.series.similarity import (
    ENOUGH,
    FAR,
    Cells,
    Similarity,
    is_power_of_thousand,
    log_ratios,
    overlap,
    unrelated,
)
from monitor.text import compact
from storage import times

VALUES, YEARS = "values", "years"
# From one period to the next, as a log ratio. The real falls of 2020 stayed under it.
LEAP = math.log(300)
# No series of the reference panels ever rose this far in a year.
IMPOSSIBLE_RISE = math.log(10_000)
# A mistyped digit moves a year at least this far; one that makes it early, much farther.
SLIP_YEARS, EARLY_SLIP_YEARS = 9, 50
_UNLIKE = "its values are nothing like those stored"


class Latest(NamedTuple):
    """Each series' last stored step: NEVER and NaN for one that is new."""

    year: Array
    value: Array


class Link(NamedTuple):
    factor: float
    cells: Cells  # the earlier values, in the new unit


@dataclass
class Screening:
    held: dict[int, str] = field(default_factory=dict)  # by row, why
    links: dict[int, Link] = field(default_factory=dict)

    def applied_to(self, release: Panel) -> Panel:
        for_cells = [(np.full(len(link.cells[0]), row), *link.cells) for row, link in self.links.items()]
        linked = release.overlaid(*map(np.concatenate, zip(*for_cells, strict=True))) if for_cells else release
        return linked.take(~np.isin(np.arange(len(release)), list(self.held)))


def suspects(release: Panel, changes: Changes, latest: Latest) -> Array:
    """The few rows that are worth `screen`'s closer look."""
    found, is_new = np.zeros(len(release), dtype=bool), np.isnan(changes.previous)
    revised, added = changes[~is_new & ~np.isnan(changes.value)], changes[is_new]
    ratios = np.clip(log_ratios(revised.previous, revised.value), -50, 50)
    found[revised.row[np.abs(ratios) > FAR]] = True
    count, total = (np.bincount(revised.row, weights, len(release)) for weights in (None, ratios))
    found |= (count >= ENOUGH - 1) & (np.abs(total) > 0.003 * count)

    years = added.period if (release.frequency == ANNUAL).all() else _years(added.period, release.frequency[added.row])
    follows = np.diff(added.row, prepend=-1) == 0
    gap = years - np.where(follows, np.roll(years, 1), latest.year[added.row])
    known = follows | (latest.year[added.row] != NEVER)
    found[
        added.row[known & ((gap >= SLIP_YEARS) | (gap < -EARLY_SLIP_YEARS) | ((gap > 2) & (years > _this_year())))]
    ] = True
    opening = added[~follows]
    leap = np.abs(log_ratios(latest.value[opening.row], opening.value))
    found[opening.row[np.isfinite(leap) & (leap > LEAP - math.log(12))]] = True
    return np.flatnonzero(found)


def screen(release: Panel, rows: Array, stored: Panel, kept: Panel, checks: Collection[str]) -> Screening:
    """`stored` has the whole history of these rows, and `kept` the part that the release does not withdraw."""
    found = Screening()
    last_years = np.sort(_years(release.last, release.frequency)[release.counts > 0])
    others_end = int(last_years[-2]) if len(last_years) > 1 else NEVER
    for index, row in enumerate(rows.tolist()):
        old, new, frequency = stored.one(index), release.one(row), int(release.frequency[row])
        similarity = Similarity.of(old, new)
        factor = change_of_unit(similarity)
        link = _link_outside(kept.one(index), new, factor) if factor else _link_within(old, new)
        doubts = list(_stray_years(old, new, frequency, others_end)) if YEARS in checks else []
        if VALUES in checks and not (factor or link):
            doubts += _unlike_values(old, new, similarity, frequency)
        if doubts:
            found.held[row] = doubts[0]
        elif link:
            found.links[row] = link
    return found


def _this_year() -> int:
    return times.now().year


def _years(periods: Array, frequency: Array | int) -> Array:
    return first_month(periods, np.broadcast_to(frequency, len(periods))) // 12


def change_of_unit(similarity: Similarity) -> float | None:
    """The common factor, if there is one."""
    size = abs(similarity.shift)
    if similarity.shared >= ENOUGH:
        common = size > 0.005 and similarity.scatter <= min(size / 10, 0.05)
    else:  # so few values could be another measure, or a plain revision, unless their factor is a usual one
        common = similarity.shared == ENOUGH - 1 and 0.1 < size < FAR and similarity.scatter <= 0.002
    return _factor(similarity.shift) if common or (similarity.shared > 1 and similarity.in_thousands) else None


def _factor(shift: float) -> float:
    power = round(shift / math.log(10))
    return float(10.0**power) if power and abs(shift - power * math.log(10)) < 0.002 else math.exp(shift)


def _link_outside(old: Cells, new: Cells, factor: float) -> Link | None:
    """The release is in another unit, and lacks some stored periods."""
    outside = ~np.isin(old[0], new[0])
    return Link(factor, (old[0][outside], old[1][outside] * factor)) if outside.any() else None


def _link_within(old: Cells, new: Cells) -> Link | None:
    """The release changes its unit part of the way through, where the stored series has no such step."""
    periods, before, after = overlap(old, new)
    if len(periods) < ENOUGH or not np.isfinite(ratios := log_ratios(before, after)).all():
        return None
    at = int(np.abs(np.diff(ratios)).argmax()) + 1
    early, late = (
        Similarity.of((periods[own], before[own]), (periods[own], after[own])) for own in (slice(at), slice(at, None))
    )
    step = late.shift - early.shift
    stored_step = abs(math.log(abs(before[at] / before[at - 1])))
    if abs(step) < FAR or stored_step > abs(step) / 2 or max(early.scatter, late.scatter) > 0.05 or late.shared < 2:
        return None
    return Link(factor := _factor(step), (new[0][new[0] < periods[at]], new[1][new[0] < periods[at]] * factor))


def _unlike_values(old: Cells, new: Cells, similarity: Similarity, frequency: int) -> Iterator[str]:
    periods, before, after = overlap(old, new)
    if similarity.shared:
        # Balances and rates pass through zero, so only their size can be compared.
        positive = (old[1] >= 0).all() and (new[1] >= 0).all()
        sizes = np.abs(before).max(), np.abs(after).max()
        shift = (
            similarity.shift
            if positive
            else math.log(sizes[1] / sizes[0]) * (len(before) >= ENOUGH)
            if all(sizes)
            else 0
        )
        if abs(shift) > FAR or unrelated(before, after):
            at = int(np.argsort(np.abs(log_ratios(before, after) - shift))[0])
            yield (
                f"{_UNLIKE}: {compact(after[at])} for "
                f"{label(periods[at], frequency)}, where it had {compact(before[at])}"
            )
    if len(old[0]) >= ENOUGH and (later := new[0] > old[0][-1]).any() and (old[1] > 0).all():
        last = after[-1] if len(periods) and periods[-1] == old[0][-1] else old[1][-1]
        period, value = new[0][later][0], new[1][later][0]
        leap = math.log(value / last) if value > 0 and last > 0 else 0
        # A publisher who repeats the past beside it is believed, unless the leap is a change of unit, or a filler.
        odd = is_power_of_thousand(leap, 0.5) or leap > IMPOSSIBLE_RISE if similarity.shared else abs(leap) > LEAP
        if odd and np.abs(np.diff(np.log(old[1]))).max() < FAR:
            yield f"{_UNLIKE}: {compact(value)} for {label(period, frequency)}, after {compact(last)}"


def _stray_years(old: Cells, new: Cells, frequency: int, others_end: int) -> Iterator[str]:
    stored = _years(old[0], frequency)
    years = np.union1d(stored, _years(new[0], frequency))
    if len(years) < 3:
        return
    first, second, previous, last = years[[0, 1, -2, -1]].tolist()
    gaps = np.diff(years)
    # One mistyped year leaves one hole; a series with more is just sparse.
    if last not in stored and (gaps[:-1] - 1).sum() <= 1 + (last > _this_year()) * len(years) // 4:
        ahead = last > _this_year() >= previous and last - previous > 2
        alone = last - max(previous, others_end) >= SLIP_YEARS and previous in _years(new[0], frequency)
        if ahead or (alone and len(years) > 2 * ENOUGH):
            yield f"the year {last} is far beyond its others, which end in {previous}"
    milestone = first == 1 or (first >= 1000 and first % 10 == 0)
    if first not in stored and second - first > EARLY_SLIP_YEARS and (gaps[1:] - 1).sum() <= 1 and not milestone:
        yield f"the year {first} is far before its others, which begin in {second}"
