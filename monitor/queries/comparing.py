"""Stored series at two moments, and the news that their differences make."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from monitor.analysis.study import Study
from monitor.method.detector_state import DetectorState
from monitor.method.findings import Event, Events, Status
from monitor.method.fork import fork
from monitor.method.settings import Settings
from monitor.method.states import QUIET, State
from monitor.method.status import statuses
from monitor.method.steps import Prepared, prepare, to_steps
from monitor.queries import derived
from monitor.results import lately
from monitor.results.news import NewsRow
from monitor.results.rows import Row, StatusRow
from monitor.series.arrays import Array
from monitor.series.comparing.changes import Changes, beyond_rounding
from monitor.series.panel import Panel
from monitor.series.periods import label, period_label
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from monitor.store.links import Linked
from monitor.wording import news as wording
from monitor.wording.news import Link, Values

# Figures in a new unit are rounded afresh, which moves them by up to this share.
_ROUNDED = 0.001


@dataclass
class Comparison:
    """The same series at two moments, with the changes between them."""

    old: Panel
    new: Panel
    changes: Changes
    dataset: Dataset

    @classmethod
    def of(cls, series: Catalog, before: str, after: str | None) -> "Comparison":
        """Read some series at two moments, of which the second may be now."""
        new = derived.panel_at(series, after, "name")
        old = _in_the_same_terms(derived.panel_at(series, before, "name"), new)
        return cls(old, new, beyond_rounding(old, new), series.dataset)

    @property
    def has_changed(self) -> Array:
        """A mask of the series of which any value differs."""
        return np.bincount(self.changes.row, minlength=len(self.new)) > 0

    def among(self, chosen: Array) -> "Comparison":
        """Keep the series under this mask."""
        return Comparison(self.old.take(chosen), self.new.take(chosen), self.changes.among(chosen), self.dataset)

    def later_statuses(self) -> list[StatusRow]:
        """Work out how the series stood at the second moment."""
        return Study.of(_each_on_its_own(self.new), self.dataset.settings, self.dataset.name).status()


@dataclass
class Compared:
    """All that the news of some series is made from."""

    comparison: Comparison
    statuses: Sequence[StatusRow]  # at the second moment
    made: Sequence[Sequence[Linked]]  # the links that were made in each series meanwhile
    day: str  # of the release


def rows(parts: Sequence[Compared]) -> list[list[NewsRow]]:
    """Build the news of each part. For speed, all the datasets that have the same settings are judged together."""
    alike = defaultdict(list)
    for position, each in enumerate(parts):
        alike[each.comparison.dataset.settings].append(position)
    found: list[list[NewsRow]] = [[] for _ in parts]
    for settings, positions in alike.items():
        comparisons = [parts[position].comparison for position in positions]
        old = prepare(_each_on_its_own(Panel.join([each.old for each in comparisons])), settings)
        new = to_steps(Panel.join([each.new for each in comparisons]), settings).panel
        scans = fork(old.stepped, new, settings)
        endings = _last_endings(scans.new.events, len(new))  # one that both versions share is no news
        pasts = zip(_how_they_stood(old, scans.old.state, settings), endings, strict=True)
        for position in positions:
            each = parts[position]
            of_each = zip(islice(pasts, len(each.statuses)), each.statuses, _values(each), strict=True)
            found[position] = [
                wording.row(then, now, ending, values, each.day) for (then, ending), now, values in of_each
            ]
    return found


def _each_on_its_own(panel: Panel) -> Panel:
    """Give each series its row for a key, so that none is taken for another frequency of its neighbour."""
    return panel.redescribed(key=np.arange(len(panel)).astype(str))


def _how_they_stood(old: Prepared, state: DetectorState, settings: Settings) -> list[Row | None]:
    """Return as much of each series' status as its news needs, or None for a series that had no values."""
    periods = map(period_label, state.last.tolist(), state.frequency.tolist())
    has_values = old.published.counts.tolist()
    found: list[Row | None] = [
        {"state": State.QUIET, "period": period} if count else None
        for period, count in zip(periods, has_values, strict=True)
    ]
    live = np.flatnonzero(state.phase != QUIET)
    of_live = statuses(state[live], old.stepped.counts[live], old.published.take(live), settings).each(Status)
    for row, status in zip(live.tolist(), of_live, strict=True):
        span = _labels(status.frequency, period=status.period, start=status.start)
        found[row] = {"state": status.state, **span, **lately.columns(status, lately.NO_PEERS, is_total=False)}
    return found


