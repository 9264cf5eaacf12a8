"""It is safe as it comes."""

import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import pytest

from alerts import links
from monitor import Monitor
from monitor.text import without_paths
from tests.support.series import ending, random_panel, recent, write
from tests.support.servers import configure, free_port
from tests.web.conftest import client, words

PAGES = ["/", "/news", "/all", "/country", "/health", "/try", "/api/status", "/api/events", "/healthz", "/metrics"]
BASE = 'base_url = "https://monitor.example.org"'


@pytest.mark.parametrize(
    ("host", "guard", "status"),
    [
        ("localhost:8642", {}, 200),
        ("127.0.0.1", {}, 200),
        ("[::1]:9000", {}, 200),
        ("evil.example", {}, 400),
        ("localhost.evil.example", {}, 400),
        ("evil.example@localhost", {}, 400),
        ("192.0.2.7", {}, 400),
        ("[", {}, 400),
        ("monitor.example.org", {}, 403),
        ("monitor.example.org", {"password": "pw"}, 200),
        ("evil.example", {"password": "pw", "host": "0.0.0.0"}, 400),
        ("192.0.2.7:8642", {"password": "pw", "host": "0.0.0.0"}, 200),
    ],
)
def test_only_its_own_names_are_served(host, guard, status):
    configure(BASE)
    response = client(key="k", **guard).get("/try?key=k", environ_overrides={"HTTP_HOST": host}, auth=("", "pw"))
    assert response.status_code == status


@pytest.mark.parametrize(
    ("headers", "is_let_in"),
    [
        ({}, True),
        ({"Origin": "http://localhost", "Sec-Fetch-Site": "same-origin"}, True),
        ({"Origin": "https://monitor.example.org"}, True),
        ({"Origin": "http://localhost:3000"}, False),
        ({"Origin": "https://evil.example"}, False),
        ({"Origin": "null"}, False),
        ({"Sec-Fetch-Site": "same-site"}, False),
    ],
)
def test_an_upload_from_another_origin_is_refused(headers, is_let_in):
    configure(BASE)
    response = client(password="pw").post("/try", headers=headers, auth=("", "pw"))
    assert (response.status_code, "no file was sent" in words(response).lower()) == (
        (422, True) if is_let_in else (403, False)
    )


def test_a_password_guards_every_address_and_each_answer_has_the_policy():
    Monitor("pathsurge.db").ingest(recent(6))
    pages = client(password="pässword")
    for address in [*PAGES, "/assets/site.js", links.series_page("default", "A")]:
        refused, wrong, right = (pages.get(address, auth=auth) for auth in (None, ("a", "x"), ("anyone", "pässword")))
        assert [refused.status_code, wrong.status_code, right.status_code] == [401, 401, 200]
        assert refused.headers["WWW-Authenticate"].startswith("Basic")
        for response in (refused, right):
            policy = response.headers["Content-Security-Policy"]
            assert policy.startswith("default-src 'none'") and "unsafe" not in policy and "*" not in policy
    assert pages.post("/try").status_code == 401


def test_another_address_needs_a_password_before_anything_listens(cli, monkeypatch):
    monkeypatch.setenv("PATHSURGE_PASSWORD", "")
    assert "PATHSURGE_PASSWORD" in cli.error("serve", "--host", "0.0.0.0")


def test_it_listens_on_loopback_alone_and_says_when_its_port_is_taken(cli, served, monkeypatch):
    monkeypatch.setenv("PATHSURGE_PASSWORD", "secret")
    configure('base_url = "https://monitor.example.org/watch"')
    url = served()
    assert url.startswith("http://127.0.0.1:")
    assert "give another --port" in cli("serve", "--port", url.rpartition(":")[2], status=1).stderr
    assert httpx.get(f"{url}/try").status_code == 401
    # As a proxy would ask, for a monitor that is below a path.
    page = httpx.get(f"{url}/watch/try", auth=("", "secret"), headers={"Host": "monitor.example.org"})
    assert 'action="/watch/try"' in page.text and 'href="/watch/assets/site.css"' in page.text


