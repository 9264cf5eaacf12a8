"""Only an editor's own form changes anything, once, and only if what it showed still stands."""

import base64
import html
import re
import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import pytest

from monitor import Monitor
from monitor.errors import PathsurgeError
from tests.support.processes import logged
from tests.support.series import ending, random_panel, recent, write
from tests.support.servers import configure, eventually
from tests.web.conftest import LAST, User, client, office, words


def everything():
    return [Path(name).read_bytes() for name in ("pathsurge.db", "pathsurge.toml")]


def ticket(editor):
    editor.open("/dataset?name=nights")
    return editor.form("/edit/rename")[1]["ticket"]


def test_every_route_that_writes_refuses_a_reader_a_foreign_origin_and_a_replay():
    office()
    pages = client()
    posted = {rule.rule for rule in pages.application.url_map.iter_rules() if "POST" in rule.methods}
    routes = posted - {"/try"}
    assert len(routes) > 15 and all(route.startswith("/edit/") for route in routes)
    editor, reader = User(pages), User(pages, is_editor=False)
    before = everything()
    for route in routes:
        fields = {"ticket": ticket(editor)}
        assert reader.client.post(route, data=fields).status_code == 403
        assert reader.client.post(f"{route}?key=wrong", data=fields).status_code == 403
        for foreign in ({"Origin": "http://localhost:3000"}, {"Sec-Fetch-Site": "cross-site"}):
            assert editor.client.post(route, data=fields, headers=foreign).status_code == 403
        for made_up in ({}, {"ticket": "1.2"}, {"ticket": ticket(User(client()))}):
            assert editor.client.post(route, data=made_up).status_code == 403
    assert everything() == before
    for route in routes:
        fields = {"ticket": ticket(editor)}
        assert editor.client.post(route, data=fields, follow_redirects=True).status_code not in (403, 409, 500)
        assert editor.client.post(route, data=fields).status_code == 409


def test_a_reader_sees_no_form_that_writes_and_no_page_speaks_of_a_terminal():
    office()
    Monitor().ingest(ending([100, 102, 101, 104, 103, 120, 131, 160, 171, 215, 230, 281], name="Albania"))
    for is_editor in (False, True):
        user, waiting, seen = User(client(), is_editor), ["/"], set()
        before = everything()
        while waiting:
            page = user.open(waiting.pop())
            links = {html.unescape(link) for link in re.findall(r'href="(/[^"#]*)', page.text)}
            new = {link for link in links if not re.search("sort=|format=|assets", link)} - seen
            seen |= new
            waiting += new
            assert not re.search(r"(?<!\w)--[a-z]|`|pathsurge [a-z]", words(page).partition("Try a file")[2]), (
                page.request.url
            )
            assert is_editor or "/edit" not in page.text
        assert everything() == before and any("/edit/undo" in link for link in seen) == is_editor
    reader = User(client(), is_editor=False)
    assert {reader.open(address).status_code for address in ("/told", "/edit", "/edit/delete?dataset=cpi")} == {403}


def test_the_key_leaves_the_address_and_lasts_in_a_cookie():
    pages = client()
    response = pages.get("/?key=k", headers={"Accept": "text/html"})
    assert response.location == "/" and "HttpOnly" in response.headers["Set-Cookie"]
    assert pages.get("/told").status_code == 200


@pytest.mark.parametrize("password", [None, "readers"])
def test_an_editor_signs_in_with_a_password_of_their_own_and_is_named_in_the_log(password):
    office()
    pages = client(password=password, editor_password="contraseña")
    assert "Sign in to change things" in words(pages.get("/", auth=("", "readers")))
    asked = pages.get("/edit", auth=("", "readers"))
    assert asked.status_code == 401 and asked.headers["WWW-Authenticate"].startswith("Basic")
    for encoding in ("utf-8", "latin-1"):
        editor = User(pages, is_editor=False)
        editor.client.environ_base["HTTP_AUTHORIZATION"] = (
            f"Basic {base64.b64encode('Ana:contraseña'.encode(encoding)).decode()}"
        )
        editor.open("/dataset?name=cpi")
        assert "Ana at 127.0.0.1 Renamed the dataset" in editor.send("/edit/rename", {"new_name": encoding})
    with pytest.raises(PathsurgeError, match="give editors one of their own"):
        client(password="same", editor_password="same")


