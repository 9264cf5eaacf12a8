"""Every released schema opens whole, on both kinds of database, even if its upgrade is killed."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import UniqueConstraint, inspect

import monitor
from monitor import Monitor
from monitor.series import measure
from monitor.series.measure import Kind, Measure
from storage import schema, upgrade
from storage.database import Database
from tests.support.dumps import restore
from tests.support.platforms import ON_WINDOWS
from tests.support.series import geometric, write
from tests.support.servers import configure

RELEASED = sorted(Path(__file__).parent.glob("released/*.sql"))


DIES_AFTER = """
import os, sys, sqlalchemy
from monitor.cli.main import main
from storage.schema import REVISION
fatal = sys.argv.pop()
@sqlalchemy.event.listens_for(sqlalchemy.Engine, "after_cursor_execute")
def die(connection, cursor, statement, *rest):
    die.is_migrated = die.is_migrated or ("UPDATE alembic_version" in statement and repr(REVISION) in statement)
    if fatal in statement and (fatal != "states" or die.is_migrated):
        os.kill(os.getpid(), 9)
die.is_migrated = False
main()
"""


@pytest.mark.long
def test_a_killed_migration_leaves_the_old_database(cli, db):
    restore(RELEASED[0], db)
    answers = [cli.csv(*command, "--db", db) for command in (["status"], ["history", "Málaga"])]
    for statement in (
        "CREATE TABLE aliases",
        "INSERT INTO present",
        "DROP TABLE observations",
        "UPDATE alembic_version",
        "states",  # which are judged again once the schema is new
    ):
        killed = subprocess.run([sys.executable, "-c", DIES_AFTER, "db", "upgrade", "--db", db, statement])
        assert killed.returncode == (9 if ON_WINDOWS else -9)
        assert Database(db).stored_revision() == "0001"
        assert Monitor(db).verify() == []
    cli("db", "upgrade", "--db", db)
    assert (Database(db).stored_revision(), Monitor(db).verify()) == (schema.REVISION, [])
    assert [cli.csv(*command, "--db", db) for command in (["status"], ["history", "Málaga"])] == answers


def test_a_newer_database_is_refused_untouched(cli, db):
    Monitor(db).ingest(geometric(8))
    with Database(db).writing() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    before = "://" in db or Path(db).read_bytes()
    for command in (["status"], ["db", "upgrade"], ["ingest", write("a.csv", geometric(9))]):
        assert "from a newer pathsurge" in cli.error(*command, "--db", db)
    assert before == ("://" in db or Path(db).read_bytes())


def described(db):
    """Every table's columns, keys and indexes, and whether SQLite may use its ids again."""
    with Database(db).connect() as connection:
        inspector = inspect(connection)
        kinds = ("columns", "pk_constraint", "foreign_keys", "indexes", "unique_constraints", "check_constraints")
        found = {}
        for kind in kinds:
            for (_, table), parts in getattr(inspector, f"get_multi_{kind}")().items():
                found[table, kind] = sorted(map(repr, parts if isinstance(parts, list) else [parts]))
        if "://" not in db:
            found["never reused"] = set(
                connection.exec_driver_sql("SELECT name FROM sqlite_master WHERE sql LIKE '%AUTOINCREMENT%'")
            )
        return found


def test_models_and_migrations_agree(new_db):
    migrated, created = new_db(), new_db()
    with Database(migrated).connect() as connection:
        upgrade.upgrade(connection)
        connection.commit()
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []
    with Database(created).writing():
        pass
    assert described(created) == described(migrated)
    assert Database(created).stored_revision() == Database(migrated).stored_revision()
    assert ScriptDirectory.from_config(upgrade.config()).get_current_head() == schema.REVISION == RELEASED[-1].stem


def test_every_reference_to_a_series_can_be_searched_by():
    for table in schema.metadata.tables.values():
        keys = [
            *table.indexes,
            table.primary_key,
            *(each for each in table.constraints if isinstance(each, UniqueConstraint)),
        ]
        leading = {key.columns[0].name for key in keys}
        assert {key.parent.name for key in table.foreign_keys if key.column.table is schema.series} <= leading, (
            table.name
        )


def test_an_upgrade_keeps_what_the_user_has_said_of_a_series(cli, db):
    restore(RELEASED[0].parent / "0005.sql", db)
    with Database(db).connect() as connection:
        said = measure.to_text(Measure(Kind.FLOW, "you said so", unit="nights", scale=1000))
        connection.execute(schema.series.update().values(measure=said))
    cli("db", "upgrade", "--db", db)
    assert set(Monitor(db).status()["unit"]) == {"thousand nights"}


@pytest.mark.parametrize("dump", RELEASED, ids=lambda path: path.stem)
def test_every_released_schema_opens_whole(cli, db, dump):
    restore(dump, db)
    cli("db", "upgrade", "--db", db)
    stored = Monitor(db)
    assert stored.verify() == []
    assert stored.events()["kind"].tolist() == ["early_warning", "confirmed", "early_warning", "retracted"]
    assert stored.status(as_of="2025-06-30")["state"].tolist() == ["confirmed", "early_warning"]
    assert [alert["status"] for alert in cli.json("alerts", "list", "--db", db)] == ["sent"] * 3
    assert stored.ingest(pd.Series({2025: 100 * 1.2**7}, name="A"), dataset="ports").new == 1
    assert monitor.analyze(db=db)["end"].tolist() == [2025] and stored.verify() == []


def test_what_was_held_or_rescaled_before_is_carried_over_and_can_be_undone(db):
    restore(RELEASED[0].parent / "levels" / "0003.sql", db)
    configure("[datasets.default]\ncapacities = { Rent = 2000, Port = 500 }")
    stored = Monitor(db, config="pathsurge.toml")

    def capacities():
        return stored.status().set_index("series")["capacity"].dropna().to_dict()

    assert stored.held()[["series", "periods"]].to_numpy().tolist() == [["Calm", "2024"]]
    # The earlier version had moved the capacity of Rent by 6%, and nothing says whether that was a new base.
    assert capacities() == {"Port": 500_000}
    assert stored.settle_levels("Rent", convert=False) == 1
    assert capacities() == {"Rent": 2000, "Port": 500_000}
    stored.undo()
    assert (capacities(), set(stored.status()["period"])) == ({"Rent": 2000, "Port": 500}, {2023})
    assert stored.held().empty and stored.verify() == []


@pytest.mark.parametrize("dump", RELEASED, ids=lambda dump: dump.stem)
def test_alerts_that_an_earlier_release_left_waiting_go_out_in_a_digest(cli, dump, mailbox):
    restore(dump, "pathsurge.db")
    with closing(sqlite3.connect("pathsurge.db")) as old, old:
        old.execute("UPDATE outbox SET status = 'pending', channel = 'mail', next_attempt_at = NULL")
    titles = {alert["title"] for alert in cli.json("alerts", "list")}
    configure(channels_mail={"kind": "apprise", "url": mailbox.url})
    cli("db", "upgrade")
    cli("alerts", "send")
    (mail,) = mailbox
    assert any(title in mail["subject"] + mail.get_body(["plain"]).get_content() for title in titles)
    assert {(alert["title"], alert["status"]) for alert in cli.json("alerts", "list")} == {(t, "sent") for t in titles}
