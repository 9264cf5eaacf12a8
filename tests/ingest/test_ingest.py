import json
import sqlite3
from pathlib import Path

import pandas as pd
import pytest

import monitor
from monitor import Monitor, PathsurgeError
from storage.tables import tiles
from tests.support.series import geometric, kinds, write


def test_past_events_are_backfill_and_later_ones_observation(db):
    Monitor(db).ingest(geometric(4))
    Monitor(db).ingest(geometric(6).tail(2))
    assert Monitor(db).events()[["kind", "cause"]].to_numpy().tolist() == [
        ["early_warning", "backfill"],
        ["confirmed", "observation"],
    ]
    assert Monitor(db).status()[["period", "state", "start"]].to_numpy().tolist() == [[2005, "confirmed", 2000]]


def test_an_append_reads_no_history(db, monkeypatch):
    Monitor(db).ingest(geometric(5))
    read, present = [], tiles.present
    monkeypatch.setattr(tiles, "versions", lambda *arguments: pytest.fail("the log was read"))
    assert kinds(Monitor(db).ingest(geometric(6)).events) == [(2005, "confirmed")]
    monkeypatch.setattr(tiles, "present", lambda *arguments: read.extend(found := present(*arguments)) or found)
    assert Monitor(db).ingest(geometric(7).tail(1)).new == 1
    assert read == []


def test_the_stored_state_can_be_read(cli, db):
    Monitor(db).ingest(geometric(5, 2))
    state = json.loads(cli("db", "state", "A", "--db", db).stdout)
    assert (state["version"], state["period"], state["run"], state["start"], state["earliest"]) == (
        4,
        2004,
        3,
        2000,
        None,
    )
    assert state["levels"] == [None] * 17 + [1, 2, 4, 8, 16]


def test_the_same_file_again_writes_nothing_and_says_so(cli):
    cli("ingest", write("a.csv", geometric(8)))
    with sqlite3.connect("pathsurge.db") as connection:
        for table in ("present", "versions", "states", "episodes", "events", "series"):
            for action in ("INSERT", "UPDATE", "DELETE"):
                connection.execute(
                    f"CREATE TRIGGER {table}_{action} BEFORE {action} ON {table} BEGIN SELECT "
                    "RAISE(ABORT, 'written'); END"
                )
    assert "nothing changed" in cli("ingest", "a.csv").stdout
    assert "nothing changed" in cli("ingest", "a.csv", "--since", 2003).stdout
    first, second, _ = cli.json("db", "log")
    assert (first["new"], second["new"], second["unchanged"], first["checksum"]) == (8, 0, 8, second["checksum"])


def test_bad_input_stores_nothing(cli):
    good = write("good.csv", geometric(8))
    Path("bad.csv").write_text("series,period,value\nB,2000,1\nB,2001,x1\n", encoding="utf-8")
    assert "bad.csv: row 3" in cli.error("ingest", good, "bad.csv")
    assert "gone.csv: no such file" in cli.error("ingest", "gone.csv")
    assert not Path("pathsurge.db").exists()
    before = good.read_bytes()
    assert "good.csv: file is not a database" in cli.error("ingest", good, "--db", good)
    assert good.read_bytes() == before


