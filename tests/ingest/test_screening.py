"""A release is looked at before it is believed."""

import os
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import monitor
from monitor import Monitor, PathsurgeError
from storage.database import Database
from tests.support.series import geometric, write
from tests.support.spain import LAST, alerts, calm, heard, listening, spain, states, table

FOLDER = {"kind": "folder", "path": "in", "settle_seconds": 0}
GDP = calm("Spain", 5) * 10_000


def values(db, name="Spain", **options):
    return monitor.read(db=db, series=name, **options)["value"].tolist()


@pytest.mark.parametrize(
    ("release", "factor"),
    [
        (spain().tail(10) / 1000, 0.001),
        (spain().tail(10) * 0.6355, 0.6355),
        (spain().tail(3) * 1000, 1000),
        (pd.concat([spain().head(16), spain().tail(10) / 1000]), 0.001),
    ],
)
def test_a_change_of_unit_is_linked(db, release, factor):
    stored = listening(db)
    stored.ingest(table(spain(until=LAST - 1)))
    assert f"multiplying 'Spain' by {factor:g}" in stored.ingest(release).notes[0]
    assert values(db) == pytest.approx(spain() * factor, rel=1e-5)
    assert not stored.ingest(release).changed
    assert values(db) == pytest.approx(spain() * factor, rel=1e-5)
    assert (heard(), stored.verify()) == (["confirmed"], [])


def test_an_old_release_in_an_old_unit_is_linked_too(db):
    stored = Monitor(db)
    stored.ingest(spain().tail(10) / 1000)
    stored.ingest(spain(until=LAST - 2), vintage="2020-01-01")
    assert values(db) == pytest.approx(spain() / 1000)
    assert (values(db, as_of="2020-01-01"), stored.verify()) == (spain(until=LAST - 2).tolist(), [])


def test_a_corrected_unit_is_a_plain_revision():
    stored = Monitor("x.db")
    stored.ingest(pd.concat([spain().head(22), spain().tail(4) * 1000]))
    assert stored.ingest(spain()).revised == 4


