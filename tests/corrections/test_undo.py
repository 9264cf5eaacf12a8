"""A release can be taken back, and a dataset deleted."""

import numpy as np
import pandas as pd
import pytest

from monitor import Monitor, PathsurgeError
from storage import schema
from storage.database import Database
from tests.support.answers import answers
from tests.support.servers import configure
from tests.support.spain import LAST, LOG, alerts, calm, heard, listening, payloads, spain, table
from tests.support.steady import feed, slipped, steady, waiting
from tests.support.towns import assert_stored, boom, towns, watching
from tests.web.conftest import client, words

CONFIG = """
[datasets.default]
capacities = { Alder = 30 }
[datasets.per_head]
of = "default"
per = "people"
capacities = { Alder = 15 }
"""
THREE = ["Alder", "Birch", "Cedar"]
QUARTERS = pd.period_range(f"{LAST}Q1", periods=4, freq="Q")

MISTAKES = {
    "revised and new": towns()[THREE] * np.linspace(1, 0.8, 22)[:, None],
    "a new series": pd.concat([boom("Larch", 3), steady()], axis=1),
    "a link": towns()[THREE].tail(6) * 1.5,
    "a new unit": towns()[THREE] * 1000,
    "a new name": towns()[THREE].rename(columns={"Alder": "Alnus"}),
    "a slip": towns()[THREE].assign(Birch=slipped(boom("Birch"), LAST)),
    "the years ahead": pd.Series([260.0, 270, 280, 290], range(LAST, LAST + 4), name="Birch"),
    "another frequency": pd.Series(230.0, QUARTERS, name="Birch"),
}


@pytest.mark.parametrize("mistake", MISTAKES.values(), ids=MISTAKES)
def test_an_ingest_and_its_undoing_leave_the_answers_that_stood(db, mistake):
    stored = watching(db, towns(LAST - 5)[THREE], CONFIG)
    stored.ingest(boom("All") * 0 + 2, dataset="people")
    stored.ingest(towns(LAST - 1)[THREE])
    before = answers(stored, db)
    feed(stored, mistake)
    assert answers(stored, db) != before
    stored.undo(dataset="default")
    assert (answers(stored, db), stored.verify()) == (before, [])
    stored.ingest(towns()[THREE])
    assert_stored(db, towns()[THREE], dataset="default")


def test_it_shows_what_will_change_and_asks_and_the_history_keeps_both_steps(cli, db):
    stored = Monitor(db)
    stored.ingest(boom(until=LAST - 1), vintage="2020-01-01")
    cli("ingest", table(boom().tail(2) * [1.1, 1], steady(), path="wrong.csv"), "--vintage", "2021-01-01", "--db", db)
    shown = " ".join(cli("undo", "--db", db, input="n\n", status=1).stdout.split())
    assert "release 2 of 'default' (wrong.csv" in shown and f"Alder {LAST - 1} 225.8 205.3" in shown
    assert "19 values withdrawn, 1 put back, 1 series that it added removed" in shown
    assert len(stored.status()) == 2

    cli("undo", "--db", db, input="y\n")
    assert_stored(db, boom(until=LAST - 1))
    assert stored.history("Alder").query("period == @LAST")["change"].tolist() == ["new", "withdrawn"]
    assert stored.status(as_of="2021-06-01")["series"].tolist() == ["Alder", "Calm"]
    log = cli.json("db", "log", "--db", db)
    undoing = log[-1]["id"]
    assert [(row["kind"], row["undone_by"]) for row in log] == [("release", None), ("release", undoing), ("undo", None)]
    assert "Calm" not in words(client(db).get("/all"))
    for release, cause in ((2, "undone already"), (undoing, "is an undoing"), (99, "no release 99")):
        assert cause in cli.error("undo", release, "--yes", "--db", db)


def test_channels_are_told_of_whatever_no_longer_stands(db):
    stored = watching(db, steady("Alder", LAST - 4), "[datasets.default]\ncapacities = { Alder = 200 }")
    stored.ingest(pd.concat([steady("Alder").tail(4) * [1.1, 1.25, 1.45, 1.7], boom("Birch")], axis=1))
    assert sorted(heard()) == ["capacity_reached", "confirmed", "confirmed"]
    stored.undo()
    assert sorted(heard()[3:]) == ["capacity_receded", "retracted", "retracted"]


