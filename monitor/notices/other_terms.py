"""Adding, to the alerts that have not gone out yet, that a take-off is none in a derived dataset.

This is done to the outbox, and not as an alert is made, because the prices may arrive just after the data.
"""

import json

import numpy as np
from sqlalchemy import Connection

from alerts.payloads import CLOSED
from alerts.subjects import SeriesSubject
from monitor.method.findings import Status
from monitor.method.states import State
from monitor.queries import other_terms
from monitor.queries.other_terms import TakeOff
from monitor.store import lineage
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from monitor.store.state_records import StateRecords
from monitor.wording.alerts import worded
from storage.tables import outbox


def add_to_unsent(connection: Connection, dataset: Dataset) -> None:
    """Bring `in_other_terms` up to date in the dataset's warnings and confirmations that wait to be sent."""
    if not lineage.derived_from(connection, dataset):
        return
    open_alerts = [alert for alert in outbox.untried(connection, SeriesSubject.prefix()) if alert.state != CLOSED]
    series_ids = [SeriesSubject.from_key(alert.subject).series_id for alert in open_alerts]
    standing = _standing_take_offs(connection, dataset, series_ids)
    unsent = []
    take_offs = []
    for alert, series_id in zip(open_alerts, series_ids, strict=True):
        take_off = standing.get(series_id)
        if take_off and take_off.first_month < alert.last_month:
            unsent.append(alert)
            take_offs.append(
                take_off._replace(is_confirmed=alert.state == State.CONFIRMED, last_month=alert.last_month)
            )

    for alert, sentence in zip(unsent, other_terms.sentences(connection, dataset, take_offs), strict=True):
        payload = json.loads(alert.payload)
        if payload["data"]["in_other_terms"] != sentence:
            payload["data"] = worded(payload["data"] | {"in_other_terms": sentence})
            outbox.update(connection, [alert.id], payload=json.dumps(payload))


def _standing_take_offs(connection: Connection, dataset: Dataset, series_ids: list[int]) -> dict[int, TakeOff | None]:
    """Return the take-off that each of these series is in now, if it belongs to the dataset."""
    if not series_ids:
        return {}
    catalog = Catalog.load(connection, dataset)
    series = catalog[np.isin(catalog.ids, series_ids)]
    statuses = StateRecords.read(series).statuses.each(Status)
    return {
        series_id: TakeOff.of(series_id, status, dataset.settings)
        for series_id, status in zip(series.ids.tolist(), statuses, strict=True)
    }
