"""One series stays one series, and two stay two."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import monitor
from monitor import Monitor, PathsurgeError
from monitor.store import datasets
from storage.database import Database
from tests.support.series import random_panel
from tests.support.servers import configure
from tests.support.spain import LAST, LOG, alerts, calm, heard, listening, spain, states, table
from tests.support.towns import NAMES, towns, watching

FOLDER = {"kind": "folder", "path": "in", "settle_seconds": 0}


def assert_one_story(stored):
    assert heard() == ["confirmed"]
    assert list(states(stored).values()).count("confirmed") == 1
    assert stored.verify() == []


@pytest.mark.parametrize(
    ("old", "new", "factor"),
    [
        ("Turkey", "Türkiye", 1),
        ("Swaziland", "Eswatini", 1),
        ("Swaziland", "Eswatini", 0.001),
        ("Spain", "Spain (1)", 1.03),
        ("Netherlands", "Netherlands (Kingdom of the)", 1),
        ("GDP (constant 2010 US$)", "GDP (constant 2015 US$)", 1.17),
    ],
)
def test_a_new_name_is_the_same_series(db, old, new, factor):
    stored = listening(db)
    stored.ingest(table(spain(old, LAST - 1), calm()), vintage="2020-01-01")
    revised = spain(new) * factor
    revised[LAST - 1] *= 1.004
    receipt = stored.ingest(table(revised, calm()))
    assert f"'{old}' now comes as '{new}'" in receipt.notes[0]
    assert (receipt.new_series, list(states(stored))) == (0, [new, "Peru"])
    assert list(states(stored, as_of="2020-06-01")) == [old, "Peru"]
    assert monitor.explain(series=old, db=db).series == stored.history(old)["series"][0] == new
    assert stored.ingest(table(spain(old).tail(1) * factor, calm())).new_series == 0
    assert_one_story(stored)


@pytest.mark.parametrize("new", ["SPAIN", "Spain (1)", "Spain*"])
def test_a_new_year_alone_goes_on_under_a_respelled_name(db, new):
    stored = listening(db)
    stored.ingest(table(spain(until=LAST - 1), calm(until=LAST - 1)))
    assert stored.ingest(table(spain(new).tail(1), calm().tail(1))).new_series == 0
    assert_one_story(stored)


def test_an_official_name_allows_for_a_revision_and_a_strange_one_gets_a_note():
    stored = Monitor("x.db")
    stored.ingest(table(spain(), calm()))
    revised = spain("Kingdom of Spain") * ([1.01, 0.99] * 13)
    receipt = stored.ingest(table(revised, calm("Lima") / 166.4))
    assert sorted(states(stored)) == ["Kingdom of Spain", "Lima", "Peru"]
    assert "'Lima' has the values of 'Peru', or a multiple" in " ".join(receipt.notes)


def test_filters_and_the_thread_follow_a_renamed_series(db):
    configure(channels_log=LOG | {"series": ["Turkey"]})
    stored = Monitor(db, config="pathsurge.toml")
    stored.ingest(table(spain("Turkey", LAST - 6)))
    stored.ingest(table(spain("Türkiye", LAST - 5)))
    stored.ingest(table(spain("Türkiye")))
    warning, confirmed = alerts()
    assert (confirmed["series"], confirmed["former_names"], confirmed["concurrent"]) == ("Türkiye", ["Turkey"], [])
    assert confirmed["thread"] == warning["thread"]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"title": "Arrivals"}, {"title": "Arrivals (provisional)"}),
        ({"title": "Arrivals as at 1st March"}, {"title": "Arrivals as at 2nd March"}),
        ({"title": "Arrivals, 2024 edition (03/04/2025)"}, {"title": "Arrivals, 2025 edition (11/05/2026)"}),
        ({"title": "Arrivals"}, {"title": "Visitors from abroad"}),
        ({}, {"title": "Arrivals"}),
        ({"bloc": ["EU", "CAN", "UN"]}, {"bloc": ["EU", "CAN", "UN", ""]}),
        ({"edition": "Spring"}, {"edition": "Autumn"}),
    ],
)
def test_a_table_that_is_described_otherwise_forks_no_series(db, first, second):
    stored, zeros = listening(db), calm("Nauru") * 0
    stored.ingest(table(spain(until=LAST - 1), calm(), zeros, **first))
    more = [calm("Chile", 2)] * ("bloc" in first)
    assert stored.ingest(table(spain(), calm(), zeros, *more, **second)).new_series == len(more)
    assert_one_story(stored)


def test_an_attribute_before_the_period_is_no_identity(db):
    stored = listening(db)
    for until, title in ((LAST - 1, "Arrivals"), (LAST, "Arrivals at the border")):
        rows = [f"ES,{title},{until}-03-01,{year},{value}" for year, value in spain(until=until).items()]
        Path("a.csv").write_text("\n".join(["REF_AREA,TITLE,published,TIME_PERIOD,OBS_VALUE", *rows]), encoding="utf-8")
        stored.ingest("a.csv")
    assert len(states(stored)) == 1
    assert_one_story(stored)


@pytest.mark.parametrize("years", [26, 1])
def test_files_named_by_their_year_are_one_series(cli, db, years):
    stored = listening(db, sources_ports=FOLDER | {"kind": "glob", "path": "ports-*.csv"})
    for until, count in ((LAST - 1, 25), (LAST, years)):
        spain("value", until).tail(count).to_csv(f"ports-{until}.csv", index_label="year")
        cli("run", "--once", "--db", db)
    assert stored.status()["observations"].tolist() == [26]
    assert_one_story(stored)


def test_a_folders_next_release_may_gain_a_title(cli, db):
    stored = listening(db, sources_ports=FOLDER)
    os.utime(table(spain(until=LAST - 1), path="in/a.csv"), (0, 0))
    table(spain(), title="Arrivals", path="in/b.csv")
    cli("run", "--once", "--db", db)
    assert_one_story(stored)


def test_a_renamed_source_keeps_its_dataset(cli, db):
    table(spain(), calm(), path="in/a.csv")
    for name in ("ports", "harbours"):
        stored = listening(db, **{f"sources_{name}": FOLDER})
        cli("run", "--once", "--db", db)
    assert stored.status(dataset="ports")["dataset"].tolist() == ["harbours"] * 2
    assert_one_story(stored)


def test_numbers_in_a_title_tell_tables_apart(db):
    stored = listening(db)
    stored.ingest(table(spain(), title="Population aged 65-79"))
    with Database(db).writing() as connection:  # as version 0.1 stored it
        connection.exec_driver_sql("UPDATE series SET context = 'population aged'")
    assert stored.ingest(table(calm("Spain"), title="Population aged 15-24")).new_series == 1
    assert not stored.ingest(table(spain(), title="Population aged 65-79")).changed
    assert_one_story(stored)


@pytest.mark.parametrize(
    ("dropped", "added", "others"),
    [
        (spain("South Asia"), spain("South Asia (IDA & IBRD)"), []),
        (spain("Zone 1"), spain("Zone 2"), []),
        (spain("Curaçao"), spain("Bonaire") / 69, []),
        (spain("North America"), spain("Canada"), [spain("Dominion")]),
        (calm("Nauru") * 0, calm("Tuvalu") * 0, []),
        (calm("Nauru") * 0 + 100, calm("Tuvalu") * 0 + 100, []),
        (spain("Nauru").tail(3), spain("Tuvalu").tail(3), []),
    ],
)
def test_equal_or_proportional_values_alone_make_no_link(dropped, added, others):
    stored = Monitor("x.db")
    stored.ingest(table(dropped, calm(), *others))
    assert stored.ingest(table(added, calm(), *others)).new_series == 1


def test_codes_outrank_values_and_a_doubt_is_told():
    stored = Monitor("x.db")
    stored.ingest(table(spain("Europe"), calm(), code=["EUU", "PER"]))
    receipt = stored.ingest(table(spain("Eurozone"), calm(), code=["EMU", "PER"]))
    assert receipt.new_series == 1 and "'Eurozone' has the values of 'Europe'" in receipt.notes[0]


def test_two_that_were_linked_part_when_a_release_has_both():
    stored = Monitor("x.db")
    for names in (["Benelux"], ["Belgium"], ["Benelux", "Belgium"]):
        stored.ingest(table(*map(spain, names)))
    assert sorted(states(stored)) == ["Belgium", "Benelux"]


@pytest.mark.parametrize("panel", ["co2", "population", "air_passengers", "mobile_subscriptions", "solar_capacity"])
def test_real_panels_have_no_false_link(reference, panel):
    data = monitor.read(reference / f"data/panels/{panel}.csv")
    names = data["series"].unique()
    for turn in (2, 3):
        stored, first = Monitor(f"{turn}.db"), data["series"].isin(names[::turn])
        stored.ingest(data[first])
        for part in range(4):
            added = data[~first & data["series"].isin(names[part * 70 : part * 70 + 70])]
            assert stored.ingest(added).new_series == added["series"].nunique()


def test_rename_changes_only_the_name(cli, db):
    stored = listening(db)
    stored.ingest(table(spain(until=LAST - 1), calm()))
    assert "use `pathsurge merge`" in cli.error("rename", "spain", "Peru", "--db", db)
    cli("rename", "spain", "España", "--db", db)
    assert stored.ingest(table(spain(), calm())).new == 1
    assert list(states(stored)) == ["España", "Peru"] and list(states(stored, series="Spain")) == ["España"]
    assert_one_story(stored)


@pytest.mark.parametrize("order", [1, -1])
def test_merge_mends_a_fork(cli, db, order, later):
    stored = listening(db)
    stored.ingest(table(spain("Zone 1", LAST - 1), calm()), vintage="2020-01-01")
    stored.ingest(table(spain("Zone 2").tail(8) / 1000, calm()), vintage="2021-01-01")
    assert "cannot be one series" in cli.error("merge", "Peru", "Zone 2", "--db", db)
    old, new = ["Zone 1", "Zone 2"][::order]
    cli("merge", old, new, "--db", db)
    assert states(stored) == {new: "confirmed", "Peru": "quiet"} and len(states(stored, as_of="2021-06-01")) == 3
    assert monitor.read(db=db, series=new)["value"].tolist() == pytest.approx(spain() / 1000, abs=1e-6)
    assert stored.ingest(table(spain("Zone 1") / 1000, spain("Zone 2") / 1000)).new_series == 0
    later(days=731)
    stored.ingest(pd.Series({LAST + 1: 0.2, LAST + 2: 0.1}, name=old))
    assert (heard(), stored.verify()) == (["confirmed", "confirmed", "ended"], [])


def test_datasets_can_be_renamed_and_merged(cli, db):
    stored = listening(db)
    stored.ingest(table(spain(until=LAST - 1), calm()), dataset="a")
    stored.ingest(table(spain(), calm("Chile", 2)), dataset="b")
    with pytest.raises(PathsurgeError, match="db merge"):
        stored.rename_dataset("a", "b")
    cli("db", "rename", "b", "c", "--db", db)
    cli("db", "merge", "a", "b", "--db", db)
    assert sorted(states(stored, dataset="c")) == ["Chile", "Peru", "Spain"]
    assert not stored.ingest(table(spain(), calm()), dataset="a").changed
    assert (heard(), stored.verify()) == (["confirmed"] * 2, [])


def test_many_twins_are_merged_in_one_entry_whichever_of_each_pair_ends_later(db):
    stored = listening(db)
    whole = random_panel(30, 20, start=LAST - 19)
    is_short = np.outer(whole.index > LAST - 2, np.arange(30) % 3 == 0)
    stored.ingest(whole.mask(is_short), dataset="a")
    stored.ingest(whole.mask(np.roll(is_short, 1, axis=1)).tail(15), dataset="b")
    stored.rename("s4", "Four", dataset="a")
    stored.merge_datasets("a", "b")
    merged = monitor.read(db=db).pivot(index="period", columns="series", values="value")
    assert (merged[whole.columns].to_numpy() == whole.to_numpy()).all() and merged.shape == whole.shape
    assert list(states(stored, series="Four")) == ["s4"] and stored.verify() == []
    assert [source for source in stored.log()["source"] if "merge" in source] == ["merge of a and b"]


def test_a_merge_of_datasets_names_the_twin_that_does_not_fit_and_changes_nothing(db):
    stored = Monitor(db)
    stored.ingest(table(spain(until=LAST - 1), calm(), calm("Chile", 2)), dataset="a")
    unlike = 7 * calm("Chile", 2)[::-1].set_axis(calm().index)
    stored.ingest(table(calm(), unlike, spain()), dataset="b")
    with pytest.raises(PathsurgeError, match="'Chile' and 'Chile' cannot be one series"):
        stored.merge_datasets("a", "b")
    assert stored.status()["dataset"].value_counts().to_dict() == {"a": 3, "b": 3}


@pytest.mark.parametrize("of", ["series", "datasets"])
def test_a_merge_keeps_the_values_of_the_very_latest_release(db, of):
    stored, whole = Monitor(db), calm()
    stored.ingest(whole.iloc[:12], dataset="old")
    if of == "series":
        stored.ingest(whole.iloc[12:].rename("Chile"), dataset="old")
        stored.merge("Peru", "Chile")
    else:
        stored.ingest(whole.iloc[8:], dataset="new")
        stored.merge_datasets("old", "new")
    assert monitor.read(db=db)["value"].tolist() == whole.tolist() and stored.verify() == []


def test_a_past_status_passes_over_a_dataset_without_series(db):
    stored = Monitor(db)
    stored.ingest(calm(), dataset="sound", vintage="2020-01-01")
    with Database(db).writing() as connection:
        datasets.for_ingest(connection, "empty", {})
    assert stored.status(series="Peru", as_of="2021-01-01")["series"].tolist() == ["Peru"]


def tidy_towns(data, codes=None):
    rows = data.rename_axis("year").reset_index().melt("year", var_name="town", value_name="price")
    if codes:
        rows.insert(0, codes.pop("heading", "town_code"), rows["town"].map(codes))
    rows.to_csv("towns.csv", index=False)
    return "towns.csv"


@pytest.mark.parametrize("heading", ["town_code", "id"])
def test_a_code_may_come_go_blank_and_go_while_the_past_is_revised(db, heading):
    codes = {name: name[:3].upper() for name in NAMES} | {"heading": heading}
    stored = watching(db, tidy_towns(towns(LAST - 1)))
    data = towns()
    for release_codes in (codes, codes | {"Alder": ""}, codes, {}):
        data["Alder"] *= np.linspace(1.3, 1, 22)
        receipt = stored.ingest(tidy_towns(data, dict(release_codes)))
        assert (receipt.new_series, receipt.held, sorted(states(stored))) == (0, {}, NAMES)
        assert "has the values of" not in " ".join(receipt.notes)
    assert heard().count("confirmed") == 10


def test_a_new_name_under_the_same_code_is_learned(cli, db):
    stored = listening(db)
    stored.ingest(table(spain("Upper Vale", LAST - 1), calm(), code=["UPV", "PER"]), vintage="2020-01-01")
    receipt = stored.ingest(table(spain("Valoria"), calm(), code=["UPV", "PER"]))
    assert "'Upper Vale' now comes as 'Valoria'" in receipt.notes[0]
    assert list(states(stored, series="Valoria")) == list(states(stored, series="Upper Vale")) == ["Valoria"]
    assert list(states(stored, as_of="2020-06-01")) == ["Upper Vale", "Peru"]

    # A name alone may change, and one that the user chose stays.
    stored.rename("Peru", "Perú")
    stored.ingest(table(spain("Valoria"), calm("Tawantinsuyu"), code=["UPV", "PER"]))
    assert list(states(stored, series="Tawantinsuyu")) == ["Perú"]
    assert_one_story(stored)


@pytest.mark.parametrize("size", [200, 3000])
@pytest.mark.parametrize("noise", [0.0005, 0.004])
@pytest.mark.parametrize("new_name", ["Town {} county", "Q{}x"])
def test_renames_are_found_at_any_size(size, noise, new_name):
    random = np.random.default_rng(size)
    data = pd.DataFrame(100 * np.exp(random.normal(0.02, 0.03, (20, size)).cumsum(axis=0)), range(2000, 2020))
    stored = Monitor("x.db")
    stored.ingest(data.head(19).rename(columns="Town {} district".format))
    revised = data * random.uniform(1 - noise, 1 + noise, data.shape)
    receipt = stored.ingest(revised.rename(columns=new_name.format).iloc[:, ::-1])
    assert (receipt.new_series, receipt.held) == (0, {})
    assert (receipt.changes.eval("value / previous").dropna() - 1).abs().max() <= noise


@pytest.mark.parametrize(
    ("old", "new", "wobble", "is_same"),
    [
        ("Swaziland", "Eswatini", 0.05, True),
        ("rep_of_congo_brazzaville", "republic_of_congo", 0.01, True),
        ("Macedonia", "Central Macedonia", 0.05, False),
    ],
)
def test_a_new_name_may_come_with_a_revision(old, new, wobble, is_same):
    stored = Monitor("x.db")
    stored.ingest(table(spain(old), calm()))
    receipt = stored.ingest(table(spain(new) * ([1 + wobble, 1 - wobble] * 13), calm()))
    assert (receipt.new_series == 0, "pathsurge merge" not in receipt.notes[0]) == (is_same, is_same)
