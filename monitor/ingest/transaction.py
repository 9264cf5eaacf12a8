"""The ingest: one transaction over observations, state, episodes and events."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from monitor.analysis.study import measure_notes
from monitor.errors import PathsurgeError
from monitor.ingest import backdating, linking, preparing
from monitor.ingest.comparison import Comparison
from monitor.ingest.identity import matching, relabelling
from monitor.ingest.judging import outcome
from monitor.ingest.judging.outcome import Outcome
from monitor.ingest.receipt import Receipt
from monitor.ingest.release import Release, Timing
from monitor.method.settings import Settings
from monitor.method.steps import prepare, reduction_note
from monitor.series.arrays import Array
from monitor.series.checksums import checksum
from monitor.series.panel import Panel
from monitor.store import datasets, observations, upgrading
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from monitor.terms.definitions import AS_PUBLISHED
from storage import datasets as stored_datasets
from storage import held
from storage import series as stored_series

# In an eastern time zone, the date of a release can be a day ahead of the date in UTC.
_MOST_DAYS_AHEAD = 1


class Stored(NamedTuple):
    """The result of storing some releases in their dataset."""

    dataset: Dataset
    receipt: Receipt
    outcomes: list[Outcome]  # of the releases that changed anything


def store(connection: Connection, releases: Sequence[Release], stale_after_years: int) -> Stored:
    """Store these releases of one dataset, in order. `connection` is a writer's; the caller commits."""
    dataset = datasets.for_ingest(connection, releases[0].dataset, releases[0].settings, releases[0].terms)
    upgrading.upgrade(connection, dataset)
    receipt = Receipt(dataset.name, dataset.settings)
    outcomes = []
    for release in releases:
        judged = ReleaseIngest(connection, dataset, release, receipt).run(stale_after_years)
        if judged is not None:
            outcomes.append(judged)
    return Stored(dataset, receipt, outcomes)


