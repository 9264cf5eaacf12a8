"""A source's release is set against those before it, and a series stays one through small changes of name."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from monitor import Monitor, PathsurgeError
from tests.support.series import random_panel, tidy
from tests.support.spain import LAST, heard, listening, table
from tests.support.steady import steady, waiting
from tests.support.towns import assert_stored, boom, stored_values, towns
from tests.web.conftest import client

FILE = {"kind": "file", "path": "data.csv", "settle_seconds": 0}
FOLDER = {"kind": "folder", "path": "in", "settle_seconds": 0}


def save(panel, path="data.csv"):
    return table(*(panel[name] for name in panel), path=path)


@pytest.mark.parametrize("source", [FILE, FOLDER], ids=["file", "folder"])
def test_an_older_release_undoes_no_revision(cli, db, source):
    stored = listening(db, sources_a=source)
    newest, older = ("data.csv", "data.csv") if source is FILE else ("in/newest.csv", "in/older.csv")
    os.utime(save(towns(), newest), (0, 0))
    cli("run", "--once", "--db", db)
    save(towns(LAST - 1).mul([1] * 19 + [1.02, 0.97], axis=0), older)
    assert f"an older release: it ends in {LAST - 1}" in cli("run", "--once", "--db", db, status=1).stderr
    assert_stored(db, towns())
    stored.drop()
    cli("run", "--once", "--db", db)


def test_a_file_for_one_year_may_be_corrected_and_earlier_years_may_be_added(cli, db):
    listening(db, sources_a=FOLDER)
    for year in (LAST - 1, LAST):
        os.utime(save(towns().loc[[year]], f"in/{year}.csv"), (year, year))
    cli("run", "--once", "--db", db)
    save(towns().loc[[LAST - 1]] * 1.01, f"in/{LAST - 1}.csv")
    save(towns(LAST - 2), "in/history.csv")
    cli("run", "--once", "--db", db)
    assert_stored(db, towns().mul([1] * 20 + [1.01, 1], axis=0))


@pytest.mark.parametrize("noise", [0, 0.02])
def test_another_measure_in_a_steady_ratio_is_held(db, noise):
    stored = listening(db)
    arrivals = towns().iloc[:, :4]
    stored.ingest(arrivals, rule="sustained")
    nights = arrivals * [2.6, 3.1, 3.7, 4.1] * np.random.default_rng(0).normal(1, noise, arrivals.shape)
    with pytest.raises(PathsurgeError, match="seems to measure something else"):
        stored.ingest(nights)
    assert_stored(db, arrivals)
    assert heard() == ["confirmed"] * 4 + ["held"]


@pytest.mark.parametrize("source", [FILE, FOLDER], ids=["file", "folder"])
def test_a_table_of_other_series_is_held_until_it_is_accepted(cli, db, source):
    stored = listening(db, sources_a=source)
    first, second = ("data.csv", "data.csv") if source is FILE else ("in/towns.csv", "in/airports.csv")
    os.utime(save(towns(), first), (0, 0))
    cli("run", "--once", "--db", db)
    airports = random_panel(3, 10, start=LAST - 9)
    save(airports, second)
    for _ in range(2):
        assert "none of the series that this source" in cli("run", "--once", "--db", db, status=1).stderr
    assert len(stored.status()) == 10 and stored.news()["change"].tolist() == ["held"] * 3
    stored.accept()
    save(airports * 1.001, second)
    cli("run", "--once", "--db", db)
    assert len(stored.status()) == 13


def test_a_folder_may_have_a_file_for_each_series_and_a_config_may_ask_for_others(cli):
    stored = listening(sources_a=FOLDER, sources_b=FILE | {"series": ["A*", "B*", "C*"]})
    for name in ("Alder", "Birch"):
        save(towns()[[name]], f"in/{name}.csv")
    save(towns())
    cli("run", "--once")
    table(steady(), path="in/calm.csv")
    listening(sources_a=FOLDER, sources_b=FILE | {"series": "Alder"})
    cli("run", "--once")
    assert (len(stored.status(dataset="a")), waiting(stored)) == (3, [])


def cut(text, share):
    """The first part of a text, ending within a number."""
    end = text.index("\n", int(len(text) * share))
    return text[: text.rindex(".", 0, end) - 1]


LAYOUTS = {
    "long": lambda panel: tidy(*(panel[name] for name in panel)).to_csv(index=False),
    "across": lambda panel: panel.T.to_csv(index_label="series"),
    "down": lambda panel: panel.to_csv(index_label="year"),
}


@pytest.mark.parametrize(
    ("layout", "share", "cause"),
    [
        ("long", 0.1, "35 of its 40 series are missing"),
        ("across", 0.1, "of its 40 series are missing"),
        ("long", 0.89, "it breaks off within 's35', and 4 of its 40 series are missing"),
        ("down", 0.5, f"where it went on to {LAST}"),
    ],
)
def test_a_file_that_is_cut_short_puts_its_source_in_trouble(cli, db, layout, share, cause):
    listening(db, sources_a=FILE)
    panel = random_panel(40, 20, start=LAST - 19).round(2)
    whole = LAYOUTS[layout](panel)
    Path("data.csv").write_text(whole, "utf-8")
    cli("run", "--once", "--db", db)
    Path("data.csv").write_text(cut(whole, share), "utf-8")
    assert cause in cli("run", "--once", "--db", db, status=1).stderr
    assert cause in cli("check", "--db", db, status=1).stdout
    assert cli.json("sources", "--db", db)[0]["status"] == "failing"
    assert client(db).get("/healthz").status_code == 503
    assert_stored(db, panel)
    Path("data.csv").write_text(whole, "utf-8")
    cli("run", "--once", "--db", db)


def test_a_table_that_has_truly_shrunk_is_stored_once_by_hand(cli):
    listening(sources_a=FILE)
    save(towns(LAST - 1))
    cli("run", "--once")
    save(towns().iloc[:, :3])
    assert "store it once with `pathsurge ingest`" in cli("run", "--once", status=1).stderr
    cli("ingest", "data.csv", "--dataset", "a")
    cli("run", "--once")
    save(towns().iloc[:, :3] * 1.001)
    assert "66 revised" in cli("run", "--once").stderr


def test_a_series_that_loses_a_remark_in_brackets_stays_one(db):
    stored = listening(db)
    stored.ingest(boom("Bacon (pound)").tail(12), rule="sustained")
    assert stored.ingest(boom("Bacon").tail(12)).new_series == 0
    assert (stored.status()["series"].tolist(), heard()) == (["Bacon"], ["confirmed"])


def test_a_wider_or_narrower_series_with_nearly_the_same_values_stays_apart():
    stored = Monitor("x.db")
    stored.ingest(boom("Africa"))
    assert stored.ingest(boom("Africa (GCP)") * 1.002).new_series == 1


@pytest.mark.parametrize("gains", [True, False])
def test_a_lone_series_that_gains_or_loses_a_column_of_units_stays_one(cli, db, gains):
    stored = listening(db, sources_a=FILE | {"path": "rent.csv", "rule": "sustained"})
    bare = pd.DataFrame({"year": boom().index, "value": boom().to_numpy()})
    revised = bare.assign(value=bare["value"] * np.append(np.ones(19), [1.03] * 3), unit="EUR")
    for release in (bare, revised) if gains else (revised, bare):
        release.to_csv("rent.csv", index=False)
        cli("run", "--once", "--db", db)
    assert (len(stored.status()), stored_values(db).shape, heard()) == (1, (22, 1), ["confirmed"])