@pytest.mark.parametrize(
    ("bad", "why"),
    [
        (GDP, "nothing like those stored"),
        (calm("Spain", 5) * 0.7, "nothing like those stored"),
        (-spain(), "nothing like those stored"),
        (spain() * 0, "nothing like those stored"),
        (spain().mask(spain().index == LAST, 99_999_999), "nothing like those stored"),
        (spain().tail(3) * 10_000, "nothing like those stored"),
        (spain().tail(1) * 1000, "nothing like those stored"),
        (spain().rename({LAST: LAST + 10}), f"the year {LAST + 10} is far beyond"),
        (spain().tail(1).rename({LAST: LAST + 10}), f"the year {LAST + 10} is far beyond"),
        (spain().rename({LAST: LAST // 10}), f"the year {LAST // 10} is far before"),
    ],
)
def test_what_is_implausible_is_held_until_it_is_corrected(cli, db, bad, why):
    stored = listening(db)
    stored.ingest(table(spain(until=LAST - 1), calm(until=LAST - 1)))
    pd.concat([bad, calm()], axis=1).to_csv("bad.csv", index_label="year")
    for _ in range(2):
        said = cli("ingest", "bad.csv", "--db", db, status=1).stderr
    assert why in said and "pathsurge held accept" in said
    held, other = cli.json("status", "--db", db)
    assert (held["period"], held["state"], other["period"], other["held"]) == (
        str(LAST - 1),
        "confirmed",
        str(LAST),
        None,
    )
    assert (
        why in held["held"]
        and why in cli("status", "--db", db).stderr
        and why in cli("check", "--db", db, status=1).stdout
    )
    assert heard() == ["confirmed", "held"] and why in alerts()[1]["text"]
    cli("ingest", table(spain(), calm()), "--db", db)
    assert stored.held().empty and heard() == ["confirmed", "held"] and values(db) == pytest.approx(spain())


def test_a_confirmation_is_sent_after_a_stray_year_is_corrected(db):
    stored = listening(db)
    stored.ingest(spain(until=LAST - 5))
    with pytest.raises(PathsurgeError, match="far beyond"):
        stored.ingest(spain(until=LAST - 4).rename({LAST - 4: LAST + 6}))
    stored.ingest(spain(until=LAST - 3))
    assert heard() == ["held", "confirmed"]


def test_a_large_revision_with_the_same_ups_and_downs_is_believed():
    stored = Monitor("x.db")
    stored.ingest(spain())
    assert stored.ingest(spain() * np.linspace(1.6, 3, 26)).revised == 26


def test_sparse_and_volatile_series_are_believed():
    old = pd.Series([1.0, 2, 3, 5, 8, 9], [1, 1500, 1820, 1913, 1950, 1951], name="old")
    balance = pd.Series([0.1, -2, 3, 0.02, -0.3], range(2000, 2005), name="balance")
    stored = Monitor("x.db")
    stored.ingest(pd.concat([old, balance, calm(until=LAST - 1)], axis=1))
    collapse = calm().mask(lambda own: own.index == LAST, 0.5)
    assert not stored.ingest(pd.concat([old, balance + 0.5, collapse], axis=1)).held


def test_what_is_held_can_be_accepted_or_dropped(cli, db):
    stored = listening(db, sources_a={"kind": "file", "path": "data.csv", "settle_seconds": 0})
    table(spain(), calm(), calm("Chile", 2))
    cli("run", "--once", "--db", db)
    table(GDP, spain("Peru") * 50, calm("Chile", 2))
    cli("run", "--once", "--db", db, status=1)
    assert [row["series"] for row in cli.json("held", "list", "--db", db)] == ["Spain", "Peru"]
    cli("held", "drop", "spain", "--db", db)
    cli("held", "accept", "--db", db)
    assert "held and dropped before" in cli("run", "--once", "--db", db).stderr
    assert states(stored) == {"Spain": "confirmed", "Peru": "confirmed", "Chile": "quiet"}
    assert heard() == ["confirmed", "held", "confirmed"]
    assert "nothing is held" in cli.error("held", "accept", "--db", db)


def test_a_folder_does_not_blend_two_measures(cli, db):
    listening(db, sources_a=FOLDER)
    os.utime(table(spain(), path="in/arrivals.csv"), (0, 0))
    table(GDP.head(25), path="in/gdp.csv")
    assert "nothing like those stored" in cli("check", "--db", db, status=1).stdout
    cli("run", "--once", "--db", db, status=1)
    assert values(db) == pytest.approx(spain())


def old_and_new():
    os.utime(table(calm("Spain", until=LAST - 1) * 1.5, path="in/old.csv"), (0, 0))
    table(spain(), path="in/new.csv")


def test_in_a_folder_content_seen_before_changes_nothing(cli, db):
    stored = listening(db, sources_a=FOLDER)
    old_and_new()
    cli("run", "--once", "--db", db)
    Path("in/copy.csv").write_text(Path("in/old.csv").read_text("utf-8"), encoding="utf-8")
    os.utime("in/old.csv", (time.time() - 0.001,) * 2)
    assert "nothing changed" in cli("run", "--once", "--db", db).stderr
    assert [row["source"] for row in cli.json("db", "log", "--db", db)] == ["old.csv", "new.csv"]
    assert (heard(), states(stored)) == (["confirmed"], {"Spain": "confirmed"})


def test_a_folder_that_the_last_version_stored_whole_is_not_gone_through_again(cli):
    stored = listening(sources_a=FOLDER)
    old_and_new()
    stored.ingest(monitor.read("in/new.csv"), dataset="a")
    with Database("pathsurge.db").writing() as connection:
        connection.exec_driver_sql("UPDATE ingests SET source = 'a', checksum = 'of both files'")
    assert "nothing changed" in cli("run", "--once").stderr
    os.utime("in/old.csv", (time.time() - 0.001,) * 2)
    assert "nothing changed" in cli("run", "--once").stderr


def test_a_file_source_that_becomes_a_folder_gets_the_folders_older_files(cli):
    Path("in").mkdir()
    write("in/ports.csv", geometric(5, name="Ports"))
    write("in/stays.csv", geometric(5, root=1.05, name="Stays"))
    for source in (FOLDER | {"kind": "file", "path": "in/stays.csv"}, FOLDER):
        listening(sources_a=source)
        cli("run", "--once")
    assert {row["series"] for row in cli.json("status")} == {"Ports", "Stays"}


def test_replace_leaves_the_periods_of_a_folders_other_files(cli):
    listening(sources_a=FOLDER | {"replace": True})
    table(spain().head(20), path="in/a.csv")
    table(spain().tail(6), path="in/b.csv")
    cli("run", "--once")
    table(spain().tail(6).head(5), path="in/b.csv")
    cli("run", "--once")
    assert values("pathsurge.db") == pytest.approx(spain(until=LAST - 1))


def test_an_old_file_by_hand_says_when_it_was_seen(db):
    old_and_new()
    stored = Monitor(db)
    receipts = [stored.ingest(f"in/{name}.csv") for name in ("old", "new", "old")]
    assert f"ingested before, on {time.strftime('%Y-%m-%d', time.gmtime())} (in/old.csv)" in receipts[2].notes[0]


def quarters(years, share):
    index = pd.period_range(f"{years.index[0]}Q1", periods=4 * len(years), freq="Q")
    return pd.Series(np.outer(years * share, [0.9, 1, 1.2, 0.9]).ravel(), index, name=years.name)


@pytest.mark.parametrize("share", [1, 0.25], ids=["mean", "sum"])
@pytest.mark.parametrize("overlap", [0, 2])
def test_years_carry_on_as_quarters(db, share, overlap):
    stored = listening(db)
    stored.ingest(spain(until=LAST - 5))
    later = quarters(spain().tail(5 + overlap), share)
    assert "is now quarterly" in stored.ingest(later[:-2]).notes[0]
    stored.ingest(later[-2:] * 2)
    stored.ingest(later[-2:])
    assert values(db) == pytest.approx(spain())
    assert (heard()[0], states(stored), stored.verify()) == ("confirmed", {"Spain": "confirmed"}, [])


def test_quarters_carry_on_as_years(db):
    stored = listening(db)
    stored.ingest(quarters(spain(until=LAST - 2), 1))
    stored.ingest(spain().tail(2))
    assert values(db) == pytest.approx(spain())
    assert (heard(), states(stored), stored.verify()) == (["confirmed"], {"Spain": "confirmed"}, [])
