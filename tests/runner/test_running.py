"""The runner as a process, against real receivers."""

import base64
import json
import os
import signal
import subprocess
import sys
from datetime import timedelta
from pathlib import Path
from threading import Event

import pytest
from standardwebhooks import Webhook

from monitor.runner.loop import CATCH_UP_SECONDS
from storage import times
from tests.support.processes import running
from tests.support.series import COMMAND, THIS_YEAR, from_rates, recent, write
from tests.support.servers import configure, eventually, world_bank_reply

SECRET = "whsec_" + base64.b64encode(b"a secret of twenty-four b").decode()
FILE = {"kind": "file", "path": "a.csv", "settle_seconds": 0}


@pytest.mark.long
def test_the_warning_then_the_confirmation_arrive_once_even_with_two_runners(serve, mailbox, db, monkeypatch):
    series, years = from_rates([0.1] * 6, THIS_YEAR - 7), [3]
    bank, hook = serve(lambda request: world_bank_reply(series.head(years[0]), request, per_page=50)), serve()
    monkeypatch.setenv("HOOK_SECRET", SECRET)
    configure(
        sources_bank={"kind": "worldbank", "indicator": "ST.X", "base_url": bank.url, "schedule": "every 1s"},
        sources_broken={"kind": "file", "path": "missing.csv", "schedule": "@yearly"},
        channels_mail={"kind": "apprise", "url": mailbox.url},
        channels_hook={"kind": "webhook", "url": hook.url, "secret": "${HOOK_SECRET}"},
    )
    with running("--db", db), running("--db", db, log="second.log"):
        for length, expected in ((3, 0), (4, 1), (5, 1), (6, 2), (7, 2)):
            years[0], polls = length, len(bank.requests)
            eventually(lambda seen=polls: len(bank.requests) > seen + 1)
            eventually(lambda count=expected: len(mailbox) == len(hook.requests) == count)
    verified = [Webhook(SECRET).verify(request.body, request.headers) for request in hook.requests]
    assert [(body["version"], body["type"]) for body in verified] == [
        (1, "pathsurge.early_warning"),
        (1, "pathsurge.confirmed"),
    ]
    assert [mail["subject"] for mail in mailbox] == [
        "Early warning: Spain | Arrivals",
        "Take-off confirmed: Spain | Arrivals",
    ]
    assert (Path("run.log").read_text("utf-8") + Path("second.log").read_text("utf-8")).count("no file at") == 1


@pytest.mark.long
def test_it_catches_up_once_after_downtime(cli, monkeypatch):
    write("a.csv", recent(3))
    configure(sources_a=FILE | {"schedule": "@monthly"})
    with monkeypatch.context() as patch:
        past = times.now() - timedelta(days=200)
        patch.setattr(times, "now", lambda: past)
        cli("run", "--once")
    with running():
        eventually(lambda: len(cli.json("db", "log")) == 2)
    with running():
        pass
    assert len(cli.json("db", "log")) == 2


def test_sigterm_does_not_wait_for_a_hanging_provider(serve, cli):
    asked, done = Event(), Event()
    configure(sources_a={"kind": "url", "url": serve(lambda request: asked.set() or (done.wait(100) and "")).url})
    with running():
        assert asked.wait(30)
    done.set()
    assert cli.json("sources")[0]["status"] == "never run"


@pytest.mark.skipif(sys.platform != "linux", reason="only there can a signal be aimed at a thread of another process")
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_is_heard_whichever_thread_receives_it(cli, number):
    write("a.csv", recent(3))
    configure(sources_a=FILE)
    with running() as process:
        eventually(lambda: "1 series" in Path("run.log").read_text("utf-8"))
        threads = [int(task.name) for task in Path(f"/proc/{process.pid}/task").iterdir()]
        os.kill(max(set(threads) - {process.pid}), number)  # the first few may be libraries', and deaf
        assert process.wait(CATCH_UP_SECONDS - 5) == 0


def test_a_kill_between_commit_and_send_loses_nothing(serve, cli, db):
    arrived, killed = Event(), Event()
    hook = serve(lambda request: arrived.set() or (killed.wait(60) and ""))
    configure(channels_hook={"kind": "webhook", "url": hook.url})
    with subprocess.Popen([*COMMAND, "ingest", write("a.csv", recent(6)), "--db", db]) as process:
        assert arrived.wait(60)
        process.kill()
    killed.set()
    eventually(lambda: "Sent 1 alert" in cli("alerts", "send", "--db", db).stdout)
    first, repeat = (request.headers["webhook-id"] for request in hook.requests)
    assert first == repeat


def test_a_run_is_one_digest_in_which_names_stay_text(cli, mailbox, serve):
    names, chat = ["<b>x</b> & @everyone", "Bcc: [a](http://b) *東京*"], serve()
    write("a.csv", recent(4, name=names[1]))
    write("b.csv", recent(6, name=names[0]))
    chat_url = chat.url.replace("http", "json") + "/hook?format=markdown"
    configure(
        sources_a=FILE,
        sources_b=FILE | {"path": "b.csv"},
        channels_mail={"kind": "apprise", "url": mailbox.url + "&format=html"},
        channels_chat={"kind": "apprise", "url": chat_url},
    )
    cli("run", "--once")
    (mail,), (post,) = mailbox, chat.requests
    assert (mail["subject"], mail["bcc"]) == ("1 take-off confirmed, 1 early warning", None)
    html = mail.get_body(["html"]).get_content()
    assert "&lt;b&gt;x" in html and "<b>" not in html and html.index("everyone") < html.index("東京")
    said = json.loads(post.body)
    assert "everyone" in said["message"]
    assert not any(syntax in said["title"] + said["message"] for syntax in ("@everyone", "](http", " *東京*"))


def test_a_redirect_is_not_a_delivery_and_its_url_stays_secret(cli, serve):
    login = serve(lambda request: (302, "", {"location": "/login"}) if request.path != "/login" else "")
    configure(channels_chat={"kind": "apprise", "url": login.url.replace("http", "json") + "/t0ken-in-path"})
    said = cli("ingest", write("a.csv", recent(6))).output
    assert [alert["status"] for alert in cli.json("alerts", "list")] == ["pending"]
    assert "it answered 302" in said and "t0ken" not in said and b"t0ken" not in Path("pathsurge.db").read_bytes()


def test_it_watches_itself(cli, serve, monkeypatch):
    hook, pulse = serve(), serve()
    configure(
        f'heartbeat = "{pulse.url}/ping"',
        sources_a=FILE | {"alert_after_failures": 2},
        channels_hook={"kind": "webhook", "url": hook.url, "series": ["Peru"]},
    )
    for _ in range(3):
        cli("run", "--once", status=1)
    assert "no file at" in hook.alerts[0]["text"]
    write("a.csv", recent(3))
    cli("run", "--once")
    future = times.now() + timedelta(days=600)
    monkeypatch.setattr(times, "now", lambda: future)
    cli("run", "--once")
    cli("run", "--once")
    assert cli.json("sources")[0]["status"] == "stale"
    write("a.csv", recent(3) * 2)
    cli("run", "--once")
    assert hook.kinds == ["source_failing", "source_recovered", "source_stale", "source_recovered"]
    assert [request.path for request in pulse.requests] == ["/ping/fail"] * 3 + ["/ping"] * 4
