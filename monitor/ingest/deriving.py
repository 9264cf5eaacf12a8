"""Bringing a derived dataset up to date: the quotient of its parents is stored and judged, as a release would be.

Nothing is screened or recognised here. The parents' ingests have done that, and each series knows its origin by id.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from monitor.errors import PathsurgeError
from monitor.ingest.identity import aliases, matching
from monitor.ingest.judging import outcome, rejudging
from monitor.ingest.judging.outcome import Entry, Outcome
from monitor.ingest.receipt import Receipt
from monitor.ingest.screening.factors import NEW_UNIT
from monitor.ingest.units import recording as units
from monitor.queries import derived as parents
from monitor.queries.derived import NO_ROW, Derived, Origins
from monitor.queries.levels import GivenLevels
from monitor.series.arrays import Array
from monitor.series.comparing.changes import Changes, beyond_rounding
from monitor.series.comparing.checksums import checksum
from monitor.series.panel import Observations, Panel
from monitor.store import datasets, links, observations, records
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from monitor.store.ingest_log import Kind
from monitor.store.links import Linked
from storage import times
from storage.tables import datasets as stored_datasets
from storage.tables import origins as stored_origins
from storage.tables import series as stored_series

_FOLLOWED_FIELDS = ("name", "label", "key", "context", "terms", "measure", "place")
# The division has changed these, so they are the quotient's and not the origin's.
_DIVIDED_FIELDS = ("terms", "measure")


class Refreshed(NamedTuple):
    """The result of bringing one derived dataset up to date."""

    dataset: Dataset
    receipt: Receipt
    outcomes: list[Outcome]  # none if no value and no kind changed


def refresh(
    connection: Connection, dataset: Dataset, cause: Entry | None, stale_after_years: int, given: GivenLevels
) -> Refreshed:
    """Make a derived dataset equal to what its parents give. If they cannot be divided, it stays as it is.

    `cause` is the entry of the log that has just changed a parent's values, if one has.
    """
    receipt = Receipt(dataset.name, dataset.settings)
    origins = Origins.load(connection, dataset)
    try:
        derived = parents.derive(connection, dataset, origins)
    except PathsurgeError as error:
        dataset = datasets.with_trouble(connection, dataset, f"is not up to date: {error}")
        return Refreshed(dataset, receipt, [])

    dataset = datasets.with_trouble(connection, dataset, derived.why_empty and f"is empty: {derived.why_empty}")
    dataset = datasets.with_terms(connection, dataset, derived.quotient.terms)
    receipt.notes += derived.quotient.notes
    vintage = _vintage(connection, dataset)
    rows = origins.rows_of(derived.origin_ids)
    catalog = _follow_presence(Catalog.load(connection, dataset), origins, rows)
    old_terms = catalog.terms()
    was_watched = catalog.watched
    before = catalog
    catalog = _follow_descriptions(catalog, origins, derived, rows, vintage)
    rejudged = rejudging.if_kinds_differ(before, catalog)
    storing = _Storing(receipt, cause, vintage, stale_after_years, given, has_new_terms=catalog.terms() != old_terms)
    judged = storing.run(catalog, was_watched, derived, rows)
    if judged is None:
        return Refreshed(dataset, receipt, rejudged)
    return Refreshed(judged.records.series.dataset, receipt, [*rejudged, judged])


def _vintage(connection: Connection, dataset: Dataset) -> str:
    """Return the vintage of the latest release, among the parents' and the dataset's own."""
    assert dataset.derivation is not None
    vintages = []
    for name in [dataset.name, *dataset.derivation.parents]:
        (related,) = datasets.chosen(connection, name)
        vintages += [release.vintage for release in stored_datasets.releases(connection, related.id)]
    return str(max(vintages, default=times.stamp(times.now())))


def _follow_presence(catalog: Catalog, origins: Origins, rows: Array) -> Catalog:
    """Remove the series that the parents no longer give, and watch those again that they give once more."""
    is_given = np.isin(np.arange(len(catalog)), rows)
    gone = ~is_given & ~catalog.removed
    back = is_given & origins.absent
    stored_origins.set_absent(catalog.connection, catalog.ids[gone].tolist(), times.stamp(times.now()))
    stored_origins.set_absent(catalog.connection, catalog.ids[back].tolist(), None)
    return replace(catalog, removed=(catalog.removed | gone) & ~back)


def _follow_descriptions(catalog: Catalog, origins: Origins, derived: Derived, rows: Array, vintage: str) -> Catalog:
    """Give each series its origin's names, and its quotient's terms and measure. A name given here by hand stays."""
    stored = catalog.described("short_name")
    wanted = derived.of.panel.series[np.searchsorted(derived.of.catalog.ids, origins.ids)]
    for series_id in catalog.ids[derived.of.catalog.with_ids(origins.ids).retired & ~catalog.retired].tolist():
        stored_series.update(catalog.connection, series_id, retired=True)
    known = rows != NO_ROW
    for field in _DIVIDED_FIELDS:
        wanted[field] = stored[field]
        wanted[field][rows[known]] = derived.quotient.panel.series[field][known]
    for alias in stored_series.dataset_aliases(catalog.connection, catalog.dataset.id):
        if alias.by_hand:
            row = catalog.row_of(alias.series_id)
            wanted["name"][row] = stored["name"][row]

    differing = np.flatnonzero(np.any([stored[field] != wanted[field] for field in _FOLLOWED_FIELDS], axis=0))
    if not len(differing):
        return catalog
    renamed = np.flatnonzero((stored["name"] != wanted["name"]) | (stored["label"] != wanted["label"]))
    aliases.record(catalog, renamed, stored[renamed], vintage)
    columns = records.as_columns(wanted[differing], _FOLLOWED_FIELDS)
    stored_series.update_columns(
        catalog.connection, catalog.ids[differing].tolist(), {**columns, "short_name": columns["name"]}
    )
    return matching.review_watch(Catalog.load(catalog.connection, catalog.dataset))


@dataclass
class _Storing:
    """The storing of one quotient."""

    receipt: Receipt
    cause: Entry | None
    vintage: str
    stale_after_years: int
    given: GivenLevels
    has_new_terms: Array  # a mask of the stored series whose base year has just moved

    def run(self, before: Catalog, was_watched: Array, derived: Derived, rows: Array) -> Outcome | None:
        """Store the values that differ from the quotient's, and judge what has changed. Return None if nothing has."""
        # The extra entry is what NO_ROW picks.
        removed_by_hand = np.append(before.removed, False)[rows]
        panel = derived.quotient.panel.take(~removed_by_hand)
        origin_ids = derived.origin_ids[~removed_by_hand]
        rows = rows[~removed_by_hand]
        is_new = rows == NO_ROW
        stored = observations.present(before[rows[~is_new]]).spread(panel.series, ~is_new)
        changes = beyond_rounding(stored, panel)
        counts = self.receipt.count(changes, panel, int(is_new.sum()))
        if not len(changes) and np.array_equal(was_watched, before.watched):
            return None

        catalog = before
        if is_new.any():
            catalog = matching.add(before, panel.series[is_new])
            rows[is_new] = np.arange(len(before), len(catalog))
            stored_origins.add(before.connection, catalog.ids[len(before) :].tolist(), origin_ids[is_new].tolist())
        entry = self._record(before, panel, counts)
        observations.log(catalog[rows], changes, entry.id)
        observations.make_present(catalog[rows], changes)
        self._follow_units(catalog, rows, changes, is_new, entry.id)
        catalog = units.with_present_ceiling(catalog, entry.id)
        as_judged = replace(before, watched=was_watched)
        judged = outcome.judge(as_judged, catalog, rows, changes, entry, self.stale_after_years, records=None)
        self.receipt.keep_events(judged.events, catalog)
        return judged

    def _record(self, before: Catalog, panel: Panel, counts: dict[str, int]) -> Entry:
        """Add an entry to the log. It is of its cause's kind, and is undone with it."""
        assert before.dataset.derivation is not None
        kind = self.cause.kind if self.cause else Kind.CORRECTION
        if not len(before):
            kind = Kind.RELEASE
        ingest_id = datasets.record_ingest(
            before.connection,
            before.dataset,
            self.vintage,
            kind,
            source="the datasets " + " and ".join(dict.fromkeys(before.dataset.derivation.parents)),
            checksum=checksum(panel),
            replaces=True,
            part_of=self.cause.id if self.cause else None,
            **counts,
        )
        return Entry(ingest_id, kind)

    def _follow_units(self, catalog: Catalog, rows: Array, changes: Changes, is_new: Array, ingest_id: int) -> None:
        """Record the series that have taken on a parent's new unit, or the prices of another year."""
        series = catalog[rows]
        doubt_leaps = ~is_new & bool(self.cause and self.cause.has_new_units)
        table_size = int((~is_new).sum())
        rescalings = [
            each._replace(is_plain=True) if each.is_common and self.has_new_terms[rows[each.row]] else each
            for each in units.measured(series, changes, doubt_leaps, table_size)
        ]
        units.record(series, rescalings, table_size, ingest_id, self.given)
        units.report(series, rescalings, ingest_id, self.given, self.receipt)
        no_values = Observations(np.arange(0), np.zeros(0))
        common = [each for each in rescalings if each.is_common]
        links.record(
            series, [Linked(int(series.ids[each.row]), ingest_id, each.factor, NEW_UNIT, no_values) for each in common]
        )
