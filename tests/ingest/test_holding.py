"""What is held is held by period, and leaves only by a decision or by a release that gives that period."""

import os

import pandas as pd
import pytest

import monitor
from monitor import Monitor
from tests.support.spain import LAST, calm, heard, listening, spain, table
from tests.support.steady import feed, slipped, steady, waiting
from tests.support.towns import stored_values

FOLDER = {"kind": "folder", "path": "in", "settle_seconds": 0}


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize(
    ("then", "also"),
    [
        (lambda stored: stored.ingest(steady().tail(1)), []),
        (lambda stored: feed(stored, steady().tail(1) * 10), [["Calm", str(LAST)]]),
        (lambda stored: stored.ingest(steady(until=LAST - 2)), []),
        (lambda stored: stored.link("Calm", factor=1.1, before=LAST - 12), []),
    ],
    ids=["the next year", "a second slip", "the old file", "a link"],
)
def test_a_held_year_outlasts_whatever_does_not_give_it(db, whole, then, also):
    stored = Monitor(db)
    stored.ingest(steady(until=LAST - 2))
    wrong = slipped(steady(until=LAST - 1), LAST - 1)
    assert feed(stored, wrong if whole else wrong.tail(1)) == [["Calm", str(LAST - 1)]]
    then(stored)
    assert waiting(stored) == [["Calm", str(LAST - 1)], *also]
    before = stored_values(db)["Calm"]
    stored.accept()
    after = stored_values(db)["Calm"]
    assert after[LAST - 1] == wrong[LAST - 1] and after[before.index].equals(before)
    assert (waiting(stored), stored.verify()) == ([], [])


def test_a_release_that_gives_the_period_settles_it_and_no_other(db):
    stored = Monitor(db)
    stored.ingest(steady(until=LAST - 2))
    assert feed(stored, slipped(steady(), LAST - 1, LAST)) == [["Calm", f"{LAST - 1} and {LAST}"]]
    assert feed(stored, steady(until=LAST - 1)) == [["Calm", str(LAST)]]
    assert feed(stored, steady().tail(1)) == []


def test_an_old_release_that_is_loaded_late_settles_nothing(db):
    stored = Monitor(db)
    stored.ingest(steady(), vintage="2021-01-01")
    feed(stored, slipped(steady(), LAST - 5), vintage="2023-01-01")
    assert feed(stored, steady() * 1.001, vintage="2022-01-01") == [["Calm", str(LAST - 5)]]


def test_two_files_in_one_run_leave_the_first_ones_slip_waiting(cli, db):
    stored = listening(db, sources_a=FOLDER)
    os.utime(table(steady(until=LAST - 2), path="in/old.csv"), (0, 0))
    cli("run", "--once", "--db", db)
    os.utime(table(steady(until=LAST - 1).tail(1) * 10, path="in/slip.csv"), (1, 1))
    table(steady().tail(1), path="in/next.csv")
    cli("run", "--once", "--db", db, status=1)
    assert (waiting(stored), heard()) == ([["Calm", str(LAST - 1)]], ["held"])


@pytest.mark.parametrize("replace", [False, True])
def test_the_sound_periods_beside_a_slip_go_in_and_it_stays_dropped(cli, db, replace):
    stored = listening(db, sources_a={"kind": "file", "path": "data.csv", "settle_seconds": 0, "replace": replace})
    table(steady(until=LAST - 2))
    cli("run", "--once", "--db", db)
    table(slipped(steady(until=LAST - 1), LAST - 9))
    cli("run", "--once", "--db", db, status=1)
    assert stored_values(db)["Calm"].to_numpy() == pytest.approx(steady(until=LAST - 1))
    stored.drop()
    table(slipped(steady(), LAST - 9))
    assert "held and dropped before" in cli("run", "--once", "--db", db).stderr
    assert stored_values(db)["Calm"].to_numpy() == pytest.approx(steady())


def test_the_gap_that_a_held_year_leaves_is_not_told_as_the_end_of_a_boom(db):
    stored = listening(db)
    stored.ingest(spain(until=LAST - 2))
    feed(stored, spain(until=LAST - 1).tail(1) * 10)
    stored.ingest(spain().tail(1))
    stored.ingest(spain(until=LAST - 1).tail(1))
    assert (heard(), stored.status()["state"].tolist()) == (["confirmed", "held"], ["confirmed"])


def test_what_is_held_follows_its_series_to_a_new_name(db):
    stored = Monitor(db)
    stored.ingest(calm("Turkey", until=LAST - 1))
    feed(stored, calm("Turkey").tail(1) * 10)
    assert feed(stored, calm("Türkiye", until=LAST - 1)) == [["Türkiye", str(LAST)]]
    assert feed(stored, calm("Türkiye")) == []


