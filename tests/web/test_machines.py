"""The JSON, the health check and the gauges."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from prometheus_client.parser import text_string_to_metric_families

from alerts import links
from monitor import Monitor
from tests.support.series import random_panel, recent, write
from tests.support.servers import configure
from tests.web.conftest import client, office


def all_pages(pages, address):
    rows = []
    while address:
        response = pages.get(address)
        rows += response.json
        address = "".join(re.findall(r'<(.*)>; rel="next"', response.headers.get("Link", "")))
    assert len(rows) == int(response.headers["X-Total-Count"])
    return rows


def test_the_json_is_the_commands_in_pages(cli, db):
    office(db).ingest(random_panel(30, 30), dataset="many")
    pages = client(db)
    same = {
        "/api/status?per_page=7": "status",
        "/api/status?series=s1*&series=Spain&per_page=5": "status --series s1* --series Spain",
        "/api/status?country=ES": "status --country ES",
        "/api/events?per_page=9": "events",
        "/api/events?kind=confirmed&kind=ended&per_page=3": "events --kind confirmed --kind ended",
        "/api/events?dataset=nights": "events --dataset nights",
        "/api/events?series=s2*&since=1970&until=1980&per_page=2": "events --series s2* --since 1970 --until 1980",
    }
    for address, command in same.items():
        assert [] != all_pages(pages, address) == cli.json(*command.split(), "--db", db), address
    assert pages.get("/api/events?page=1000000&per_page=1000").json == []

    for dataset, name in (("nights", "Spain"), ("prices", "ESP")):
        explained = cli.json("explain", name, "--dataset", dataset, "--db", db)
        assert pages.get(links.series_page(dataset, name) + "&format=json").json == explained
        assert pages.get(links.series_page(dataset, name), headers={"Accept": "application/json"}).json == explained


@pytest.mark.parametrize(
    "address", ["/api/status?per_page=1001", "/api/events?kind=x", "/api/events?since=x", "/api/x"]
)
def test_a_machine_gets_its_errors_as_json(address):
    Monitor("pathsurge.db").ingest(recent(6))
    response = client().get(address)
    assert response.status_code in (400, 404) and list(response.json) == ["error"]


def test_healthz_fails_while_a_source_or_a_delivery_does(cli, serve):
    hook = serve(lambda request: (503, ""))
    configure(
        sources_s={"kind": "file", "path": "a.csv", "settle_seconds": 0},
        channels_hook={"kind": "webhook", "url": hook.url},
    )
    pages = client()

    def health():
        response = pages.get("/healthz")
        assert (response.status_code, response.json["ok"]) == (
            (503, False) if response.json["failures"] else (200, True)
        )
        return response.json["failures"]

    assert health() == ["No source has been read yet, as there is no database."]
    cli("run", "--once", status=1)
    assert health() == ["1 source could not be read: s."]
    write("a.csv", recent(6))
    cli("run", "--once", status=1)
    assert health() == ["1 alert could not be delivered to hook."]
    cli("alerts", "retry")
    assert health() == ["1 alert could not be delivered to hook."]
    assert "could not be delivered" in pages.get("/").text
    hook.answer = lambda request: ""
    cli("alerts", "send")
    assert health() == []
    Path("pathsurge.db").unlink()
    assert pages.get("/healthz").status_code == 503
    assert "pathsurge_database_up 0.0" in pages.get("/metrics").text


@pytest.mark.parametrize(
    ("schedule", "late", "overdue"),
    [("1h", {"hours": 3}, {"hours": 2}), ("1d", {"days": 3}, {"days": 2}), ("0 6 1 1 *", {"days": 1}, {"days": 580})],
)
def test_a_source_that_nothing_reads_any_more_is_in_trouble(cli, db, later, schedule, late, overdue):
    write("a.csv", recent(6))
    configure(sources_s={"kind": "file", "path": "a.csv", "settle_seconds": 0, "schedule": schedule})

    def health():
        (source,) = cli.json("sources", "--db", db)
        return source["status"], client(db).get("/healthz").status_code

    cli("run", "--once", "--db", db)
    later(**late)
    assert health() == ("ok", 200)
    later(**overdue)
    assert health() == ("overdue", 503)
    assert "should have been read long ago" in client(db).get("/").text
    cli("run", "--once", "--db", db)
    assert health()[0] != "overdue"


def gauges(cli):
    office().ingest(random_panel(30, 12), dataset='odd "\\ name')
    with Path("pathsurge.toml").open("a", encoding="utf-8") as config:
        config.write('\n[sources.lost]\nkind = "file"\npath = "lost.csv"')
    cli("run", "--once", status=1)
    return client().get("/metrics").text


def test_the_gauges_count_series_and_name_none(cli):
    samples = [sample for family in text_string_to_metric_families(gauges(cli)) for sample in family.samples]
    values = {(sample.name.removeprefix("pathsurge_"), *sample.labels.values()): sample.value for sample in samples}
    assert {label for sample in samples for label in sample.labels} == {
        "dataset",
        "state",
        "momentum",
        "source",
        "channel",
        "status",
    }
    assert all(sample.name.startswith("pathsurge_") for sample in samples)
    assert sum(value for key, value in values.items() if key[0] == "series") == 37
    expected = {
        ("database_up",): 1,
        ("healthy",): 0,
        ("series", "nights", "confirmed"): 1,
        ("series_filling", "nights"): 1,
        ("series_held",): 1,
        ("source_failures", "lost"): 1,
        ("alerts", "log", "sent"): len(cli.json("alerts", "list", "--status", "sent")),
    }
    assert {key: values[key] for key in expected} == expected


@pytest.mark.skipif(not shutil.which("promtool"), reason="promtool is not installed")
def test_promtool_accepts_the_gauges(cli):
    checked = subprocess.run(["promtool", "check", "metrics"], input=gauges(cli), capture_output=True, text=True)
    assert (checked.returncode, checked.stdout + checked.stderr) == (0, "")
