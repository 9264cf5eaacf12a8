"""Prometheus Alertmanager. Each state of a span is an alert that fires until that state is left."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import product

from alerts import web
from alerts.channel import Channel
from alerts.message import Payload, names_of
from alerts.network import Network
from storage import times

# Left to itself Alertmanager resolves an alert after five minutes; annual data need longer than a year.
FIRES_FOR = timedelta(days=400)
# No alert ends these: once settled, they are just no longer repeated.
FIRES_BRIEFLY = {"test": timedelta(minutes=5), "provisional": timedelta(days=35), "held": timedelta(days=2)}


@dataclass
class Alertmanager(Channel):
    network: Network
    url: str
    digests = True
    forgets = True

    def send(self, payloads: Sequence[Payload]) -> None:
        now = times.now()
        latest = {}
        for payload in payloads:
            data = payload["data"]
            lasts = FIRES_BRIEFLY.get(data["kind"], FIRES_FOR)
            # What it fired as before may have had another name.
            ended = [(data["previous_state"], *names, now) for names in product(*names_of(data))]
            firing = (data["state"], data.get("series"), data["dataset"], now + lasts)
            for state, name, dataset, ends in (*ended, firing):
                if state != "quiet":
                    labels = _labels(data | {"series": data.get("series") and name, "dataset": dataset}, state)
                    latest[json.dumps(labels)] = {
                        "labels": labels,
                        "annotations": {"summary": data["title"], "description": data["text"]},
                        # Without a start it would take the end for one. It keeps the earliest that it is given.
                        "startsAt": min(payload["timestamp"], times.stamp(now)),
                        "endsAt": times.stamp(ends),
                    }
        if latest:
            endpoint = self.url.rstrip("/").removesuffix("/api/v2/alerts") + "/api/v2/alerts"
            web.post(
                self.network, endpoint, json.dumps(list(latest.values())).encode(), {"content-type": "application/json"}
            )


def _labels(data: Payload, state: str) -> dict[str, str]:
    return {
        "alertname": "Pathsurge" + state.title().replace("_", ""),
        "severity": "warning" if state in ("confirmed", "capacity_reached", "source_failing", "held") else "info",
        "state": state,
        **{name: data[name] for name in ("dataset", "series", "source", "thread") if data.get(name)},
    }
