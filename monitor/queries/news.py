"""What is new: each series as it stands, against how it stood before the last release or before some day."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta

import numpy as np
from sqlalchemy import Connection

from monitor.analysis.study import Study
from monitor.errors import PathsurgeError
from monitor.queries import derived, lookup, present
from monitor.results.news import NEWS_COLUMNS, NewsRow, importance
from monitor.results.rows import StatusRow, Table
from monitor.series.arrays import Array
from monitor.series.choosing.choice import Choice
from monitor.series.comparing.changes import Changes, beyond_rounding
from monitor.series.panel import Panel
from monitor.series.periods import label
from monitor.store import datasets, ingest_log, links
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from monitor.store.links import Linked
from monitor.text import some_of
from monitor.wording import measures
from monitor.wording import news as wording
from monitor.wording.news import Link, Values
from storage import times
from storage.tables import datasets as stored_datasets
from storage.tables import held

_INSTANT = timedelta(microseconds=1)
# Figures in a new unit are rounded afresh, which moves them by up to this share.
_ROUNDED = 0.001


def table(connection: Connection, dataset: str | None, choice: Choice, since: datasets.Moment | None = None) -> Table:
    """List the chosen series that have news, the most important first: since a day, or in the last release."""
    start = None if since is None else start_of(since)
    wanted = lookup.wanted_ids(connection, dataset, choice)
    rows = []
    lacking = []
    for chosen in datasets.chosen(connection, dataset):
        rows += of_dataset(connection, chosen, wanted, start)
        if wanted is not None and wanted.isdisjoint(Catalog.load(connection, chosen).ids.tolist()):
            lacking.append(f"'{chosen.name}'")
    rows.sort(key=importance)
    notes = measures.row_notes(rows)
    if lacking:
        notes.append(f"no such series is in {some_of(lacking)}")
    if rows and all(row["change"] == "added" for row in rows):
        notes.append("there is no earlier release of these series to compare with, so each is shown as it stands")
    return Table(NEWS_COLUMNS, rows, notes)


def start_of(since: datasets.Moment) -> str:
    """Return the first instant of a day, as a stored timestamp. A time is taken as it is."""
    text = str(since).strip()
    try:
        return datasets.moment(datetime.combine(date.fromisoformat(text), time.min) + _INSTANT)
    except ValueError:
        if "-" not in text:
            raise PathsurgeError(f"'{since}' is not a date; write the day of a release, such as 2024-04-30") from None
        return datasets.moment(since)


def of_release(connection: Connection, dataset: Dataset, release_id: int) -> list[NewsRow]:
    """Compare a dataset's series just after one of its releases with how they stood just before it."""
    releases = stored_datasets.releases(connection, dataset.id)
    (entry,) = (each for each in releases if each.id == release_id)
    if entry == ingest_log.latest_release(releases):
        return of_dataset(connection, dataset, None, None)
    catalog = Catalog.load(connection, dataset)
    series = catalog[catalog.active]
    comparison = _Comparison.of(series, just_before(entry.vintage), entry.vintage)
    comparison = comparison.among(comparison.has_changed)
    statuses = comparison.study(comparison.new).status()
    return comparison.rows(statuses, [[] for _ in statuses], datasets.day_of(entry.vintage))


def just_before(moment: str) -> str:
    """Return the instant before a stored moment."""
    return times.stamp(datetime.fromisoformat(moment) - _INSTANT)


