"""Hundreds of sources, on a few threads and connections."""

import threading
import time
from contextlib import ExitStack, suppress
from threading import Barrier, Event

import psutil
import pytest

import monitor
from monitor.runner import loop, readers
from monitor.runner.readers import READERS, READERS_PER_SERVER
from storage.database import Database
from storage.errors import StorageError
from tests.conftest import POSTGRES
from tests.support.processes import logged, running, started
from tests.support.series import recent, tidy, write
from tests.support.servers import configure, eventually

DATA = tidy(recent(6)).to_csv(index=False)


def sources_at(server, count, prefix="s"):
    return {
        f"sources_{prefix}{n}": {"kind": "url", "url": f"{server.url}/{prefix}{n}", "schedule": "@yearly"}
        for n in range(count)
    }


def names(prefix, count):
    return {f"{prefix}{n}" for n in range(count)}


def well(cli, *options):
    return {row["source"] for row in cli.json("sources", *options) if row["status"] == "ok"}


def test_200_sources_behind_pgbouncer_are_all_stored_and_a_stop_is_heeded_midway(cli, serve, pooled):
    db, hook = pooled("plain"), serve()
    first, second = (serve(lambda request: tidy(recent(6, name=request.path)).to_csv(index=False)) for _ in range(2))
    sources = sources_at(first, 100, "a") | sources_at(second, 100, "b")
    configure(**sources, channels_hook={"kind": "webhook", "url": hook.url})
    with started("run", "--db", db, log="first.log") as process:
        eventually(lambda: logged("first.log").count("1 series") >= 20)
        process.ask_to_stop()
        assert process.wait(15) == 0
    assert 20 <= len(well(cli, "--db", db)) < 200

    with running("--db", db):
        eventually(lambda: len(hook.requests) >= 200, seconds=300)
    assert "ERROR" not in logged("first.log") + logged()
    assert well(cli, "--db", db) == names("a", 100) | names("b", 100)
    assert len({alert["series"] for alert in hook.alerts}) == len(hook.alerts) == 200


def test_more_channels_than_the_pool_has_connections_are_served_at_once(cli, serve, pooled):
    everyone = Barrier(25)
    hook = serve(lambda request: str(everyone.wait(30)))
    configure(**{f"channels_hook{n}": {"kind": "webhook", "url": hook.url} for n in range(everyone.parties)})
    cli("ingest", write("a.csv", recent(6)), "--db", pooled("plain"))
    assert len(hook.alerts) == everyone.parties


@pytest.mark.long
def test_one_run_takes_no_more_threads_and_connections_for_many_sources(cli, serve, db):
    first, second = (serve(lambda request: time.sleep(0.05) or DATA) for _ in range(2))
    configure(**sources_at(first, 30, "a"), **sources_at(second, 30, "b"))
    server_port = Database(db).url.port
    threads, connections = [], []
    with started("run", "--once", "--db", db) as process:
        eventually(lambda: "1 series" in logged())
        watched = psutil.Process(process.pid)
        while process.poll() is None:
            with suppress(psutil.Error):  # it has just ended
                threads.append(watched.num_threads())
                connections.append(sum(each.raddr[1:] == (server_port,) for each in watched.net_connections()))
            time.sleep(0.02)
        assert process.wait() == 0
    assert len(well(cli, "--db", db)) == 60
    # Each reader has a second thread for its fetch. The others are the main one's and the libraries'.
    assert max(threads) <= 2 * READERS + 8 + psutil.cpu_count()
    assert max(connections) <= READERS + 1


@pytest.mark.parametrize("hanging", [1, 20])
def test_a_server_that_hangs_holds_up_neither_the_others_nor_their_alerts(cli, serve, monkeypatch, hanging):
    hook, quick, at_once = serve(), serve(lambda request: DATA), []

    def hang(request):
        if not hook.requests:
            at_once.append(request.path)
        eventually(lambda: len(hook.requests) >= 10)
        return DATA

    monkeypatch.setattr(loop, "DIGEST_PATIENCE_SECONDS", 0.5)
    monkeypatch.setattr(readers, "COURTESY_SECONDS", 0.1)
    monkeypatch.setattr(loop, "DELIVERY_SECONDS", 0.1)
    sources = sources_at(serve(hang), hanging, "slow") | sources_at(quick, 10, "quick")
    configure(**sources, channels_hook={"kind": "webhook", "url": hook.url})
    cli("run", "--once")
    assert {alert["dataset"] for alert in hook.alerts[:10]} == names("quick", 10)
    assert (len(at_once), len(hook.alerts)) == (min(hanging, READERS_PER_SERVER), hanging + 10)


def test_of_two_sources_of_one_dataset_the_later_has_the_last_word(cli, serve):
    slow = serve(lambda request: time.sleep(readers.COURTESY_SECONDS + 0.5) or DATA)
    quick = serve(lambda request: tidy(recent(6) + 1).to_csv(index=False))
    configure(
        sources_first={"kind": "url", "url": slow.url, "dataset": "both"},
        sources_second={"kind": "url", "url": quick.url, "dataset": "both"},
    )
    cli("run", "--once")
    assert monitor.read(db="pathsurge.db")["value"].iloc[0] == 101


def test_sources_that_answer_at_about_the_same_time_are_stored_in_the_configs_order(cli, serve, monkeypatch):
    monkeypatch.setattr(readers, "COURTESY_SECONDS", 60)
    configure(**sources_at(serve(lambda request: time.sleep(0.4 - int(request.path[2:]) / 10) or DATA), 4))
    cli("run", "--once")
    assert [row["dataset"] for row in cli.json("status")] == ["s0", "s1", "s2", "s3"]


@pytest.mark.long
def test_many_sources_make_one_digest(serve, mailbox):
    configure(**sources_at(serve(lambda request: DATA), 20), channels_mail={"kind": "apprise", "url": mailbox.url})
    with running():
        eventually(lambda: mailbox)
    assert [mail["subject"] for mail in mailbox] == ["20 take-offs confirmed"]


def test_a_claim_keeps_out_other_threads_and_processes_until_it_ends(db):
    ours, theirs, seen = Database(db), Database(db), []

    def try_both():
        for database in (ours, theirs):
            with database.claim("job") as claimed:
                seen.append(claimed)

    with ours.claim("another job"):
        with ours.claim("job") as claimed:
            (thread := threading.Thread(target=try_both)).start()
            thread.join()
        try_both()
    assert [claimed, *seen] == [True, False, False, True, True]


def test_claims_go_on_after_the_server_has_dropped_them(pooled):
    import psycopg

    database = Database(pooled("plain"))
    with ExitStack() as claims, psycopg.connect(POSTGRES, autocommit=True) as admin:
        assert claims.enter_context(database.claim("long"))
        with database.connect() as connection:
            name = connection.exec_driver_sql("SELECT current_database()").scalar()
        admin.execute("SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = %s", [name])
        with pytest.raises(StorageError), database.claim("short"):
            pass
        assert claims.enter_context(database.claim("short"))


def test_a_killed_runner_leaves_no_claim_in_the_pool(serve, pooled):
    db, asked, done = pooled("plain"), Event(), Event()
    configure(**sources_at(serve(lambda request: asked.set() or (done.wait(60) and "")), 1))

    def is_free():
        with Database(db).claim("source s0") as claimed:
            return claimed

    with started("run", "--db", db):
        assert asked.wait(60) and not is_free()
    done.set()
    assert eventually(is_free, seconds=10)
