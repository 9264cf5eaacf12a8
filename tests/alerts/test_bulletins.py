"""The bulletin: when it is sent, what it says, and that it fits its page."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd
import pytest

import monitor
from monitor import Monitor, PathsurgeError
from monitor.desk import bulletins
from monitor.desk.desk import Desk
from storage import times
from tests.support.processes import running
from tests.support.series import AWKWARD_NAMES, THIS_YEAR, ending, random_panel, recent, write
from tests.support.servers import configure, eventually

LAST = THIS_YEAR - 1
SHRINKING = ending([200 - 3 * n for n in range(12)], name="Italy")
STEADY = ending([100 + n for n in range(12)], name="France")


def office(bulletin="release", top="", db=None, **keys):
    configure(top, channels_log={"kind": "file", "path": "log.jsonl", "bulletin": bulletin, **keys})
    return Monitor(db, config="pathsurge.toml")


def sent():
    lines = Path("log.jsonl").read_text().splitlines() if Path("log.jsonl").exists() else []
    return [payload for payload in map(json.loads, lines) if payload["type"] == "pathsurge.bulletin"]


def sections(payload):
    return {each["heading"].split(" since")[0]: each for each in payload["data"]["content"]["sections"]}


def table(section):
    """A section's rows by their series, each as its cells by their headings."""
    headings = [column["text"] for column in section["columns"]]
    return {row[0]["text"]: dict(zip(headings, row, strict=True)) for row in section["rows"]}


def three(until=LAST):
    return pd.concat([recent(6, name="Spain"), SHRINKING, STEADY], axis=1).sort_index().loc[:until]


def set_clock(monkeypatch, *moment):
    ticks = iter(range(10**6))
    monkeypatch.setattr(times, "now", lambda: datetime(*moment, tzinfo=UTC).replace(microsecond=next(ticks)))


def test_it_tells_what_changed_who_grows_who_has_stalled_and_how_the_capacities_moved(db):
    stored = office(top="[datasets.default]\ncapacities = { Spain = 240, France = 200 }", db=db)
    stored.ingest(three(LAST - 1))
    revised = three()
    revised.loc[LAST - 1, "Italy"] = 187
    stored.ingest(revised)
    first, second = sent()
    assert first["data"]["summary"] == "how things stand"
    assert second["data"]["title"].endswith(": Spain has reached its capacity, and 1 more change")
    said = sections(second)
    assert said["What changed"]["text"] == (
        f"New figures came for 3 series, up to {LAST}. Earlier figures were revised or withdrawn in 1 series; "
        f"the largest revision was +10.0%, to Italy in {LAST - 1}."
    )
    assert "A take-off is confirmed, at 20.0% a year" in said["What changed"]["rows"][1][1]["text"]
    assert list(table(said["Growing fastest"])) == ["Spain"]
    assert said["Stalled or falling"]["text"] == "In all, 1 has stalled and 1 is falling."
    assert list(table(said["Stalled or falling"])) == ["Italy", "France"]
    spain = table(said["Capacities"])["Spain"]
    assert spain["How full"] == {"text": f"104% in {LAST}", "note": f"was 86% in {LAST - 1}"}
    assert spain["Full"] == {"text": "already", "note": f"was by {LAST}"}


def test_only_a_release_that_concerns_the_channel_brings_one(cli):
    stored = office(series=["Spain"])
    cli("ingest", write("spain.csv", recent(6, name="Spain")))
    cli("ingest", "spain.csv")
    cli("alerts", "send")
    stored.ingest(STEADY, dataset="other")
    assert len(sent()) == 1
    stored.ingest(three())
    assert "France" not in sent()[-1]["data"]["text"]


def test_a_release_with_an_earlier_vintage_is_news_all_the_same():
    stored = office()
    stored.ingest(three(LAST - 1), vintage=f"{LAST}-01-01")
    stored.ingest(three(), vintage=f"{LAST}-12-31")
    assert sections(sent()[1])["What changed"]["text"] == f"New figures came for 3 series, up to {LAST}."


