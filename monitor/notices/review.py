"""All that follows from a change to a dataset: its derived datasets are judged again, and channels are told."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from sqlalchemy import Connection

from alerts import routing
from alerts.routing import Watch
from monitor.ingest import deriving
from monitor.ingest.judging.outcome import Entry, Outcome
from monitor.ingest.receipt import Receipt
from monitor.ingest.units import recording as units
from monitor.notices import channel_filters, close_calls, other_terms
from monitor.notices.audience import Audience
from monitor.notices.surroundings import Surroundings
from monitor.notices.watches.capacity_watch import CapacityWatch
from monitor.notices.watches.event_watch import EventWatch
from monitor.notices.watches.held_watch import HeldWatch
from monitor.notices.watches.level_watch import LevelWatch
from monitor.notices.watches.state_watch import StateWatch
from monitor.notices.watches.year_watch import YearWatch
from monitor.queries import capacities, levels
from monitor.store import datasets, lineage
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from monitor.store.ingest_log import Kind


@dataclass
class Review:
    """How many alerts were queued, and what the user should know besides."""

    alerts: int = 0
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # the notes that someone must act on
    derived: list[Receipt] = field(default_factory=list)  # of the derived datasets whose values changed

    def add_to(self, receipt: Receipt) -> None:
        """Report this review in the receipt of the ingest or the correction that led to it."""
        receipt.alerts += self.alerts
        receipt.notes += self.notes + self.faults
        receipt.faults += self.faults
        receipt.derived += self.derived

    def add_derived(self, receipt: Receipt, with_notes: bool) -> None:
        """Take in what was done to a derived dataset."""
        self.alerts += receipt.alerts
        self.faults += receipt.faults
        if receipt.changed:
            self.derived.append(receipt)
            self.notes.append(f"the derived dataset '{receipt.dataset}' followed: {receipt}")
        if with_notes or receipt.changed:
            self.notes += [f"in '{receipt.dataset}', {note}" for note in receipt.notes if note not in receipt.faults]


def after(connection: Connection, dataset: Dataset, audience: Audience, outcomes: Sequence[Outcome] = ()) -> Review:
    """Queue a dataset's news, and bring the datasets that are derived from it up to date, with their own news."""
    dataset = units.review_ceiling(connection, dataset)
    changed_ids = [dataset.id, *lineage.define(connection, audience.derived)]
    followers = lineage.descendants(connection, changed_ids)
    # A derived dataset is among its own followers, and is reviewed there.
    review = Review() if dataset.derivation and not outcomes else tell_channels(connection, dataset, audience, outcomes)
    for follower in followers:
        review.add_derived(follow(connection, follower, audience, _entry_of(outcomes)), with_notes=bool(outcomes))

    divided = {follower.derivation.of for follower in followers if follower.derivation}
    for name in sorted(divided):
        other_terms.add_to_unsent(connection, datasets.chosen(connection, name)[0])
    return review


def _entry_of(outcomes: Sequence[Outcome]) -> Entry | None:
    """Return the entry of the log that stands for all of these outcomes, which is the last."""
    if not outcomes:
        return None
    return outcomes[-1].entry._replace(has_new_units=any(outcome.entry.has_new_units for outcome in outcomes))


def follow(connection: Connection, dataset: Dataset, audience: Audience, cause: Entry | None = None) -> Receipt:
    """Bring one derived dataset up to date, and queue its news. `cause` is what has changed its parents' values."""
    dataset = units.review_ceiling(connection, dataset)
    dataset, receipt, outcomes = deriving.refresh(
        connection, dataset, cause, audience.stale_after_years, audience.levels
    )
    review = tell_channels(connection, dataset, audience, outcomes)
    if dataset.fault:
        review.faults.append(dataset.fault)
    review.add_to(receipt)
    return receipt


def tell_channels(
    connection: Connection, dataset: Dataset, audience: Audience, outcomes: Sequence[Outcome] = ()
) -> Review:
    """Queue the news of these outcomes, and then whatever else differs from what each channel was last sent."""
    capacity_of_series, misfits, ids_without_kind = capacities.matched(connection, dataset, audience.levels.capacities)
    waiting_levels = levels.waiting(connection, dataset, audience.levels)
    faults = misfits() + levels.faults_of(waiting_levels)
    if not audience.filters:
        return Review(faults=faults)

    catalog = Catalog.load(connection, dataset)
    with_new_months = {series_id for outcome in outcomes for series_id in outcome.with_new_months}
    surroundings = Surroundings(
        catalog, capacity_of_series, waiting_levels, _undone_ids(outcomes), with_new_months, ids_without_kind
    )
    causes = _causes(outcomes)
    state_watch = StateWatch(catalog, audience, surroundings, causes)
    # Each watch sees the alerts of those before it, so the state watch tells only what the events left untold.
    watches: list[Watch] = [
        *_event_watches(outcomes, audience, surroundings),
        state_watch,
        CapacityWatch(surroundings, audience.oldest_news, causes),
        YearWatch(surroundings),
        HeldWatch(catalog),
        LevelWatch(dataset, waiting_levels),
    ]
    filters = channel_filters.resolved(connection, dataset, audience)
    queued = 0
    for watch in watches:
        queued += routing.follow(connection, watch, filters)
    return Review(queued, state_watch.notes, faults)


def _event_watches(outcomes: Sequence[Outcome], audience: Audience, surroundings: Surroundings) -> list[EventWatch]:
    """Watch the events of the series that were judged once. Where several files change one, only the net is told.

    A verdict that a revision has barely crossed is left to the state watch too, which knows what each channel believes.
    """
    if not outcomes:
        return []
    judged_ids = np.concatenate([outcome.records.series.ids for outcome in outcomes])
    distinct_ids, times_judged = np.unique(judged_ids, return_counts=True)
    revised_ids = np.concatenate([each.events.series_id[each.events.cause == "revision"] for each in outcomes])
    left_to_state = [*surroundings.ids_with_held_gap, *close_calls.among(surroundings, revised_ids.tolist())]
    judged_once = np.setdiff1d(distinct_ids[times_judged == 1], left_to_state)
    return [
        EventWatch(outcome, np.isin(outcome.records.series.ids, judged_once), audience, surroundings)
        for outcome in outcomes
    ]


def _undone_ids(outcomes: Sequence[Outcome]) -> set[int]:
    """Return the ids of the series whose values an undoing has just changed."""
    undoings = [outcome for outcome in outcomes if outcome.entry.kind is Kind.UNDO]
    return {series_id for outcome in undoings for series_id in outcome.records.series.ids.tolist()}


def _causes(outcomes: Sequence[Outcome]) -> dict[int, str]:
    """Return why each series was judged, by its id. Of several causes, the first counts."""
    causes: dict[int, str] = {}
    for outcome in reversed(outcomes):
        causes.update(zip(outcome.records.series.ids.tolist(), outcome.causes.tolist(), strict=True))
    return causes