def test_a_capacity_that_was_only_reached_by_the_mistake_is_in_sight_again():
    stored = watching("x.db", boom(until=LAST - 1), "[datasets.default]\ncapacities = { Alder = 240 }")
    stored.ingest(boom().tail(1) * 1.1)
    stored.undo()
    assert heard() == ["confirmed", "capacity_warning", "capacity_reached", "capacity_warning"]


@pytest.mark.parametrize("path", ["data.csv", "in/data.csv"], ids=["file", "folder"])
def test_a_source_does_not_bring_the_same_file_in_again(cli, db, path):
    stored = listening(db, sources_a={"kind": "glob", "path": path.partition("/")[0], "settle_seconds": 0})
    table(calm(until=LAST - 1), path=path)
    cli("run", "--once", "--db", db)
    table(calm() + 1, path=path)
    for _ in range(2):
        cli("run", "--once", "--db", db)
    cli("undo", "-y", "--db", db)
    assert "that release was undone" in cli("run", "--once", "--db", db).stderr
    assert_stored(db, calm(until=LAST - 1))
    assert stored.ingest(path, dataset="a").new == 1
    table(calm(), path=path)
    cli("run", "--once", "--db", db)
    assert_stored(db, calm())


def test_an_earlier_release_is_taken_out_from_under_later_ones(db):
    stored = Monitor(db)
    stored.ingest(boom(until=LAST - 2))
    wrong = boom(until=LAST - 1) * np.where(boom(until=LAST - 1).index.isin([LAST - 9, LAST - 3, LAST - 2]), 1.03, 1)
    stored.ingest(pd.concat([wrong, steady("Gone"), steady("Kept", size=5)], axis=1))
    stored.ingest(pd.concat([pd.concat([wrong.loc[[LAST - 2]], boom().tail(2)]), steady("Kept", size=5)], axis=1))
    stored.undo(2)
    expected = boom() * np.where(boom().index == LAST - 2, 1.03, 1)
    assert_stored(db, pd.concat([expected, steady("Kept", size=5)], axis=1))
    stored.undo()
    assert_stored(db, boom(until=LAST - 2))
    assert stored.verify() == []


@pytest.mark.parametrize(("wrong_unit", "later_unit"), [(1000, 1000), (1000, 1), (1, 1000)])
def test_what_is_put_back_is_in_the_unit_of_the_later_releases(db, wrong_unit, later_unit):
    stored = watching(db, boom(until=LAST - 1), "[datasets.default]\ncapacities = { Alder = 900 }")
    stored.ingest(boom(until=LAST - 1) * np.append([1.2] * 3, np.ones(18)) * wrong_unit)
    stored.ingest(boom().tail(5) * later_unit)
    stored.undo(2)
    assert_stored(db, boom() * later_unit)
    assert stored.status()["capacity"].tolist() == [900 * later_unit]
    stored.undo()
    assert_stored(db, boom(until=LAST - 1))
    assert (stored.status()["capacity"].tolist(), stored.verify()) == ([900], [])


@pytest.mark.parametrize("later_unit", [1, 37])
def test_a_later_year_that_came_alone_shows_which_unit_is_right(db, later_unit):
    stored = watching(db, boom(until=LAST - 1), "[datasets.default]\ncapacities = { Alder = 900 }")
    stored.ingest(boom(until=LAST - 1) * 37)
    stored.ingest(boom().tail(1) * later_unit)
    stored.undo(2)
    assert_stored(db, boom() * later_unit)
    assert (stored.levels()["waits"].any(), stored.verify()) == (later_unit != 1, [])


def test_held_values_go_with_their_release_and_wait_again_when_what_settled_them_is_undone(db):
    stored = Monitor(db)
    stored.ingest(steady(until=LAST - 1))
    feed(stored, slipped(steady(), LAST))
    stored.ingest(steady())
    stored.undo()
    assert waiting(stored) == [["Calm", str(LAST)]]
    stored.accept()
    stored.undo(5)
    assert waiting(stored) == [["Calm", str(LAST)]]
    stored.accept()
    stored.undo()
    assert waiting(stored) == []
    assert_stored(db, steady(until=LAST - 1))