def test_on_a_schedule_it_comes_once_however_long_the_runner_was_off(cli, monkeypatch):
    set_clock(monkeypatch, THIS_YEAR, 1, 20)
    stored = office("@monthly", 'timezone = "Europe/Madrid"')
    stored.ingest(three(LAST - 1))
    stored.ingest(three())
    set_clock(monkeypatch, THIS_YEAR, 1, 31, 22, 59)
    cli("run", "--once")
    assert len(sent()) == 1
    for moment in [(1, 31, 23, 1), (2, 2), (6, 15), (6, 16)]:
        set_clock(monkeypatch, THIS_YEAR, *moment)
        cli("run", "--once")
    _, february, june = (payload["data"] for payload in sent())
    assert february["title"] == f"Take-off bulletin, 1 February {THIS_YEAR}: Spain is taking off"
    assert june["page"] is None
    assert june["text"].splitlines() == [
        f"Nothing has changed since the bulletin of 1 February {THIS_YEAR}.",
        f"Of 3 series with data up to {LAST}, 1 is taking off and 0 may be.",
    ]
    assert len({payload["id"] for payload in sent()}) == 3


def test_runners_that_share_a_store_queue_it_once(db):
    Monitor(db).ingest(three())
    office()
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(bulletins.queue_due, [Desk.open(db) for _ in range(3)]))
    assert Monitor(db).alerts()["kind"].tolist() == ["bulletin"]


@pytest.mark.long
def test_a_runner_sends_it_after_reading_and_not_again_when_it_is_restarted():
    write("a.csv", recent(6, name="Spain"))
    source = {"kind": "file", "path": "a.csv", "settle_seconds": 0}
    configure(sources_a=source, channels_log={"kind": "file", "path": "log.jsonl", "bulletin": "@yearly"})
    with running():
        eventually(sent)
    Monitor(config="pathsurge.toml").run(once=True)
    assert len(sent()) == 1


def test_it_says_what_waits_even_if_nothing_else_is_new_and_no_silence_stops_it(cli, later):
    stored = office("@daily")
    stored.ingest(three(LAST - 1))
    cli("alerts", "silence", "*", "--for", "90d")
    stored.ingest(three().assign(France=[*STEADY.iloc[:-1], 3e9]))
    for _ in range(2):
        later(days=1)
        cli("alerts", "send")
    held = "Newer figures look wrong and are held back for France."
    assert sections(sent()[1])["Waiting for a decision"]["text"] == held
    assert sent()[2]["data"]["text"].splitlines()[1].endswith(held)


def test_a_failing_source_is_named_as_it_may_be_why_nothing_changed(cli, later):
    source = {"kind": "file", "path": str(write("a.csv", STEADY)), "settle_seconds": 0}
    configure(sources_nights=source, channels_log={"kind": "file", "path": "log.jsonl", "bulletin": "@daily"})
    cli("run", "--once")
    Path("a.csv").unlink()
    later(days=1)
    cli("run", "--once", status=1)
    assert sent()[1]["data"]["text"].endswith("1 source could not be read: nights.")


def test_the_one_on_demand_is_the_one_that_was_sent(cli):
    stored = office(top='[brief]\ntitle = "Tourism watch"\nintro = "For the committee."')
    stored.ingest(three(LAST - 1), vintage=f"{LAST}-01-01")
    stored.ingest(three())
    cli("report", "--bulletin")
    as_sent = re.sub(r"since the bulletin of [^<]*", "in the last release", sent()[1]["data"]["page"])
    assert Path("report.html").read_text("utf-8") == as_sent
    assert "<h1>Tourism watch, " in as_sent and "For the committee." in as_sent
    page = monitor.write_report(bulletin=True, news_since=f"{THIS_YEAR + 1}-01-01").read_text("utf-8")
    assert f"Nothing has changed since {THIS_YEAR + 1}-01-01." in page


