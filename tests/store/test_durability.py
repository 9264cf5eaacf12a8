"""Crashes, a full disk and rival writers. `PATHSURGE_TEST_KILLS=50` runs the long form."""

import os
import random
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from monitor import Monitor, StorageError
from storage.database import Database
from tests.support.platforms import unix_only
from tests.support.series import COMMAND, geometric, random_panel, write
from tests.support.servers import configure, eventually

KILLS = int(os.environ.get("PATHSURGE_TEST_KILLS", 3))
SERIES = 1500 if KILLS > 3 else 700
BEFORE = random_panel(SERIES, 20)
AFTER = random_panel(SERIES, 60).mul([1 + 0.01 * (year == 5) for year in range(60)], axis=0)


def contents(db):
    with Database(db).reading() as connection:
        return [
            connection.exec_driver_sql(f"SELECT count(*) FROM {table}").scalar()
            for table in ("ingests", "present", "episodes", "events")
        ]


def seeded(db):
    Monitor(db).ingest(BEFORE)
    AFTER.to_csv("after.csv", index_label="year")
    return [*COMMAND, "ingest", "after.csv", "--db", db]


def is_being_written(db):
    if "://" in db:
        with Database(db).connect() as connection:
            here = "database = (SELECT oid FROM pg_database WHERE datname = current_database())"
            return connection.exec_driver_sql(
                f"SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND {here}"
            ).scalar()
    with closing(sqlite3.connect(db, timeout=0)) as connection:
        try:
            connection.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError as error:
            return error.sqlite_errorcode == sqlite3.SQLITE_BUSY and Path(f"{db}-wal").exists()
    return False


@contextmanager
def ingesting(db):
    """A process that has just begun its transaction."""
    with subprocess.Popen(seeded(db), stdout=subprocess.DEVNULL) as process:
        eventually(lambda: is_being_written(db) or process.poll() is not None)
        yield process


@pytest.mark.long
def test_a_kill_leaves_it_wholly_before_or_wholly_after(new_db):
    Monitor(db := new_db()).ingest(BEFORE)
    before = contents(db)
    with ingesting(db := new_db()) as process:
        started = time.monotonic()
        assert process.wait() == 0
    duration, after, moments, interrupted = time.monotonic() - started, contents(db), random.Random(0), 0
    for kill in range(KILLS):
        with ingesting(db := new_db()) as process:
            time.sleep(duration * (kill + moments.random()) / KILLS * (kill > 0))
            process.kill()
        assert Monitor(db).verify() == []
        assert contents(db) in (before, after)
        interrupted += contents(db) == before
        Monitor(db).ingest("after.csv")
        assert contents(db)[1:] == after[1:]
    print(f"{interrupted} of {KILLS} kills came before the commit")
    assert interrupted


@pytest.mark.parametrize("new_db", ["postgres"], indirect=True)
@pytest.mark.parametrize("server_dies_too", [False, True])
def test_a_kill_in_the_middle_of_the_commit(db, server_dies_too):
    import psycopg

    command, before = seeded(db), contents(db)
    with psycopg.connect(db, autocommit=True) as admin:
        # A deferred trigger runs within COMMIT, and this one waits there until it is let go.
        admin.execute(
            """CREATE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql
                   AS 'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NULL; END';
               CREATE CONSTRAINT TRIGGER pause AFTER INSERT ON ingests INITIALLY DEFERRED
                   FOR EACH ROW EXECUTE FUNCTION pause();
               SELECT pg_advisory_lock(1)"""
        )
        committing = """FROM pg_stat_activity
            WHERE datname = current_database() AND query = 'COMMIT' AND wait_event = 'advisory'"""
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            eventually(lambda: admin.execute(f"SELECT pid {committing}").fetchall())
            process.kill()
        if server_dies_too:
            assert admin.execute(f"SELECT pg_terminate_backend(pid, 10000) {committing}").fetchall() == [(True,)]
    eventually(lambda: not is_being_written(db))
    assert (contents(db) == before, Monitor(db).verify()) == (server_dies_too, [])
    assert Monitor(db).ingest("after.csv").changed == server_dies_too
    Monitor("whole.db").ingest(BEFORE)
    Monitor("whole.db").ingest("after.csv")
    assert contents(db)[1:] == contents("whole.db")[1:]


