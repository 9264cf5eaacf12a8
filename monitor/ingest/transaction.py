"""The ingest: one transaction over observations, state, episodes and events."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection

from monitor.errors import PathsurgeError
from monitor.ingest import backdating, comparison
from monitor.ingest.identity import matching
from monitor.ingest.judging import outcome
from monitor.ingest.judging.outcome import Outcome
from monitor.ingest.receipt import Receipt
from monitor.ingest.release import Release, Timing
from monitor.series.checksums import checksum
from monitor.series.periods import month_range
from monitor.store import datasets, observations, upgrading
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from storage import datasets as stored
from storage import held


class Stored(NamedTuple):
    """What an ingest did to its dataset."""

    dataset: Dataset
    receipt: Receipt
    outcomes: list[Outcome]  # of the releases that changed anything


def store(connection: Connection, releases: Sequence[Release], stale_after_years: int) -> Stored:
    """Store these releases of one dataset, in order. `connection` is a writer's; the caller commits."""
    dataset = datasets.for_ingest(connection, releases[0].dataset, releases[0].settings)
    upgrading.upgrade(connection, dataset)
    receipt = Receipt(dataset.name, dataset.settings)
    outcomes = [_Turn(connection, dataset, release, receipt).take(stale_after_years) for release in releases]
    return Stored(dataset, receipt, [each for each in outcomes if each])


@dataclass
class _Turn:
    """One release's."""

    connection: Connection
    dataset: Dataset
    release: Release
    receipt: Receipt
    earlier: list[Any] = field(init=False)

    def __post_init__(self) -> None:
        self.earlier = stored.releases(self.connection, self.dataset.id)
        self.vintage, self.checksum = self._vintage(), checksum(self.release.panel)
        self.later = [each for each in self.earlier if each.vintage > self.vintage]
        self.seen = [each for each in self.earlier if each.checksum == self.checksum]

    def take(self, stale_after_years: int) -> Outcome | None:
        release, receipt = self.release, self.receipt
        if self._passed_over():
            return None
        before = Catalog.load(self.connection, self.dataset)
        timing = Timing(self.vintage, self.later[0].vintage if self.later else None)
        compared = comparison.compare(before, release, timing, receipt)
        panel, changes, rows, before = compared.panel, compared.changes, compared.rows, compared.catalog
        known, catalog = rows >= 0, before
        records = compared.records if known.all() and len(changes) else None
        if not known.all():
            rows[~known] = len(before) + np.arange((~known).sum())
            catalog = matching.add(before, panel.series[~known])
        series, counts = catalog[rows], receipt.count(changes, panel, int((~known).sum()))
        whole = release.replace and release.months == month_range() and not release.beside
        ingest_id = self._record(counts, backdating.coverage(series.ids, panel, whole))
        if not len(changes):
            return None
        if self.seen and counts["revised"] and not self.later:
            receipt.notes.append(
                f"these data were ingested before, on {self.seen[0].recorded_at[:10]} ({self.seen[0].source}), and "
                "now undo what has been revised since; if that is not meant, ingest the newer release again"
            )
        if self.later:
            changes = backdating.slot_in(series, panel, changes, ingest_id, self.later)
        else:
            observations.log(series, changes, ingest_id)
        observations.make_present(series, changes)
        judged = outcome.judge(before, catalog, rows, changes, ingest_id, stale_after_years, records)
        receipt.keep_events(judged.events, catalog)
        return judged

    def _passed_over(self) -> bool:
        """Whether no series need be looked at, since all of this is known."""
        release, size = self.release, len(self.release.panel.values)
        if not (release.once and self.seen):
            if release.stored_already:
                coverage = backdating.NO_COVERAGE
            elif self._repeats_latest():
                coverage = stored.coverage(self.connection, self.earlier[-1].id)
            else:
                return False
            self._record({"new": 0, "revised": 0, "withdrawn": 0, "unchanged": size}, coverage)
        self.receipt.series += int((release.panel.counts > 0).sum())
        self.receipt.unchanged += size
        return True

    def _repeats_latest(self) -> bool:
        if self.later or not self.seen or (latest := self.earlier[-1]) is not self.seen[-1]:
            return False
        all_stored = latest.new + latest.revised + latest.unchanged == len(self.release.panel.values)
        return all_stored and not (
            latest.replaces or self.release.replace or held.waiting(self.connection, self.dataset.id)
        )

    def _record(self, counts: dict[str, int], coverage: bytes) -> int:
        release = self.release
        details = {"source": release.source, "checksum": self.checksum, "replaces": release.replace}
        return datasets.record_ingest(
            self.connection, self.dataset, self.vintage, **counts, **details, coverage=coverage
        )

    def _vintage(self) -> str:
        given, now = self.release.vintage, datasets.present_vintage(self.earlier)
        if given is None:
            return now
        if (np.datetime64(datasets.moment(given)[:10]) - np.datetime64(now[:10])).astype(int) > 1:
            raise PathsurgeError(f"the vintage {given} is in the future; give the date on which the data were released")
        return min(datasets.moment(given), now)