def test_a_mail_has_the_tables_and_the_page_and_goes_apart_from_the_alerts(mailbox):
    channel = {"kind": "apprise", "url": mailbox.url, "bulletin": "release", "attach": "report"}
    configure('base_url = "https://monitor.example.org"', channels_mail=channel)
    Monitor(config="pathsurge.toml").ingest(recent(6, name=AWKWARD_NAMES[0]))
    alerts, bulletin = mailbox
    assert [[part.get_filename() for part in each.iter_attachments()] for each in (alerts, bulletin)] == [
        ["report.html"],
        ["bulletin.html"],
    ]
    body = bulletin.get_body(["html"]).get_content()
    assert "&lt;/script&gt;&lt;b&gt;x" in body and "<b>x" not in body
    assert 'href="https://monitor.example.org/"' in body


def test_one_that_could_not_be_delivered_is_kept_and_comes_once(cli, mailbox, later):
    configure(channels_mail={"kind": "apprise", "url": mailbox.url, "bulletin": "release", "events": []})
    mailbox.refusals["planning@example.org"] = "450 Busy"
    Monitor(config="pathsurge.toml").ingest(three())
    mailbox.refusals.clear()
    for _ in range(2):
        later(hours=1)
        cli("alerts", "send")
    assert [mail["subject"].split(": ")[1] for mail in mailbox] == ["how things stand"]


def test_a_chat_gets_it_as_text_within_its_limit(serve):
    server = serve()
    url = f"ntfy://127.0.0.1:{server.url.rpartition(':')[2]}/topic?mode=private"
    configure(
        "[datasets.default]\ncapacities = { '*' = 5000 }",
        channels_chat={"kind": "apprise", "url": url, "bulletin": "release", "events": []},
    )
    data = random_panel(40, 20, start=LAST - 19).rename(columns=lambda name: f"@everyone 東京都千代田区 {name} " * 3)
    Monitor(config="pathsurge.toml").ingest(data)
    (request,) = server.requests
    text = json.loads(request.body)["message"]
    assert "GROWING FASTEST" in text and "@everyone" not in text and len(text.encode()) < 4096


@pytest.mark.parametrize(
    ("channel", "fault"),
    [
        ({"kind": "console", "bulletin": "monthly"}, "bulletin: 'monthly' says no time; write \"release\""),
        ({"kind": "alertmanager", "url": "http://localhost", "bulletin": "release"}, "Alertmanager shows only alerts"),
    ],
)
def test_a_bulletin_that_cannot_be_sent_is_a_fault_of_the_config(cli, channel, fault):
    configure(channels_a=channel)
    assert fault in cli.error("check")


def test_it_is_of_the_stored_data_as_they_are_watched():
    Monitor().ingest(three())
    for given in [{"data": three()}, {"rule": "sustained"}, {"as_of": "2030-01-01"}, {"capacities": 5}]:
        with pytest.raises(PathsurgeError, match="what has changed in the stored data"):
            monitor.write_report(bulletin=True, **given)
    with pytest.raises(PathsurgeError, match="--rows is for the brief, and not the bulletin"):
        monitor.write_report(bulletin=True, rows=3)


@pytest.mark.parametrize("count", [4, 7, 12, 300])
def test_it_prints_on_one_page_however_much_there_is(browser, count):
    top = f'[brief]\ntitle = "{"A long title " * 9}"\nintro = "{"A word of our own. " * 31}"'
    capacities = "".join(
        f"\n[datasets.'{name}']\ncapacities = {{ '*' = 5000 }}" for name in ("the first of two datasets", "the second")
    )
    stored = office(top=top + capacities)
    data = random_panel(count, 30, start=LAST - 29).rename(
        columns=lambda name: f"Province of {name}, with its islands and coast"
    )
    data.iloc[-1, ::2] *= 0.7
    data.iloc[-1, 3] *= 1e6
    for until in (LAST - 1, LAST):
        for name, factor in [("the first of two datasets", 1), ("the second", 1.5)]:
            stored.ingest(data.loc[:until] * factor, dataset=name, rule="sustained", unit="thousand overnight stays")
    browser.goto(monitor.write_report(bulletin=True).resolve().as_uri())
    assert browser.locator("section").count() >= 4
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type\s*/Page\b", browser.pdf(format=paper))) == 1


