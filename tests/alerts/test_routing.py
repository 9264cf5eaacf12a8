import json
from pathlib import Path

import pandas as pd
import pytest

from alerts import delivery
from monitor import Monitor
from tests.support.series import THIS_YEAR, from_rates, geometric, recent, write
from tests.support.servers import configure

START = THIS_YEAR - 9


@pytest.fixture
def hook(serve):
    return serve()


def watching(hook, db=None, **filters):
    configure(channels_hook={"kind": "webhook", "url": hook.url} | filters)
    return Monitor(db, config="pathsurge.toml")


def feed(stored, series, first=3):
    for length in range(first, len(series) + 1):
        stored.ingest(series.head(length))


def test_a_first_ingest_tells_only_of_what_is_live_now(hook, db):
    old_episode = from_rates([0.1] * 8 + [-0.01] * 46, start=THIS_YEAR - 55, name="over")
    receipt = watching(hook, db).ingest(
        pd.concat([recent(8, name="live"), recent(4, name="warned"), geometric(8, name="stopped"), old_episode], axis=1)
    )
    assert [(alert["series"], alert["kind"], alert["cause"]) for alert in hook.alerts] == [
        ("live", "confirmed", "backfill"),
        ("warned", "early_warning", "backfill"),
    ]
    assert "no alert for 1 live series" in receipt.notes[0]


def test_the_message_needs_no_paper(hook):
    feed(watching(hook), from_rates([0.1] * 5, START, "Málaga"))
    warning, confirmation = hook.alerts
    for words in (
        f"Málaga may be taking off. It grew 10.5% from {START + 2} to {START + 3}.",
        f"From {START} to {START + 3} it grew 10.5% a year. In {START + 3} it stood at 135. Its rise began in {START}.",
        "chance that it is confirmed",
        "needs 2 more accelerations",
        "new data",
    ):
        assert words in warning["text"]
    assert "doubling every 6.9 years" in confirmation["text"]
    assert (confirmation["title"], confirmation["thread"]) == ("Take-off confirmed: Málaga", warning["thread"])


@pytest.mark.parametrize(
    ("rates", "filters", "kinds"),
    [
        ([0.1] * 3 + [0], {}, "early_warning lapsed"),
        ([0.1] * 3 + [0], {"events": ["early_warning"]}, "early_warning lapsed"),
        ([0.1] * 3 + [0], {"events": ["confirmed"]}, ""),
        ([0.1] * 3 + [0], {"min_probability": 0.99}, ""),
        ([0.1] * 5 + [0.5, 0, -0.1], {"events": ["confirmed"]}, "confirmed downgraded lapsed"),
        ([0.1] * 5 + [0, -0.1], {"events": ["ended"]}, "ended"),
        ([0.1] * 5, {"series": ["gdp [*"]}, "early_warning confirmed"),
        ([0.1] * 5, {"series": "Peru*"}, ""),
        ([0.1] * 5, {"datasets": ["other"]}, ""),
    ],
)
def test_filters_and_follow_ups(hook, rates, filters, kinds):
    feed(watching(hook, **filters), from_rates(rates, START, "GDP [real]"))
    assert hook.kinds == kinds.split()


def test_a_warning_is_sent_when_it_rises_past_the_minimum(hook):
    series = from_rates([0.06, 0.05, 0.055, 0.06, 0.062, 0.063], START)
    first, second = (
        Monitor(f"{n}.db").ingest(series.head(n)) and Monitor(f"{n}.db").status()["probability"][0] for n in (5, 6)
    )
    stored = watching(hook, min_probability=(first + second) / 2)
    feed(stored, series.head(5))
    assert first < second and hook.kinds == []
    feed(stored, series, first=6)
    assert [(alert["kind"], alert["period"]) for alert in hook.alerts] == [
        ("early_warning", str(START + 5)),
        ("confirmed", str(START + 6)),
    ]


def test_revisions_reach_only_those_who_were_told(hook, db):
    stored = watching(hook, db)
    history = from_rates([0.1] * 8 + [-0.0002 * n for n in range(30)], START - 33, "history")
    stored.ingest(pd.concat([recent(6), history], axis=1))
    stored.ingest(pd.concat([recent(6) * 3, history], axis=1))
    assert hook.kinds == ["confirmed"]
    assert len(stored.ingest(pd.concat([recent(6) * 0 + 300, history * 0 + 100], axis=1)).events) == 2
    assert [(alert["series"], alert["kind"]) for alert in hook.alerts[1:]] == [("A", "retracted")]
    assert "Caused by a revision" in hook.alerts[1]["text"]