GUINEAS = ["Guinea", "Guinea-Bissau", "Papua New Guinea"]


def three_held(db):
    stored = Monitor(db)
    panel = pd.concat([steady(name, size=size) for size, name in enumerate([*GUINEAS, *"ABCD"], 1)], axis=1)
    stored.ingest(panel.iloc[:-1])
    panel.loc[LAST, GUINEAS] *= 10
    assert list(stored.ingest(panel).held) == GUINEAS
    return stored


@pytest.mark.parametrize("verb", ["accept", "drop"])
def test_a_command_that_is_pasted_twice_touches_no_other_series(cli, db, verb):
    stored = three_held(db)
    cli("held", verb, "guinea", "--db", db)
    assert "nothing is held of 'Guinea'" in cli.error("held", verb, "Guinea", "--db", db)
    assert "did you mean 'Papua New Guinea'" in cli.error("held", verb, "Papua", "--db", db)
    assert not getattr(stored, verb)([])
    assert stored.held()["series"].tolist() == GUINEAS[1:]
    cli("held", verb, "*Guinea*", "--db", db)
    assert stored.held().empty


@pytest.mark.parametrize(
    "command", ["remove Guinea -y", "rename Guinea Conakry", "link Guinea --factor 2 --before 2020", "merge Guinea A"]
)
def test_no_command_that_writes_takes_a_word_for_a_name(cli, command):
    stored = three_held("pathsurge.db")
    stored.remove(["Guinea", "Papua*"])
    before = monitor.read()
    assert "'Guinea' has been removed" in cli.error(*command.split())
    assert "no series is called 'Bissau'" in cli.error(*command.replace("Guinea", "Bissau").split())
    assert monitor.read().equals(before)


def test_remove_takes_patterns_and_says_what_they_find(cli, db):
    stored = three_held(db)
    asked = cli("remove", "*Guinea*", "A", "--db", db, input="n\n", status=1).stderr
    assert "4 series ('Guinea'; 'Guinea-Bissau'; 'Papua New Guinea'; 'A')" in asked and len(stored.status()) == 7
    cli("remove", "*Guinea*", "A", "--db", db, input="y\n")
    assert stored.status()["series"].tolist() == ["B", "C", "D"]
    assert stored.remove("Guinea*", undo=True) == GUINEAS[:2]


def test_a_series_catches_up_with_the_files_that_came_while_it_was_removed(cli, db):
    stored = listening(db, sources_a=FOLDER)
    os.utime(table(spain(until=LAST - 2), calm(until=LAST - 2), path="in/old.csv"), (0, 0))
    cli("run", "--once", "--db", db)
    stored.remove("Spain")
    for year in (LAST - 1, LAST):
        table(spain(until=year).tail(1), calm(until=year).tail(1), path=f"in/{year}.csv")
        cli("run", "--once", "--db", db)
    cli("remove", "Spain", "--undo", "--db", db)
    assert stored_values(db)["Spain"].to_numpy() == pytest.approx(spain())
    assert (heard(), stored.verify()) == (["confirmed", "retracted", "confirmed"], [])


def test_a_slip_that_came_while_a_series_was_removed_is_held_when_it_catches_up(db):
    stored = Monitor(db)
    stored.ingest(steady(until=LAST - 1))
    stored.remove("Calm")
    stored.ingest(slipped(steady(), LAST))
    with pytest.warns(monitor.PathsurgeWarning, match="held back 'Calm'"):
        stored.remove("Calm", undo=True)
    assert waiting(stored) == [["Calm", str(LAST)]]


def test_a_correction_is_no_release(cli, db):
    stored = three_held(db)
    stored.accept("Guinea")
    changes = dict(stored.news()[["series", "change"]].to_numpy())
    assert changes == {"Guinea": "updated", **dict.fromkeys(GUINEAS[1:], "held"), **dict.fromkeys("ABCD", "updated")}


def test_a_release_that_was_wholly_held_is_the_last_release(cli, db):
    stored = Monitor(db)
    stored.ingest(steady(until=LAST - 1))
    cli("ingest", table(slipped(steady(), LAST).round(6).tail(1), path="slip.csv"), "--db", db, status=1)
    assert stored.news()[["change", "new"]].to_numpy().tolist() == [["held", 0]]
    page = monitor.write_report(db=db).read_text("utf-8")
    assert "from slip.csv: 0 new, 0 revised and 0 withdrawn values, and 1 series held back" in page
    assert "with no change" not in page
