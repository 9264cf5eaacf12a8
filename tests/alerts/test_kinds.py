"""A kind of alert is one row of one table."""

import json
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from alerts import delivery, kinds, routing
from alerts.channels import message
from alerts.payloads import SourceData
from alerts.routing import Notice
from alerts.subjects import CapacitySubject, DatasetSubject, HeldSubject, SeriesSubject, SourceSubject, YearSubject
from monitor import Monitor
from monitor.config import loading
from monitor.desk.desk import Desk
from monitor.desk.outbox import channels
from monitor.wording.alerts import worded
from storage.database import Database
from storage.tables import outbox
from tests.support.servers import configure
from tests.support.spain import LOG, alerts, calm, listening, payloads, spain

MANUAL = Path(__file__).parents[2] / "docs"


@dataclass(frozen=True)
class BerthSubject(DatasetSubject):
    topic = "berth"
    berth: int


@dataclass
class BerthWatch:
    subject: BerthSubject

    def notices(self, history, filters):
        data = {"kind": "berth_full", "state": "berth_full", "why": "No ship can dock."}
        data |= {"source": "harbour", "dataset": "ports", "since": "2020-01-01"}
        last_sent = history.last_sent(self.subject)
        return [Notice(self.subject, worded(data), channel) for channel in filters if channel not in last_sent]


@pytest.fixture
def toy_kind(monkeypatch):
    kind = kinds.Kind(
        kinds.Headline("Berth is full"), BerthSubject, SourceData, severity="warning", fires_for=timedelta(hours=6)
    )
    monkeypatch.setitem(kinds.KINDS, "berth_full", kind)


def raise_and_deliver(subject):
    config, database = loading.load("pathsurge.toml"), Database("pathsurge.db")
    with database.writing() as connection:
        queued = routing.follow(connection, BerthWatch(subject), config.audience.filters)
    assert delivery.deliver(database, channels(Desk.open())).errors == []
    return queued


def test_a_toy_kind_is_configured_filtered_worded_and_delivered(toy_kind, serve):
    manager = serve()
    configure(
        channels_log=LOG | {"events": ["berth_full"]},
        channels_manager={"kind": "alertmanager", "url": manager.url, "events": ["berth_full"]},
        channels_other={"kind": "file", "path": "other.jsonl", "events": ["confirmed"]},
    )
    Monitor(config="pathsurge.toml").ingest(calm(), dataset="ports")
    assert [raise_and_deliver(BerthSubject(1, 7)) for _ in range(2)] == [2, 0]

    (payload,) = payloads()
    assert payload["type"] == "pathsurge.berth_full" and alerts("other.jsonl") == []
    assert message.Digest.of([payload]).text(1000) == "Berth is full: harbour\nNo ship can dock."
    (request,) = manager.requests
    (firing,) = json.loads(request.body)
    assert (firing["labels"]["alertname"], firing["labels"]["severity"]) == ("PathsurgeBerthFull", "warning")
    lasts = datetime.fromisoformat(firing["endsAt"]) - datetime.fromisoformat(firing["startsAt"])
    assert lasts // timedelta(hours=1) == 6


def test_a_toy_kind_follows_its_dataset_into_a_merge(toy_kind):
    configure(channels_log=LOG | {"events": ["berth_full"]})
    stored = Monitor(config="pathsurge.toml")
    stored.ingest(calm(), dataset="ports")
    stored.ingest(calm("Chile", seed=2), dataset="harbours")
    assert raise_and_deliver(BerthSubject(1, 7)) == 1
    stored.merge_datasets("ports", "harbours")
    assert raise_and_deliver(BerthSubject(2, 7)) == 0
    with Database("pathsurge.db").reading() as connection:
        assert [row.subject for row in outbox.listed(connection)] == ["berth 2 7"]


def test_alerts_have_exactly_the_fields_that_their_kinds_declare():
    stored = listening(top="base_url = 'http://localhost'\n[datasets.default]\ncapacities = { Spain = 200 }")
    stored.ingest(spain())
    stored.remove("Spain")
    assert {data["kind"] for data in alerts()} == {"confirmed", "retracted", "capacity_reached", "capacity_receded"}
    for data in alerts():
        assert data.keys() == kinds.KINDS[data["kind"]].data.__annotations__.keys()


def test_the_manual_names_every_kind():
    manual = "".join(page.read_text("utf-8") for page in MANUAL.glob("*.md"))
    assert [name for name in kinds.KINDS if f"`{name}`" not in manual] == []


@pytest.mark.parametrize(
    ("subject", "key"),
    [
        (SeriesSubject(5), "series 5"),
        (CapacitySubject(1, 5), "capacity 1 5"),
        (YearSubject(1, 5, 2025), "provisional 1 5 2025"),
        (HeldSubject(1), "held 1 "),
        (SourceSubject("world bank 2"), "source world bank 2"),
    ],
)
def test_subjects_keep_their_stored_keys(subject, key):
    assert subject.key == key and type(subject).from_key(key) == subject