def test_no_path_secret_or_database_reaches_a_page(cli, serve, db, tmp_path, monkeypatch):
    monkeypatch.setenv("KEY", "hush-hush")
    folder = tmp_path / "private folder"
    folder.mkdir()
    (folder / "broken.csv").write_text("nothing here", "utf-8")
    configure(
        sources_lost={"kind": "file", "path": str(folder / "lost.csv")},
        sources_broken={"kind": "file", "path": str(folder / "broken.csv"), "settle_seconds": 0},
        sources_web={"kind": "url", "url": serve(lambda request: (403, request.query["k"])).url + "?k=${KEY}"},
        channels_log={"kind": "file", "path": str(folder / "broken.csv" / "log.jsonl")},
    )
    cli("ingest", write(folder / "a.csv", recent(6), ending([5, 6, 5, 7], name="B")), "--db", db)
    cli("ingest", write(folder / "b.csv", recent(6), ending([3, 3e9], name="B")), "--db", db, status=1)
    cli("run", "--once", "--db", db, status=1)
    pages = client(db)
    addresses = [*PAGES, *(links.series_page("default", name) + more for name in "AB" for more in ("", "&format=json"))]
    said = " ".join(pages.get(address).text for address in addresses)
    assert all(part in said for part in ("no file at lost.csv", "broken.csv: ", "403", "to log.jsonl", "from b.csv"))
    assert [part for part in ("private", "folder/", tmp_path.name, "hush", Path(db).name) if part in said] == []


@pytest.mark.parametrize("is_server", [True, False])
def test_a_database_that_cannot_be_read_is_not_named(is_server):
    Path("sesame.db").write_text("This is no database, though it is long enough to pass for one.", "utf-8")
    pages = client(f"postgresql://sesame:sesame@127.0.0.1:{free_port()}/sesame" if is_server else "sesame.db")
    responses = [pages.get(address) for address in ("/", "/all", "/api/status", "/healthz")]
    assert all(response.status_code == 503 and "sesame" not in response.text for response in responses)
    assert pages.get("/try").status_code == 200


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        (r"no file at C:\Users\O'Brien\My data\a.csv; put one there", "no file at a.csv; put one there"),
        (r"\\server\share\a.csv: it is empty", "a.csv: it is empty"),
        ("cannot write to /srv/a b/log.jsonl: Not a directory", "cannot write to log.jsonl: Not a directory"),
        ("postgresql://me:***@host/name: disk full", "…: disk full"),
        ("example.org answered 404 Not Found; check it", "example.org answered 404 Not Found; check it"),
    ],
)
def test_a_message_loses_its_folders(message, shown):
    assert without_paths(message) == shown


def test_twenty_readers_during_ingests_get_no_error(served, db):
    stored, data = Monitor(db), random_panel(200, 23)
    stored.ingest(data.head(20))
    url, is_done = served("--db", db), False
    addresses = [*PAGES, "/all?q=s1", links.series_page("default", "s7")]

    def read(reader):
        statuses, periods = [], set()
        with httpx.Client(base_url=url, timeout=120) as browser:
            while not is_done and len(statuses) < 1000:
                statuses.append(browser.get(addresses[(reader + len(statuses)) % len(addresses)]).status_code)
                periods.add(len({row["period"] for row in browser.get("/api/status?per_page=200").json()}))
        return set(statuses), periods

    with ThreadPoolExecutor(20) as pool:
        outcomes = pool.map(read, range(20))
        try:
            for length in (21, 22, 23):
                time.sleep(0.5)
                stored.ingest(data.head(length))
        finally:
            is_done = True
    # No reader saw half of a release, either.
    assert list(outcomes) == [({200}, {1})] * 20
    assert httpx.get(f"{url}/api/status").json()[0]["period"] == "1982"
