"""Gauges for Prometheus. They are labelled by dataset, source and channel, and never by series."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from flask import Blueprint, Response
from prometheus_client import generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from monitor.desk.browsing.site import NoDatabase
from monitor.desk.browsing.visit import Visit
from monitor.desk.desk import StorageError
from monitor.desk.health import ALERT_STATUSES
from monitor.method.states import Momentum, State
from monitor.results.health import Health
from monitor.web.asking import current_site

routes = Blueprint("metrics", __name__)
_MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"


@dataclass
class _Gauges(Collector):
    """The gauges of one scrape."""

    families: list[GaugeMetricFamily]

    def collect(self) -> Iterable[GaugeMetricFamily]:
        return self.families


@routes.get("/metrics")
def metrics() -> Response:
    """Answer with the gauges. A database that cannot be read is one of them, and no failure of the scrape."""
    site = current_site()
    families = []
    try:
        with site.visit() as visit:
            families = [*_of_datasets(visit), *_of_health(visit.health())]
    except NoDatabase:
        pass
    except StorageError as error:
        logging.getLogger("pathsurge").error("%s", error)
    is_up = _gauge("database_up", "Whether the database can be read.", [], {(): bool(families)})
    return Response(generate_latest(_Gauges([is_up, *families])), content_type=_MEDIA_TYPE)


def _of_datasets(visit: Visit) -> Iterator[GaugeMetricFamily]:
    by_state: dict[tuple[str, ...], float] = {}
    by_momentum: dict[tuple[str, ...], float] = {}
    filling: dict[tuple[str, ...], float] = {}
    stale: dict[tuple[str, ...], float] = {}
    changed_at: dict[tuple[str, ...], float | None] = {}
    for name, part in visit.index.parts.items():
        board = visit.index.board.narrowed(part.rows)
        by_state |= {(name, state.value): board.counts.of_state[state] for state in State}
        by_state[name, "stopped"] = board.counts.stopped
        by_state[name, "not_judged"] = board.counts.not_judged
        by_momentum |= {(name, momentum.value): board.counts.of_momentum[momentum] for momentum in Momentum}
        filling[name,] = len(board.filling)
        stale[name,] = sum(row["stale"] for row in part.rows)
        changed_at[name,] = _seconds(visit.last_change(part))
    yield _gauge("series", "Series in each state, stopped, or not judged.", ["dataset", "state"], by_state)
    yield _gauge(
        "series_confirmed", "Confirmed series; the growing are taking off.", ["dataset", "momentum"], by_momentum
    )
    yield _gauge("series_filling", "Series that have reached their capacity, or likely will.", ["dataset"], filling)
    yield _gauge("series_stale", "Series that the rest of their dataset has left behind.", ["dataset"], stale)
    yield _gauge("dataset_changed_timestamp_seconds", "When its values last changed.", ["dataset"], changed_at)


def _of_health(found: Health) -> Iterator[GaugeMetricFamily]:
    failures = {(source.name,): source.failures for source in found.sources}
    read_at = {(source.name,): _seconds(source.last_success) for source in found.sources}
    alerts = {(channel.name, status): channel.alerts[status] for channel in found.channels for status in ALERT_STATUSES}
    failed = {(channel.name,): channel.failed for channel in found.channels}
    yield _gauge("healthy", "Whether data are coming in, and alerts are going out.", [], {(): not found.is_failing})
    yield _gauge("series_held", "Series whose newer data are held back.", [], {(): len(found.held)})
    yield _gauge("source_failures", "Failed attempts in a row.", ["source"], failures)
    yield _gauge("source_success_timestamp_seconds", "When it was last read without fault.", ["source"], read_at)
    yield _gauge("alerts", "Alerts in each status.", ["channel", "status"], alerts)
    yield _gauge("alerts_failing", "Alerts that were tried, and are still undelivered.", ["channel"], failed)


def _gauge(name: str, meaning: str, labels: list[str], values: Mapping[Any, float | None]) -> GaugeMetricFamily:
    """Build a gauge from its value under each tuple of labels. One that is None is left out."""
    family = GaugeMetricFamily(f"pathsurge_{name}", meaning, labels=labels)
    for label_values, value in values.items():
        if value is not None:
            family.add_metric(label_values, float(value))
    return family


def _seconds(stamp: str | None) -> float | None:
    return int(datetime.fromisoformat(stamp).timestamp()) if stamp else None