def test_a_failure_late_in_the_transaction_undoes_all_of_it(db, monkeypatch):
    Monitor(db).ingest(geometric(4))
    with monkeypatch.context() as patch:
        patch.setattr("monitor.notices.review.after", lambda *arguments: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            Monitor(db).ingest(geometric(8))
    assert (Monitor(db).status()["period"].tolist(), len(Monitor(db).events()), len(monitor.read(None, db=db))) == (
        [2003],
        1,
        4,
    )


def test_a_dry_run_prints_changes_and_events_and_keeps_neither(cli):
    assert "confirmed" in cli("ingest", write("a.csv", geometric(8)), "--dry-run").stdout
    assert not Path("pathsurge.db").exists()
    cli("ingest", "a.csv")
    shown = cli("ingest", write("b.csv", geometric(8).mask(lambda values: values > 200, 200)), "--dry-run").stdout
    assert "4 revised" in shown and "retracted" in shown and "207.4" in shown
    assert [row["state"] for row in cli.json("status")] == ["confirmed"]


def test_months_in_separate_files_add_up_to_their_year(db):
    months = pd.Series(1.02 ** pd.RangeIndex(72), pd.period_range("2000-01", periods=72, freq="M"), name="A")
    stored = Monitor(db)
    stored.ingest(months[:65])
    assert stored.ingest(months[66:]).events.empty
    assert stored.status()["period"].tolist() == [2004]
    assert stored.ingest(months[65:66]).events[["period", "kind", "cause"]].to_numpy().tolist() == [
        [2005, "confirmed", "observation"]
    ]
    assert stored.verify() == []


def test_one_new_date_takes_its_datasets_frequency(cli):
    Path("a.csv").write_text("date,GDP\n2020-07-01,1\n2020-10-01,2\n", encoding="utf-8")
    Path("b.csv").write_text("date,GDP\n2021-01-01,3\n", encoding="utf-8")
    cli("ingest", "a.csv", "--frequency", "native")
    cli("ingest", "b.csv")
    assert [(row["series"], row["period"]) for row in cli.json("status")] == [("GDP", "2021-Q1")]


def test_annual_values_take_over_from_quarters(db):
    stored = Monitor(db)
    stored.ingest(pd.Series(1.0, pd.period_range("2000Q1", periods=8, freq="Q"), name="A"))
    stored.ingest(geometric(7))
    assert stored.status()[["series", "state"]].to_numpy().tolist() == [["A", "confirmed"]]
    stored.rebuild(frequency="native")
    assert stored.status()["series"].tolist() == ["A [annual]", "A [quarterly]"]
    assert stored.verify() == []


def download(*rows, header="Country Name,Country Code,Indicator Name,Indicator Code,2020,2021"):
    Path("download.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    return Monitor("x.db").ingest("download.csv")


def test_identity_survives_more_countries_more_indicators_and_a_new_label():
    download("Turkey,TUR,GDP,G,1,2")
    assert download("Spain,ESP,GDP,G,3,4", "Türkiye,TUR,GDP,G,1,2").new_series == 1
    receipt = download("Spain,ESP,GDP,G,3,4", "Spain,ESP,Arrivals,A,5,6", "Türkiye,TUR,GDP,G,1,2")
    assert (receipt.new_series, receipt.unchanged, receipt.revised) == (1, 4, 0)


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Country,Indicator,2020,2021", "Spain,{0},{1},2\nPeru,{0},{1},2"),
        ("{0} (annual percent change),2020,2021", "Spain,{1},2\nPeru,{1},2"),
        ("Entity,Year,{0}", "Spain,2020,{1}\nPeru,2020,{1}"),
        ("{0} by country\n\nCountry,2020,2021", "Spain,{1},2\nPeru,{1},2"),
    ],
)
def test_spains_gdp_never_overwrites_spains_arrivals(header, rows):
    receipts = [
        download(rows.format(*each), header=header.format(*each)) for each in (("GDP", 1), ("Arrivals", 7), ("GDP", 1))
    ]
    assert [(receipt.new_series, receipt.revised) for receipt in receipts] == [(2, 0), (2, 0), (0, 0)]
    assert Monitor("x.db").status()["series"].nunique() == 4


def test_unrelated_values_under_a_known_name_are_refused():
    stored = Monitor("x.db")
    stored.ingest(geometric(8))
    with pytest.raises(PathsurgeError, match="'A', as its values are nothing like those stored"):
        stored.ingest(geometric(8, 1.01) * 5000)
    assert stored.ingest(geometric(8, 1.01) * 5000, replace=True).revised == 8


def test_datasets_keep_series_apart(db):
    stored = Monitor(db)
    stored.ingest(geometric(8), dataset="gdp")
    stored.ingest(geometric(8, 1.0), dataset="o'brien; --")
    assert stored.status()[["dataset", "state"]].to_numpy().tolist() == [["gdp", "confirmed"], ["o'brien; --", "quiet"]]
    with pytest.raises(PathsurgeError, match="did you mean 'gdp'"):
        stored.events(dataset="gpd")


def test_a_confirmation_names_who_else_is_confirmed_then(db):
    panel = pd.concat(
        [geometric(9, name="early"), geometric(7, start=2002, name="late"), geometric(6, start=1980, name="past")],
        axis=1,
    )
    Monitor(db).ingest(panel.loc[:2006])
    Monitor(db).ingest(panel)
    confirmed = Monitor(db).events(kind="confirmed")
    assert dict(zip(confirmed["series"], confirmed["concurrent"], strict=True)) == {
        "early": [],
        "past": [],
        "late": ["early"],
    }


def test_remove_asks_first_and_can_be_undone(cli, db):
    cli("ingest", write("a.csv", geometric(6), geometric(6, name="B")), "--db", db)
    cli("remove", "a", "--db", db, input="n\n", status=1)
    assert len(cli.json("status", "--db", db)) == 2
    cli("remove", "a", "--db", db, input="y\n")
    assert "1 removed series" in cli("ingest", write("a.csv", geometric(7)), "--db", db).stderr
    assert {row["series"] for command in ("status", "analyze", "events") for row in cli.json(command, "--db", db)} == {
        "B"
    }
    cli("remove", "A", "--undo", "--db", db)
    assert Monitor(db).ingest("a.csv").unchanged == 7