def test_a_first_release_that_is_undone_leaves_its_names_and_the_settings_free(cli, db):
    stored = Monitor(db)
    cli("ingest", table(calm("Spain"), title="Arrivals"), "--db", db)
    stored.undo()
    assert "no release left" in cli.error("undo", "-y", "--db", db)
    assert stored.ingest(table(spain(), title="Nights"), rule="sustained").new_series == 1
    assert stored.status()[["series", "windows"]].to_numpy().tolist() == [["Spain", "sustained"]]
    assert stored.verify() == []


def test_undo_needs_to_know_the_dataset_and_leaves_a_derived_one_to_its_parents(cli):
    stored = watching("pathsurge.db", boom(), CONFIG)
    stored.ingest(boom("All"), dataset="people")
    assert "several datasets (default, people)" in cli.error("undo", "-y")
    assert "is derived from 'default'" in cli.error("undo", "-y", "--dataset", "per_head")
    assert "is of the dataset 'default'" in cli.error("undo", 1, "-y", "--dataset", "people")


def row_counts(db):
    with Database(db).reading() as connection:
        tables = [table for table in schema.metadata.sorted_tables if table.name not in ("outbox", "present")]
        return {table.name: len(connection.execute(table.select()).all()) for table in tables}


def test_a_deleted_dataset_leaves_nothing_and_its_alerts_are_withdrawn(cli, db):
    stored = listening(db)
    stored.ingest(calm(), dataset="kept")
    before = (row_counts(db), answers(stored, db))
    configure("[datasets.trial]\ncapacities = { Alder = 10 }", channels_log=LOG)
    stored = Monitor(db, config="pathsurge.toml")
    stored.ingest(towns(LAST - 1)[THREE], dataset="trial", rule="sustained")
    stored.remove("Cedar")
    stored.ingest(towns()[THREE].assign(Birch=slipped(boom(), LAST)).tail(9) * 1000, dataset="trial")
    stored.rename("Alder", "Alnus")
    told = len(heard())

    assert "with its 2 series" in cli("db", "delete", "trial", "--db", db, input="n\n", status=1).stderr
    cli("db", "delete", "trial", "--db", db, input="y\n")
    assert (row_counts(db), answers(stored, db), stored.verify()) == (*before, [])
    assert sorted(heard()[told:]) == ["capacity_receded", "retracted", "retracted"]

    stored.ingest(towns()[THREE], dataset="trial", rule="sustained")
    assert [alert["series"] for alert in alerts()[told + 3 :] if alert["kind"] == "confirmed"] == THREE
    assert len({payload["id"] for payload in payloads()}) == len(payloads())
    assert_stored(db, towns()[THREE], dataset="trial")


def test_a_dataset_that_is_fed_or_derived_from_is_not_deleted_and_check_names_one_that_is_left(cli, db):
    source = {"kind": "file", "path": table(boom()), "settle_seconds": 0, "dataset": "gdp"}
    Monitor(db).ingest(boom("All"), dataset="people")
    configure(sources_office=source, datasets_real={"of": "gdp", "per": "people"})
    cli("run", "--once", "--db", db)
    with pytest.raises(PathsurgeError, match="the source 'office' feeds"):
        Monitor(db).delete_dataset("gdp")
    assert "'real' is derived from 'people'" in cli.error("db", "delete", "people", "-y", "--db", db)
    assert "take [datasets.real] out first" in cli.error("db", "delete", "real", "-y", "--db", db)
    assert "no longer updated" not in cli("check", "--db", db).stdout

    configure()
    assert "'gdp' is no longer updated, as its source 'office' has left" in cli("check", "--db", db).stdout
    assert "'real' is derived from 'gdp'" in cli.error("db", "delete", "gdp", "-y", "--db", db)
    assert [Monitor(db).delete_dataset(name) for name in ("real", "gdp")] == [1, 1]
    assert "no longer updated" not in cli("check", "--db", db).stdout
