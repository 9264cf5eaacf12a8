"""The data are the user's: they can be read, exported and copied, and a damaged store is not called sound."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

from monitor import Monitor, PathsurgeError
from storage.database import Database
from tests.support.dumps import restore
from tests.support.series import write
from tests.support.servers import configure
from tests.support.spain import LAST, LOG, heard
from tests.support.towns import boom, towns, watching

TABLES = ["episodes", "events", "forecasts", "ingests", "observations", "series", "states", "versions"]
FORMULA = '=1+1, "Málaga"'


@pytest.fixture
def stored(db):
    configure(channels_log=LOG)
    stored = Monitor(db, config="pathsurge.toml")
    stored.ingest(towns(LAST - 1).rename(columns={"Ivy": FORMULA}), rule="sustained", vintage="2020-01-01")
    stored.ingest(boom("Birch").tail(6) * 1.5)
    stored.ingest(pd.Series(range(1, 31), pd.period_range("2020-01", periods=30, freq="M"), name="Port"), dataset="m")
    return stored


def exported(path, table):
    if Path(path).is_file():
        with closing(sqlite3.connect(path)) as connection:
            return pd.read_sql(f"SELECT * FROM {table}", connection)
    (file,) = Path(path).glob(f"{table}.*")
    return pd.read_parquet(file) if file.suffix == ".parquet" else pd.read_csv(file, dtype={"period": str})


@pytest.mark.parametrize("removed", [["Port"], ["Port", "*"]])
def test_a_dataset_whose_series_were_all_removed_does_not_stop_an_export(stored, removed):
    for pattern in removed:
        for name in stored.status(series=pattern)["series"]:
            stored.remove(name)
    stored.export("out.db")
    assert "Port" in set(exported("out.db", "versions")["series"])
    assert ("Birch" in set(exported("out.db", "forecasts")["series"])) == (len(removed) == 1)


def test_read_without_files_reads_the_store(cli, db, stored):
    rows = cli.json("read", "--series", "Birch", "--db", db)
    assert [row["value"] for row in rows] == pytest.approx(boom() * 1.5)
    assert len(cli.json("read", "--dataset", "default", "--as-of", "2020-06-01", "--db", db)) == 210
    assert "Port" in cli("read", "--db", db).stdout


@pytest.mark.parametrize(
    "target", [["out.db"], ["out"], ["out", "--format", "parquet"]], ids=["sqlite", "csv", "parquet"]
)
def test_an_export_has_everything_as_plain_tables(cli, db, stored, target):
    for _ in range(2):
        cli("export", *target, "--db", db)
    tables = {name: exported(target[0], name) for name in TABLES}
    birch = tables["observations"].query("series == 'Birch'")
    assert birch["value"].tolist() == pytest.approx(boom() * 1.5) and birch["year"].tolist() == boom().index.tolist()
    assert birch["factor"].dropna().tolist() == pytest.approx([1.5] * 16)
    assert tables["observations"]["period"].iloc[[0, -1]].tolist() == [str(LAST - 21), "2022-06"]
    versions = tables["versions"].query(f"series == 'Birch' and year == {LAST - 21}")
    assert (versions["value"].tolist(), versions["vintage"].iloc[0]) == (pytest.approx([102, 153]), "2020-01-01")
    assert versions["factor"].isna().tolist() == [True, False]

    assert tables["states"]["state"].tolist() == stored.status()["state"].tolist()
    assert tables["events"]["id"].tolist() == stored.events()["id"].tolist()
    assert tables["episodes"]["growth"].tolist() == pytest.approx(stored.episodes()["growth"].tolist())
    assert len(tables["forecasts"]) == 50 and len(tables["ingests"]) == 3
    assert (("'" if target == ["out"] else "") + FORMULA) in tables["series"]["series"].tolist()
    if target[-1] == "parquet":
        assert tables["states"]["capacity"].dtype == float


def test_an_export_replaces_nothing_but_an_export(cli):
    watching("pathsurge.db", boom())
    Path("notes.csv").write_text("mine", encoding="utf-8")
    assert "is the store" in cli.error("export", "pathsurge.db")
    cli("db", "backup", "copy.db")
    assert "not an earlier export" in cli.error("export", "copy.db")
    for name in ("notes.csv", "tables.xlsx"):
        assert "name a folder" in cli.error("export", name)
    assert "cannot be written" in cli.error("export", "missing/out.db")
    assert Monitor().verify() == [] and Path("notes.csv").read_text("utf-8") == "mine"


def test_run_keeps_an_export_fresh(cli, db):
    configure('export = "out.db"', sources_a={"kind": "file", "path": "a.csv", "settle_seconds": 0})
    for until, count in ((LAST - 1, 21), (LAST, 22)):
        write("a.csv", boom(until=until))
        cli("run", "--once", "--db", db)
        assert len(exported("out.db", "observations")) == count


def answers(cli, db):
    commands = [
        "status",
        "events",
        "episodes",
        "read",
        "history Birch",
        "status --as-of 2020-06-01",
        "alerts list",
        "db log",
    ]
    return [cli.csv(*command.split(), "--db", db) for command in commands]


def test_a_store_is_copied_there_and_back_and_goes_on_where_it_was(cli, db, new_db, stored):
    expected = answers(cli, db)
    there = new_db()
    cli("db", "copy", "file.db", "--db", db)
    cli("db", "copy", there, "--db", "file.db")
    assert answers(cli, "file.db") == answers(cli, there) == expected
    assert "already" in cli.error("db", "copy", there, "--db", db)

    told = heard()
    copy = Monitor(there, config="pathsurge.toml")
    copy.ingest(towns()[["Alder", "Elm"]])
    copy.ingest(boom("Larch", 40))
    assert (heard(), copy.verify()) == ([*told, "confirmed"], [])


def test_an_old_store_is_copied_without_being_touched(cli, db):
    restore(Path(__file__).parent / "released/0002.sql", "old.db")
    cli("db", "copy", db, "--db", "old.db")
    assert cli.csv("events", "--db", db) == cli.csv("events", "--db", "old.db")
    assert (Monitor(db).verify(), Database("old.db").stored_revision()) == ([], "0002")


def test_a_backup_to_a_server_points_to_copy(cli):
    watching("pathsurge.db", boom())
    message = cli.error("db", "backup", "postgresql://me:secret@127.0.0.1/name")
    assert "pathsurge db copy" in message and "secret" not in message


def test_an_empty_file_or_store_is_not_sound(cli, db):
    Path("empty.db").touch()
    assert "no such database" in cli.error("db", "verify", "--db", "empty.db")
    cli("db", "upgrade", "--db", db)
    assert "is empty" in cli.error("db", "verify", "--db", db)
    with pytest.raises(PathsurgeError, match="nothing to export"):
        Monitor(db).export("out")


@pytest.mark.parametrize(
    "damage",
    [
        "DROP TABLE silences",
        "ALTER TABLE events DROP COLUMN reason",
        "UPDATE versions SET numbers = substr(numbers, 1, 12)",
        "DELETE FROM versions WHERE ingest_id = 2",
        "UPDATE outbox SET payload = '{'",
        "UPDATE ingests SET coverage = substr(coverage, 1, 5)",
        "UPDATE datasets SET settings = '{'",
        "UPDATE links SET numbers = substr(numbers, 1, 12)",
    ],
)
def test_damage_within_the_tables_is_found(cli, db, stored, damage):
    with Database(db).writing() as connection:
        connection.exec_driver_sql(damage)
    assert "OK" not in cli("db", "verify", "--db", db, status=1).stdout


def test_a_damaged_page_is_neither_sound_nor_backed_up(cli):
    watching("sound.db", towns())
    content = Path("sound.db").read_bytes()
    for start in range(0, len(content), 4096):
        Path("damaged.db").write_bytes(content[:start] + bytes(4096) + content[start + 4096 :])
        cli("db", "verify", "--db", "damaged.db", status=1)
        cli("db", "backup", "copy.db", "--db", "damaged.db", status=1)
    Path("damaged.db").write_bytes(content[: len(content) // 2])
    cli("db", "verify", "--db", "damaged.db", status=1)
    assert not list(Path().glob("*copy*")) and not list(Path().glob(".backup*"))