@pytest.mark.long
def test_two_years_of_monthly_releases_bring_24_bulletins_that_agree_with_status(cli, mailbox, reference, monkeypatch):
    nights = pd.read_csv(reference / "data/slump/monthly/eurostat_nights_country.csv")
    capacities = "capacities = { EL = 150e6, ES = 540e6, MT = 12e6, IS = 10e6, PT = 93e6 }"
    source = {"kind": "file", "path": "nights.csv", "settle_seconds": 0, "rule": "sustained", "series_kind": "flow"}
    channel = {"kind": "apprise", "url": mailbox.url, "bulletin": "release", "events": []}
    configure(f"[datasets.nights]\n{capacities}", sources_nights=source, channels_mail=channel)
    months = pd.period_range("2024-01", "2025-12", freq="M")
    before = {}
    for count, month in enumerate(months, 1):
        set_clock(monkeypatch, (month + 2).year, (month + 2).month, 5)
        nights[nights["period"] <= str(month)].to_csv("nights.csv", index=False)
        cli("run", "--once")
        cli("run", "--once")
        assert len(mailbox) == count
        status = {row["name"]: row for row in cli.json("status")}
        said = _tables_in(mailbox[-1].get_body(["html"]).get_content())
        fastest = [row["name"] for row in cli.json("status", "--sort", "growth", "--no-aggregates")]
        assert list(said["Growing fastest"]) == fastest[:5]
        for name, cells in (said["Growing fastest"] | said["Stalled or falling"]).items():
            _assert_growth_agrees(cells, status[name])
        assert len(said["Capacities"]) == 5
        for name, cells in said["Capacities"].items():
            _assert_capacity_agrees(cells, status[name], before.get(name))
        before = status
    assert len({mail["subject"] for mail in mailbox}) == 24


def _tables_in(html):
    """Each table of a mail by its heading, as the words of its cells by series and column."""
    found = {}
    for heading, body in re.findall(r"<h2[^>]*>([^<]*)</h2>(.*?)(?=<h2|\Z)", html, re.DOTALL):
        rows = [re.findall(r"<t[hd][^>]*>(.*?)</t[hd]>", row) for row in re.findall(r"<tr>(.*?)</tr>", body)]
        columns = [cell.split(" <")[0] for cell in rows[0]] if rows else []
        words = [[re.sub("<[^>]*>", "", cell) for cell in row] for row in rows[1:]]
        found[heading] = {row[0]: dict(zip(columns, row, strict=True)) for row in words}
    return found


def _number(text):
    digits, scale = re.match(r"([+-]?[\d.,]+)(bn|[km%]?)", text).groups()
    return float(digits.replace(",", "")) * {"bn": 1e9, "m": 1e6, "k": 1e3, "": 1, "%": 0.01}[scale]


def _assert_growth_agrees(cells, row):
    for heading, column in [("This year", "year_to_date_growth"), ("Latest year", "latest_growth")]:
        assert cells.get(heading, "").split(" ")[0] == ("" if row[column] is None else f"{row[column]:+.1%}")
    assert _number(cells["Level"]) == pytest.approx(row["value"], rel=1e-3)
    assert cells["Level"].endswith(f"in {row['period']}")
    assert row["state"] != "quiet" or cells["State"] == row["momentum"]


def _assert_capacity_agrees(cells, row, earlier):
    assert _number(cells["Capacity"]) == row["capacity"]
    now, _, was = cells["How full"].partition(" was ")
    assert _number(now) == pytest.approx(row["share_of_capacity"], abs=0.01)
    if earlier:
        assert _number(was or now) == pytest.approx(earlier["share_of_capacity"], abs=0.01)
    if row["provisional_value"]:
        assert _number(cells["Heading for"]) == pytest.approx(row["provisional_value"] / row["capacity"], abs=0.01)
    full = "already" if row["capacity_chance"] == 1 else f"by {row['capacity_year']}"
    assert cells["Full"].startswith(full if row["capacity_year"] else "not in sight")