def test_a_revision_of_a_take_off_that_was_told_to_be_over_is_no_news(hook):
    stored, series = watching(hook, events=["confirmed"]), from_rates([0.1] * 5 + [0, -0.1], START)
    feed(stored, series)
    stored.ingest(series * 0 + 100)
    assert hook.kinds == ["confirmed", "ended"] and stored.events()["kind"].iloc[-1] == "retracted"


def test_removing_a_series_withdraws_its_alert(hook):
    stored = watching(hook)
    stored.ingest(recent(6))
    stored.remove("A")
    assert hook.kinds == ["confirmed", "retracted"]


def test_a_receiver_that_is_down_gets_everything_later_in_order_with_the_same_ids(hook, db, cli, later):
    hook.answer = lambda request: (503, "", {"retry-after": 600})
    feed(watching(hook, db), from_rates([0.1] * 5, START))
    later(seconds=500)
    cli("alerts", "send", "--db", db)
    assert len(hook.requests) == 1
    hook.answer = lambda request: ""
    later(seconds=200)
    assert "Sent 2 alerts" in cli("alerts", "send", "--db", db).stdout
    assert "Sent 0 alerts" in cli("alerts", "send", "--db", db).stdout
    assert hook.kinds == ["early_warning", "confirmed"]
    assert (
        hook.requests[0].headers["webhook-id"]
        == hook.requests[1].headers["webhook-id"]
        != hook.requests[2].headers["webhook-id"]
    )


def test_an_alert_is_parked_after_the_limit_and_can_be_retried(hook, cli, later):
    hook.answer = lambda request: (302, "", {"location": hook.url})
    watching(hook).ingest(recent(6))
    for _ in delivery.RETRY_GAPS:
        later(days=2)
        assert "answered 302" in cli.error("alerts", "send")
    assert [(alert["status"], alert["attempts"]) for alert in cli.json("alerts", "list")] == [("parked", 11)]
    hook.answer = lambda request: ""
    cli("alerts", "retry")
    cli("alerts", "send")
    assert hook.kinds == ["confirmed"]


def test_a_rejected_alert_holds_up_only_its_own_series(hook):
    hook.answer = lambda request: (400, "") if b'"series": "A"' in request.body else ""
    watching(hook).ingest(pd.concat([recent(6), recent(6, name="B")], axis=1))
    assert [alert["series"] for alert in hook.alerts] == ["B"]


def test_a_dead_channel_delays_no_other(serve, cli):
    from tests.support.servers import eventually

    live = serve()
    dead = serve(lambda request: eventually(lambda: live.requests, 10) and (503, ""))
    configure(
        channels_dead={"kind": "webhook", "url": dead.url},
        channels_unset={"kind": "webhook", "url": "${NOT_SET_ANYWHERE}"},
        channels_live={"kind": "webhook", "url": live.url},
        channels_log={"kind": "file", "path": "out/alerts.jsonl"},
        channels_screen={"kind": "console"},
    )
    said = cli("ingest", write("a.csv", recent(6))).stderr
    assert "503" in said and "NOT_SET_ANYWHERE is not set" in said and "Take-off confirmed: A" in said
    assert json.loads(Path("out/alerts.jsonl").read_text("utf-8")) == json.loads(live.requests[0].body)
    assert cli("alerts", "test", status=1).stdout.count("FAILED") == 2


def test_a_silence_drops_news_and_holds_follow_ups(hook, cli, later):
    stored, series = watching(hook), from_rates([0.1] * 3 + [0], THIS_YEAR - 5)
    stored.ingest(series.head(4))
    cli("alerts", "silence", "*", "--for", "1d")
    stored.ingest(pd.concat([series, recent(6, name="B")], axis=1))
    assert hook.kinds == ["early_warning"]
    later(days=2)
    cli("alerts", "send")
    assert hook.kinds == ["early_warning", "lapsed"]
    assert [alert["series"] for alert in cli.json("alerts", "list", "--status", "silenced")] == ["B"]