def _last_endings(events: Events, count: int) -> list[Row | None]:
    """Return when each series' latest take-off was found to have ended, its span and the reason, if one has ended."""
    found: list[Row | None] = [None] * count
    for event in events[events.kind == "ended"].each(Event):
        span = _labels(event.frequency, period=event.period, start=event.start, end=event.end)
        found[event.row] = {**span, "reason": event.reason}
    return found


def _labels(frequency: int, **periods: int) -> Row:
    return {name: period_label(period, frequency) for name, period in periods.items()}


def _values(compared: Compared) -> list[Values]:
    """Count each series' changes. For speed, those that have only new values are counted all at once."""
    changes, frequency = compared.comparison.changes, compared.comparison.new.frequency
    offsets = np.searchsorted(changes.row, np.arange(len(frequency) + 1))
    found = [Values(count, 0, 0) for count in np.diff(offsets).tolist()]
    for row in np.unique(changes.row[~np.isnan(changes.previous)]).tolist():
        found[row] = _values_of_one(changes[offsets[row] : offsets[row + 1]], int(frequency[row]), compared.made[row])
    return found


def _values_of_one(changes: Changes, frequency: int, made: Sequence[Linked]) -> Values:
    """Count one series' changes, and find its largest revision, leaving aside what its links multiplied."""
    is_new = np.isnan(changes.previous)
    is_withdrawn = np.isnan(changes.value)
    revised = changes[~is_new & ~is_withdrawn]
    values = Values(int(is_new.sum()), len(revised), int(is_withdrawn.sum()))
    if made and len(revised):
        factor = math.prod(link.factor for link in made)
        is_linked = np.isin(revised.period, np.concatenate([link.originals.periods for link in made]))
        published = revised[~is_linked]
        revised = _net_of(factor, published)
        link = Link(factor, int(is_linked.sum()), len(published) - len(revised), made[-1].reason, len(revised))
        values = values._replace(link=link)
    measurable = revised[revised.previous != 0]
    if not len(measurable):
        return values
    shares = (measurable.value - measurable.previous) / np.abs(measurable.previous)
    largest = int(np.argmax(np.abs(shares)))
    period = label(int(measurable.period[largest]), frequency)
    return values._replace(largest_revision=float(shares[largest]), revised_period=period)


def _net_of(factor: float, revised: Changes) -> Changes:
    """Return the revisions that remain once a factor is applied to each old value that it brings nearer."""
    scaled = revised.previous * factor
    previous = np.where(
        np.abs(revised.value - scaled) < np.abs(revised.value - revised.previous), scaled, revised.previous
    )
    return replace(revised, previous=previous)[~np.isclose(revised.value, previous, rtol=_ROUNDED, atol=0)]


def _in_the_same_terms(old: Panel, new: Panel) -> Panel:
    """Put old real values into today's prices where the base year has moved, so that this is taken for no revision."""
    moved = np.flatnonzero((old.series["terms"] != new.series["terms"]) & (old.counts > 0))
    factors = np.ones(len(old))
    for row in moved.tolist():
        periods, values = old.one(row)
        ratios = new.values_at(np.full(len(periods), row), periods) / values
        factors[row] = np.nanmedian(ratios) if np.isfinite(ratios).any() else 1
    return replace(old, values=old.values * factors[old.rows]) if len(moved) else old