def test_a_stale_page_changes_nothing(in_process):
    stored = office()
    pages = client()
    first, second = User(pages), User(pages)
    for editor in (first, second):
        editor.open("/dataset?name=nights")
    first.send("/edit/series", {"capacity:Spain": "1000"})
    assert "changed since you opened the page" in second.send("/edit/series", {"capacity:Málaga": "300"})
    second.send("/edit/series")  # what was typed is still there, beside the other's change
    assert stored.status(dataset="nights").set_index("series")["capacity"].dropna().to_dict() == {
        "Spain": 1000,
        "Málaga": 300,
    }

    first.open("/health")
    second.drop(write("a.csv", recent(10, name="Spain")))
    stored.ingest({"World": {LAST: 7e9}, "Spain": {LAST: 518}}, dataset="nights")
    assert "changed since you opened the page" in first.send("/edit/accept") and len(stored.held()) == 1
    assert "changed since you opened the page" in second.send("/edit/release")


def test_a_broken_config_leaves_the_pages_up_and_is_not_written_over():
    office()
    editor = User(client())
    editor.open("/dataset?name=nights")
    Path("pathsurge.toml").write_text("[datasets.nights\n", "utf-8")
    assert "not valid TOML" in editor.send("/edit/series", {"capacity:Spain": "5"})
    assert Path("pathsurge.toml").read_text("utf-8") == "[datasets.nights\n"
    assert "the last good one is in use" in words(editor.open("/health"))
    assert editor.open("/api/status?series=Spain&dataset=nights").json[0]["capacity"] == 900


def test_two_editors_and_a_running_ingest_lose_nothing(cli, db):
    data = random_panel(30, 30)
    stored = Monitor(db)
    stored.ingest(data.head(20), dataset="busy")
    configure("# Ours")
    names = [f"s{number}" for number in range(10)]

    def set_capacities(own):
        editor = User(client(db))  # each has a server of their own
        for name in own:
            editor.open(f"/dataset?name=busy&q={name}")
            said = editor.send("/edit/series", {f"capacity:{name}": "5000"})
            while "changed since you opened" in said:
                said = editor.send("/edit/series")

    with ThreadPoolExecutor(3) as pool:
        working = [pool.submit(set_capacities, own) for own in (names[:5], names[5:])]
        working.append(pool.submit(lambda: [stored.ingest(data.head(n), dataset="busy") for n in range(21, 31)]))
    assert [each.exception() for each in working] == [None] * 3
    rows = cli.json("status", "--db", db)
    assert sorted(row["series"] for row in rows if row["capacity"] == 5000) == names
    assert {row["observations"] for row in rows} == {30} and Path("pathsurge.toml").read_text("utf-8").startswith(
        "# Ours"
    )
    cli("db", "verify", "--db", db)


@pytest.mark.long
def test_one_process_serves_and_runs_and_follows_a_config_that_comes_breaks_and_changes(served):
    url = served("--run")

    def series():
        reply = httpx.get(f"{url}/api/status")
        return {row["series"] for row in reply.json()} if reply.status_code == 200 else set()

    assert sorted(path.name for path in Path().iterdir()) == ["run.log"]
    write("a.csv", recent(8, name="A"))
    write("b.csv", recent(8, name="B"))
    source = {"kind": "file", "path": "a.csv", "settle_seconds": 0, "schedule": "0 0 1 1 *"}
    configure(sources_a=source)
    eventually(lambda: series() == {"A"})
    configure(sources_a=source | {"kind": "wrong"})
    eventually(lambda: "the last good one is kept" in logged())
    assert series() == {"A"}
    configure(sources_a=source | {"path": "b.csv"}, channels_log={"kind": "file", "path": "log.jsonl"})
    eventually(lambda: series() == {"A", "B"} and Path("log.jsonl").exists())


def test_the_bare_prefix_is_served_and_a_base_url_has_no_accents(cli, served, monkeypatch):
    monkeypatch.setenv("PATHSURGE_PASSWORD", "secret")
    configure('base_url = "https://monitor.example.org/watch"')
    Monitor().ingest(recent(6))
    page = httpx.get(f"{served()}/watch", auth=("", "secret"), headers={"Host": "monitor.example.org"})
    assert page.status_code == 200 and "What needs attention" in page.text
    configure('base_url = "https://monitor.example.org/estadística"')
    assert "or accents" in cli.error("check")


def test_an_office_may_know_the_computer_by_its_longer_names():
    pages = client(host="0.0.0.0", password="pw")
    name = socket.gethostname()
    for host, status in ((f"{name}.local", 200), (socket.getfqdn(), 200), (f"{name}.evil.example", 400)):
        assert pages.get("/try", environ_overrides={"HTTP_HOST": host}, auth=("", "pw")).status_code == status
