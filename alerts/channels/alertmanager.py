"""Prometheus Alertmanager. Each state of a span is an alert that fires until that state is left."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import product
from typing import NamedTuple

from alerts import kinds
from alerts.channels import web
from alerts.channels.channel import Channel
from alerts.names import printable
from alerts.network import Network
from alerts.payloads import CLOSED, AnyData, Payload, dataset_names_of, names_of
from storage import times

_API_PATH = "/api/v2/alerts"
# No later alert ends a test.
_TEST_FIRES_FOR = timedelta(minutes=5)
# Alertmanager ignores an end that its own clock has not reached, so ends are dated back by this much. Starts are too,
# so that no end comes before its start.
CLOCK_MARGIN = timedelta(minutes=5)


class _Firing(NamedTuple):
    """One of Alertmanager's alerts, which it knows by its labels."""

    labels: dict[str, str]
    ends_at: datetime


@dataclass
class Alertmanager(Channel):
    """A channel that posts to Alertmanager's API."""

    network: Network
    url: str
    digests = True
    forgets = True

    def send(self, payloads: Sequence[Payload]) -> None:
        now = times.now()
        its_time = self._post(payloads, now)
        if its_time is not None and its_time <= now - CLOCK_MARGIN:
            # Our clock is further ahead than the margin allows for, so go by its own.
            self._post(payloads, its_time)

    def _post(self, payloads: Sequence[Payload], now: datetime) -> datetime | None:
        """Post the alerts as of this moment. Return the time by Alertmanager's clock, if it was asked and gave it."""
        # Of several alerts with the same labels, the last one counts.
        by_labels = {}
        for payload in payloads:
            data = payload["data"]
            raised_at = min(datetime.fromisoformat(payload["timestamp"]), now)
            for firing in _firings(data, now):
                by_labels[json.dumps(firing.labels)] = {
                    "labels": firing.labels,
                    "annotations": {"summary": printable(data["title"]), "description": printable(data["text"])},
                    # Without a start it would take the end for one. It keeps the earliest that it is given.
                    "startsAt": times.stamp(raised_at - CLOCK_MARGIN),
                    "endsAt": times.stamp(firing.ends_at),
                    **({"generatorURL": data["url"]} if "url" in data else {}),
                }
        if not by_labels:
            return None
        endpoint = self.url.rstrip("/").removesuffix(_API_PATH) + _API_PATH
        body = json.dumps(list(by_labels.values())).encode()
        return web.post(self.network, endpoint, body, {"content-type": "application/json"})


def _firings(data: AnyData, now: datetime) -> Iterator[_Firing]:
    """End the state that an alert leaves, and fire the one that it enters."""
    if data["previous_state"] != CLOSED:
        # It may have fired under an earlier name of the series or of the dataset.
        for name, dataset in product(names_of(data), dataset_names_of(data)):
            series = name if data.get("series") else None
            yield _Firing(_labels(data, data["previous_state"], dataset, series), now - CLOCK_MARGIN)
    if data["state"] != CLOSED:
        labels = _labels(data, data["state"], data["dataset"], data.get("series"))
        yield _Firing(labels, now + _fires_for(data["kind"]))


def _fires_for(kind: str) -> timedelta:
    if kind == kinds.TEST:
        return _TEST_FIRES_FOR
    return kinds.KINDS[kind].fires_for


def _labels(data: AnyData, state: str, dataset: str | None, series: str | None) -> dict[str, str]:
    labels = {
        "alertname": "Pathsurge" + state.title().replace("_", ""),
        "severity": kinds.KINDS[state].severity if state in kinds.KINDS else "info",
        "state": state,
        "dataset": dataset,
        "series": series,
        "source": data.get("source"),
        "thread": data.get("thread"),
    }
    return {name: value for name, value in labels.items() if value}
