"""All that channels should hear of a dataset, after an ingest or a run."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from sqlalchemy import Connection

from alerts import watches
from monitor.ingest.judging.outcome import Outcome
from monitor.ingest.receipt import Receipt
from monitor.notices import capacity_watch, event_notices, state_watch, year_watch
from monitor.notices.audience import Audience
from monitor.notices.held_watch import HeldWatch
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from monitor.wording.alerts import worded
from storage import held


@dataclass
class Review:
    alerts: int = 0
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # the notes that someone must act on

    def add_to(self, receipt: Receipt) -> None:
        """Report this review in the receipt of the ingest or the correction that led to it."""
        receipt.alerts += self.alerts
        receipt.notes += self.notes + self.faults
        receipt.faults += self.faults


def after(connection: Connection, dataset: Dataset, audience: Audience, outcomes: Sequence[Outcome] = ()) -> Review:
    """Queue the news of these outcomes, and then whatever else differs from what each channel was last told."""
    capacities, faults = capacity_watch.matched(connection, dataset, audience.capacities.get(dataset.name, ()))
    review = Review(faults=faults)
    if not audience.filters:
        return review
    ids = [outcome.records.series.ids for outcome in outcomes]
    distinct, times_judged = np.unique(np.concatenate([[], *ids]), return_counts=True)
    causes: dict[int, str] = {}
    for outcome, own in zip(outcomes, ids, strict=True):
        # Where several files change a series, only the net result is worth telling.
        review.alerts += event_notices.announce(outcome, np.isin(own, distinct[times_judged == 1]), audience)
        causes = dict(zip(own.tolist(), outcome.causes.tolist(), strict=True)) | causes
    catalog = Catalog.load(connection, dataset)
    alerts, review.notes = state_watch.reconcile(catalog, audience, causes)
    follow = partial(watches.follow, connection, filters=audience.filters, worded=worded)
    review.alerts += (
        alerts
        + follow(
            f"capacity {dataset.id} ", dict(capacity_watch.watches(catalog, capacities)), withdrawal="capacity_receded"
        )
        + follow(
            f"provisional {dataset.id} ",
            dict(year_watch.watches(catalog, audience)),
            withdrawal="provisional_withdrawn",
        )
        + follow(f"held {dataset.id} ", {"": HeldWatch(dataset.name, held.waiting(connection, dataset.id))})
    )
    return review
