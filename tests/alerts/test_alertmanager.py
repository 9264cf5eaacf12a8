"""A real Alertmanager, whose clock need not agree with ours."""

import json
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest

from monitor import Monitor
from storage import times
from tests.support.series import THIS_YEAR, from_rates, recent, write
from tests.support.servers import configure, eventually, free_port


@contextmanager
def alertmanager(port, storage):
    if not (program := shutil.which("prometheus-alertmanager")):
        pytest.skip("prometheus-alertmanager is not installed")
    Path("am.yml").write_text("route: {receiver: nobody}\nreceivers: [{name: nobody}]\n", encoding="utf-8")
    flags = [
        "--config.file=am.yml",
        f"--storage.path={storage}",
        f"--web.listen-address=127.0.0.1:{port}",
        "--cluster.listen-address=",
    ]

    def firing():
        try:
            return [httpx.get(f"http://127.0.0.1:{port}/api/v2/alerts").json()]
        except httpx.TransportError:
            return None

    with subprocess.Popen([program, *flags], stderr=subprocess.DEVNULL) as process:
        try:
            eventually(firing)
            yield lambda: [
                (
                    alert["labels"]["alertname"],
                    alert["labels"]["series"],
                    alert["startsAt"][:10] == f"{times.now():%F}" < alert["endsAt"][:4],
                )
                for alert in firing()[0]
            ]
        finally:
            process.kill()


def test_alertmanager_shows_it_firing_then_resolved(cli):
    port, series = free_port(), from_rates([0.1] * 5 + [0, -0.1], THIS_YEAR - 8, "Málaga")
    configure("stale_after_years = 6", channels_am={"kind": "alertmanager", "url": f"http://127.0.0.1:{port}"})
    with alertmanager(port, "first") as firing:
        cli("ingest", write("a.csv", series.head(4)))
        assert firing() == [("PathsurgeEarlyWarning", "Málaga", True)]
        cli("ingest", write("a.csv", series.head(6)))
        assert firing() == [("PathsurgeConfirmed", "Málaga", True)]
    with alertmanager(port, "restarted") as firing:
        cli("alerts", "send")
        assert firing() == [("PathsurgeConfirmed", "Málaga", True)]
        cli("ingest", write("a.csv", series))
        assert firing() == []


@pytest.mark.parametrize("seconds_ahead", [2, 60, 7200, -60])
def test_a_retraction_resolves_it_whatever_our_clock_says(cli, later, seconds_ahead):
    port = free_port()
    configure(channels_am={"kind": "alertmanager", "url": f"http://127.0.0.1:{port}"})
    later(seconds=seconds_ahead)
    with alertmanager(port, "data") as firing:
        cli("ingest", write("a.csv", recent(6)))
        assert [alert[:2] for alert in firing()] == [("PathsurgeConfirmed", "A")]
        cli("ingest", write("a.csv", recent(6) * 0 + 100))
        assert firing() == []


def test_an_end_is_repeated_for_a_while_and_never_precedes_its_start(cli, serve, later):
    receiver = serve()
    configure(channels_am={"kind": "alertmanager", "url": receiver.url})
    stored = Monitor(config="pathsurge.toml")
    stored.ingest(recent(6))
    stored.ingest(recent(6) * 0 + 100)
    (fired,), (ended,) = (json.loads(request.body) for request in receiver.requests)
    assert fired["startsAt"] <= ended["startsAt"] <= ended["endsAt"] < times.stamp(times.now())

    later(minutes=14)
    cli("alerts", "send")
    (repeated,) = json.loads(receiver.requests[-1].body)
    assert repeated["labels"] == fired["labels"] and repeated["endsAt"] < times.stamp(times.now())
    receiver.requests.clear()
    later(minutes=2)
    cli("alerts", "send")
    assert receiver.requests == []