def of_dataset(connection: Connection, dataset: Dataset, wanted: set[int] | None, start: str | None) -> list[NewsRow]:
    """Compare one dataset's wanted series with how they stood just before `start`, or before its last release."""
    releases = stored_datasets.releases(connection, dataset.id)
    latest = ingest_log.latest_release(releases)
    if latest is None:
        return []
    day = datasets.day_of(latest.vintage)
    catalog = Catalog.load(connection, dataset)
    series = catalog[catalog.active & (wanted is None or np.isin(catalog.ids, list(wanted)))]
    not_stored = _held_and_not_stored(catalog, day) if wanted is None else []
    if not len(series):
        return not_stored
    before = just_before(start or latest.vintage)
    whole = _Comparison.of(series, before, None)
    statuses = list(present.status_by_id(connection, dataset, set(series.ids.tolist())).values())
    has_news = whole.has_changed | np.array([bool(status["held"]) for status in statuses])

    comparison = whole.among(has_news)
    since_ids = {entry.id for entry in ingest_log.in_force(releases) if entry.vintage > before}
    made = defaultdict(list)
    for link in links.read(series[has_news]):
        if link.ingest_id in since_ids:
            made[link.series_id].append(link)
    with_news = [status for status, is_kept in zip(statuses, has_news, strict=True) if is_kept]
    return comparison.rows(with_news, [made[each] for each in series.ids[has_news].tolist()], day) + not_stored


def _held_and_not_stored(catalog: Catalog, day: str) -> list[NewsRow]:
    """Build a row for each series that is held back before any of it was stored."""
    waiting = held.waiting(catalog.connection, catalog.dataset.id)
    stored = set(zip(catalog.keys, catalog.contexts, strict=True)) if waiting else set()
    why_by_name = {entry.name: entry.why for entry in waiting if (entry.key, entry.context) not in stored}
    return [wording.held_row(name, catalog.dataset.name, why, day) for name, why in why_by_name.items()]


def _in_the_same_terms(old: Panel, new: Panel) -> Panel:
    """Put old real values into today's prices where the base year has moved, so that this is taken for no revision."""
    moved = np.flatnonzero((old.series["terms"] != new.series["terms"]) & (old.counts > 0))
    factors = np.ones(len(old))
    for row in moved.tolist():
        periods, values = old.one(row)
        ratios = new.values_at(np.full(len(periods), row), periods) / values
        factors[row] = np.nanmedian(ratios) if np.isfinite(ratios).any() else 1
    return replace(old, values=old.values * factors[old.rows]) if len(moved) else old


@dataclass
class _Comparison:
    """The same series at two moments, with the changes between them."""

    old: Panel
    new: Panel
    changes: Changes
    dataset: Dataset

    @classmethod
    def of(cls, series: Catalog, before: str, after: str | None) -> "_Comparison":
        """Read some series at two moments, of which the second may be now."""
        new = derived.panel_at(series, after, "name")
        old = _in_the_same_terms(derived.panel_at(series, before, "name"), new)
        return cls(old, new, beyond_rounding(old, new), series.dataset)

    @property
    def has_changed(self) -> Array:
        """A mask of the series of which any value differs."""
        return np.bincount(self.changes.row, minlength=len(self.new)) > 0

    def among(self, chosen: Array) -> "_Comparison":
        """Keep the series under this mask."""
        return _Comparison(self.old.take(chosen), self.new.take(chosen), self.changes.among(chosen), self.dataset)

    def rows(self, statuses: list[StatusRow], made: list[list[Linked]], vintage: str) -> list[NewsRow]:
        """Build the row of each series, given its status now and the links that were `made` in it."""
        earlier = {status["series"]: status for status in self.study(self.old).status()}
        latest = self.study(self.new)
        ended = {event["series"]: event for event in latest.events() if event["kind"] == "ended"}
        offsets = np.searchsorted(self.changes.row, np.arange(len(statuses) + 1))
        rows = []
        for row, status in enumerate(statuses):
            values = self._values(
                self.changes[offsets[row] : offsets[row + 1]], int(self.new.frequency[row]), made[row]
            )
            rows.append(
                wording.row(earlier.get(status["series"]), status, ended.get(status["series"]), values, vintage)
            )
        return rows

    def study(self, panel: Panel) -> Study:
        # Each series is known here by its name alone, which already tells its frequencies apart.
        series = panel.series.copy()
        series["key"] = series["name"]
        return Study.of(replace(panel, series=series), self.dataset.settings, self.dataset.name)

    @staticmethod
    def _values(changes: Changes, frequency: int, made: list[Linked]) -> Values:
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