@pytest.mark.long
@unix_only("limit on the size of a process's files")
def test_a_disk_that_takes_no_more_loses_nothing():
    import resource

    command = seeded("x.db")
    before, room = contents("x.db"), Path("x.db").stat().st_size
    result = subprocess.run(
        command,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    assert (result.returncode, len(result.stderr.splitlines())) == (1, 1)
    assert "free some space" in result.stderr
    assert (contents("x.db"), Monitor("x.db").verify()) == (before, [])
    assert Monitor("x.db").ingest("after.csv").new == SERIES * 40


@unix_only("limit on the size of a process's files")
@pytest.mark.parametrize("command", ["ingest after.csv", "db rebuild --rule sustained"])
@pytest.mark.long
def test_a_command_fails_only_if_it_has_stored_nothing(command):
    """The room is narrowed down to where the command just succeeds, which leaves none for what follows its commit."""
    import resource

    configure(channels_log={"kind": "file", "path": "log.jsonl"})
    Monitor("seed.db").ingest(random_panel(200, 20))
    random_panel(200, 60).to_csv("after.csv", index_label="year")

    def is_stored_within(room):
        db = shutil.copy("seed.db", f"{room}.db")
        result = subprocess.run(
            [*COMMAND, *command.split(), "--db", db],
            capture_output=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        )
        is_stored = contents(db) != contents("seed.db")
        assert (result.returncode, Monitor(db).verify()) == (0 if is_stored else 1, [])
        return is_stored

    too_little, enough = 2**15, 2**20
    for _ in range(4):
        room = (too_little + enough) // 2
        too_little, enough = (too_little, room) if is_stored_within(room) else (room, enough)
    assert too_little > 2**15 and enough < 2**20


@pytest.mark.long
def test_four_writers_on_a_new_database_lose_nothing_and_double_nothing(db):
    shared = random_panel(300, 40)
    for n in range(4):
        shared.assign(**{f"own{n}": geometric(40, start=1960)}).to_csv(f"{n}.csv", index_label="year")
    writers = [
        subprocess.Popen([*COMMAND, "ingest", f"{n}.csv", "--db", db], stdout=subprocess.DEVNULL) for n in range(4)
    ]
    assert [writer.wait() for writer in writers] == [0] * 4
    Monitor("alone.db").ingest([f"{n}.csv" for n in range(4)])
    assert contents(db)[1:] == contents("alone.db")[1:]
    assert Monitor(db).verify() == []


def test_readers_and_backups_do_not_wait_for_a_writer(db):
    Monitor(db).ingest(geometric(8))
    with Database(db).writing() as connection:
        connection.exec_driver_sql("DELETE FROM events")
        assert len(Monitor(db).events()) == 2
        Monitor(db).backup("copy.db")
    assert (len(Monitor("copy.db").events()), Monitor("copy.db").verify()) == (2, [])
    with pytest.raises(StorageError, match="exists already"):
        Monitor(db).backup("copy.db")


@pytest.mark.parametrize(
    "command",
    [
        "status",
        "events",
        "episodes",
        "analyze",
        "history A",
        "explain A",
        "report",
        "db verify",
        "db log",
        "db rebuild",
        "alerts list",
        "alerts retry",
        "remove A",
    ],
)
def test_only_writers_create_a_database(cli, command):
    assert "no such database" in cli.error(*command.split())
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE states SET state = 'quiet'",
        "UPDATE states SET record = substr(record, 9)",
        "UPDATE episodes SET lgs = 0.5",
        "DELETE FROM episodes",
        "DELETE FROM states",
        "UPDATE present SET period = 1999 WHERE period = 2004",
    ],
)
def test_verify_finds_damage_and_rebuild_mends_it(cli, db, damage):
    Monitor(db).ingest(geometric(8))
    with Database(db).writing() as connection:
        connection.exec_driver_sql(damage)
    assert "a batch run does not give the stored" in cli("db", "verify", "--db", db, status=1).stdout
    cli("db", "rebuild", "--db", db)
    assert "OK" in cli("db", "verify", "--db", db).stdout


LEAVES_ITS_LOG = """
import os, sqlite3
connection = sqlite3.connect("x.db", isolation_level=None)
connection.execute("DELETE FROM events")
os._exit(0)
"""


@pytest.mark.parametrize("mishap", ["none", "a crash", "a crash and damage", "deletion"])
def test_a_backup_is_restored_whatever_became_of_the_store(cli, mishap):
    stored = Monitor("x.db")
    stored.ingest(geometric(8))
    stored.backup("monday.db")
    before = contents("x.db")
    stored.ingest(random_panel(50, 20))
    if "crash" in mishap:
        subprocess.run([sys.executable, "-c", LEAVES_ITS_LOG], check=True)
        assert Path("x.db-wal").stat().st_size
    if "damage" in mishap:
        Path("x.db").write_bytes(b"overwritten " * 1000)
    if mishap == "deletion":
        Path("x.db").unlink()
    said = cli("db", "restore", "monday.db", "--db", "x.db").stdout
    assert (contents("x.db"), stored.verify()) == (before, [])
    kept = list(Path().glob("x-before-*.db"))
    assert len(kept) == (mishap != "deletion") and all(str(path) in said for path in kept)
    if mishap in ("none", "a crash"):
        assert len(Monitor(kept[0]).status()) == 51


def test_a_damaged_backup_replaces_nothing(cli):
    Monitor("x.db").ingest(random_panel(50, 20))
    Monitor("x.db").backup("monday.db")
    Path("monday.db").write_bytes(Path("monday.db").read_bytes()[:50_000])
    before = Path("x.db").read_bytes()
    assert "monday.db" in cli.error("db", "restore", "monday.db", "--db", "x.db")
    assert Path("x.db").read_bytes() == before and not list(Path().glob("x-before-*"))


def test_another_programs_database_is_refused(cli):
    sqlite3.connect("other.db").execute("CREATE TABLE recipes (name)").connection.close()
    assert "belongs to another program" in cli.error("ingest", write("a.csv", geometric(9)), "--db", "other.db")


def test_a_password_stays_out_of_errors(cli, serve):
    port = serve().url.rpartition(":")[2]
    line = cli.error("status", "--db", f"postgresql://me:hunter22@127.0.0.1:{port}/x?sslmode=nonsense")
    assert "127.0.0.1" in line and "hunter22" not in line


@unix_only("mode bits to make a folder read-only with")
def test_a_backup_can_be_read_in_a_folder_that_cannot_be_written():
    Monitor("x.db").ingest(geometric(8))
    Path("safe").mkdir()
    Monitor("x.db").backup("safe/backup.db")
    Path("safe/copied.db").write_bytes(Path("x.db").read_bytes())
    Monitor("safe/backup.db").status()
    Path("safe").chmod(0o555)
    # Permissions do not bind root, unless it gives up the right to override them.
    unprivileged = ["setpriv", "--bounding-set=-dac_override"] * (os.geteuid() == 0)
    for name in ("backup", "copied"):
        result = subprocess.run([*unprivileged, *COMMAND, "status", "--db", f"safe/{name}.db"], capture_output=True)
        assert b"1 confirmed" in result.stdout, result.stderr