class ReleaseIngest:
    """The ingest of one release, which stores it, updates its series, and adds what it did to a receipt."""

    def __init__(self, connection: Connection, dataset: Dataset, release: Release, receipt: Receipt) -> None:
        self.connection = connection
        self.dataset = dataset
        self.release = release
        self.receipt = receipt
        # Each list of releases is in order of vintage.
        self.stored_releases = stored_datasets.releases(connection, dataset.id)
        self.vintage = self._checked_vintage()
        self.checksum = checksum(release.panel) if release.published else ""
        self.later_releases = [other for other in self.stored_releases if other.vintage > self.vintage]
        self.identical_releases = []
        if release.published:
            self.identical_releases = [other for other in self.stored_releases if other.checksum == self.checksum]

    def run(self, stale_after_years: int) -> Outcome | None:
        """Store the release and judge the series that it changes. Return None if it changes nothing."""
        if self._skip_if_known():
            return None

        catalog = Catalog.load(self.connection, self.dataset)
        compared = preparing.prepare(catalog, self.release, self._timing(), self.receipt)
        panel = compared.panel
        changes = compared.changes
        new_series = int((~compared.known).sum())
        # For speed, the state records that the screening read serve again, if they cover every series.
        records = compared.records if len(changes) and not new_series else None
        catalog, rows = _add_new_series(compared)
        series = catalog[rows]
        if self.release.terms not in (None, AS_PUBLISHED) and not self.later_releases:
            _update_terms(series, panel)
        self.receipt.notes += _notes_on_new_series(panel.take(~compared.known), self.dataset.settings)

        counts = self.receipt.count(changes, panel, new_series)
        coverage = backdating.encode_coverage(series.ids, panel, self.release.replaces_whole_series)
        ingest_id = self._record(counts, coverage)
        if not len(changes):
            return None

        new_units = linking.record(series, compared, ingest_id)
        if self.later_releases:
            changes = backdating.slot_in(series, panel, changes, ingest_id, self.later_releases)
        else:
            self.receipt.new_units += new_units
            if counts["revised"] and self._was_revised_since_identical():
                self._note_undone_revisions()
            observations.log(series, changes, ingest_id)
        observations.make_present(series, changes)

        judged = outcome.judge(compared.catalog, catalog, rows, changes, ingest_id, stale_after_years, records)
        self.receipt.keep_events(judged.events, catalog)
        return judged

    def _skip_if_known(self) -> bool:
        """If all of the release is known already, count it as unchanged without reading a series, and return True."""
        release = self.release
        value_count = len(release.panel.values)
        counts = {"new": 0, "revised": 0, "withdrawn": 0, "unchanged": value_count}
        if release.once and self.identical_releases:
            pass  # it is in the log already
        elif release.stored_already:
            self._record(counts, backdating.NO_COVERAGE)
        elif self._repeats_latest():
            self._record(counts, stored_datasets.coverage(self.connection, self.stored_releases[-1].id))
            self._learn_labels()
        else:
            return False
        self.receipt.series += int((release.panel.counts > 0).sum())
        self.receipt.unchanged += value_count
        return True

    def _learn_labels(self) -> None:
        """Learn any new names from a release whose values are all stored. The checksum knows only its codes."""
        series = self.release.panel.series
        if (series["key"] != series["label"]).any():
            catalog = Catalog.load(self.connection, self.dataset)
            relabelling.learn(catalog, matching.find(catalog, series), series, self._timing(), self.receipt.notes)

    def _repeats_latest(self) -> bool:
        """Return whether the release is the latest stored one over again, so that it cannot change anything."""
        if self.later_releases or not self.identical_releases:
            return False
        latest = self.stored_releases[-1]
        if latest.checksum != self.checksum:
            return False
        if latest.replaces or self.release.replace:
            return False
        stored_in_full = latest.new + latest.revised + latest.unchanged == len(self.release.panel.values)
        return stored_in_full and not held.waiting(self.connection, self.dataset.id)

    def _was_revised_since_identical(self) -> bool:
        """Return whether the same release came before, and another has revised some value since."""
        if not self.identical_releases:
            return False
        since = self.stored_releases[self.stored_releases.index(self.identical_releases[0]) + 1 :]
        return any(other.revised and other.checksum != self.checksum for other in since)

    def _note_undone_revisions(self) -> None:
        original = self.identical_releases[0]
        self.receipt.notes.append(
            f"these data were ingested before, on {datasets.day_of(original.recorded_at)} ({original.source}), and "
            "now undo what has been revised since; if that is not meant, ingest the newer release again"
        )

    def _record(self, counts: Mapping[str, int], coverage: bytes) -> int:
        """Add the release to the log of ingests, and return its id."""
        return datasets.record_ingest(
            self.connection,
            self.dataset,
            self.vintage,
            source=self.release.source,
            checksum=self.checksum,
            replaces=self.release.replace,
            coverage=coverage,
            **counts,
        )

    def _timing(self) -> Timing:
        overtaken = self.later_releases[0].vintage if self.later_releases else None
        return Timing(self.vintage, overtaken)

    def _checked_vintage(self) -> str:
        """Return the release's vintage, which is the present at the latest. One far in the future is refused."""
        now = datasets.present_vintage(self.stored_releases)
        given = self.release.vintage
        if given is None:
            return now
        vintage = datasets.moment(given)
        ahead = np.datetime64(datasets.day_of(vintage)) - np.datetime64(datasets.day_of(now))
        if ahead.astype(int) > _MOST_DAYS_AHEAD:
            raise PathsurgeError(f"the vintage {given} is in the future; give the date on which the data were released")
        return min(vintage, now)


def _add_new_series(compared: Comparison) -> tuple[Catalog, Array]:
    """Store the panel's new series, and return the catalog that ends with them and each series' row in it."""
    is_new = ~compared.known
    if not is_new.any():
        return compared.catalog, compared.rows
    rows = compared.rows.copy()
    rows[is_new] = len(compared.catalog) + np.arange(is_new.sum())
    return matching.add(compared.catalog, compared.panel.series[is_new]), rows


def _update_terms(series: Catalog, panel: Panel) -> None:
    """Give these series the terms that they have in the panel. One's own base year moves as its prices catch up."""
    terms = panel.series["terms"]
    differing = series.terms() != terms
    changed = zip(series.ids[differing].tolist(), terms[differing], strict=True)
    stored_series.update_each(
        series.connection, [{"series_id": series_id, "terms": words} for series_id, words in changed]
    )


def _notes_on_new_series(panel: Panel, settings: Settings) -> list[str]:
    """Give the notes that `read` gives: how months became years, which years were lost, and what is measured."""
    if not len(panel):
        return []
    notes = prepare(panel, settings).notes
    if settings.annual == "mean" and reduction_note(panel.frequency, settings):
        notes.append("if the periods should add up to the year, as visits do, run `pathsurge db rebuild --annual sum`")
    return notes + measure_notes(panel.series)
