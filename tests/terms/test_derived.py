"""Derived datasets follow their parents, whatever happens to those."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import monitor
from monitor import Monitor, PathsurgeError
from monitor.ingest import deriving
from storage.database import Database
from tests.support.series import THIS_YEAR, random_panel, recent, write

LAST = THIS_YEAR - 1
CHANNEL = '[channels.log]\nkind = "file"\npath = "log.jsonl"\n'
REAL = '[datasets.real]\nof = "prices"\ninflation = "cpi"\nwindows = "sustained"\n'
SOURCES = """
[sources.prices]\nkind = "file"\npath = "prices.csv"\nwindows = "sustained"
[sources.cpi]\nkind = "file"\npath = "cpi.csv"
"""
# Both grow by a fifth a year, and in Turkey nearly all of that is inflation.
PRICES = pd.DataFrame({"Spain": recent(10), "Turkey": recent(10)})
RATES = pd.DataFrame({"ESP": 2.0, "TUR": 18.0}, PRICES.index[1:])


def watch(db, config=REAL + CHANNEL):
    Path("pathsurge.toml").write_text(config, encoding="utf-8")
    return Monitor(db, config="pathsurge.toml")


def loaded(db, config=REAL + CHANNEL):
    stored = watch(db, config)
    stored.ingest(RATES, dataset="cpi")
    stored.ingest(PRICES, dataset="prices", windows="sustained")
    return stored


def alerts(dataset):
    lines = Path("log.jsonl").read_text(encoding="utf-8").splitlines() if Path("log.jsonl").exists() else []
    return [data for line in lines if (data := json.loads(line)["data"])["dataset"] == dataset]


def states(stored, dataset="real", **options):
    return dict(stored.status(dataset=dataset, **options)[["series", "state"]].values.tolist())


def source_files():
    write("prices.csv", PRICES["Spain"], PRICES["Turkey"])
    write("cpi.csv", RATES["ESP"], RATES["TUR"])


@pytest.mark.parametrize("order", [("prices", "cpi"), ("cpi", "prices")])
def test_it_is_judged_as_soon_as_both_parents_are_in(db, order):
    stored = watch(db)
    receipts = [stored.ingest({"prices": PRICES, "cpi": RATES}[name], dataset=name) for name in order]
    assert [[each.new for each in receipt.derived] for receipt in receipts] == [[], [20]]
    assert states(stored) == {"Spain": "confirmed", "Turkey": "quiet"}
    (alert,) = alerts("real")
    assert (alert["title"], alert["terms"]) == (f"Boom confirmed: Spain (in {LAST} prices)", f"in {LAST} prices")
    assert alert["annual_growth"] == pytest.approx(1.2 / 1.02 - 1)
    assert alert["text"].endswith(f"The figures are in {LAST} prices.")
    assert stored.verify() == []


def test_the_nominal_alert_and_explain_say_that_the_boom_vanishes(cli):
    source_files()
    Path("pathsurge.toml").write_text(SOURCES + REAL + CHANNEL, encoding="utf-8")
    cli("run", "--once")  # the prices are read, and their alerts queued, before the inflation is known

    sentence = f"In {LAST} prices there is no boom: from {LAST - 9} to {LAST} it grew 1.7% a year (dataset 'real')."
    spain, turkey = alerts("prices")
    assert (spain["in_other_terms"], turkey["in_other_terms"]) == (None, sentence)
    assert sentence in turkey["text"]
    assert sentence in " ".join(cli("explain", "Turkey", "--dataset", "prices").stdout.split())
    assert monitor.explain(series="Spain", dataset="prices").in_other_terms is None


def test_a_twin_that_lags_is_not_taken_to_be_quiet(db):
    stored = watch(db)
    stored.ingest(RATES.iloc[:-1], dataset="cpi")
    receipt = stored.ingest(PRICES, dataset="prices", windows="sustained")
    assert any("because 'cpi' lacks them" in note and str(LAST) in note for note in receipt.notes)
    expected = f"In {LAST - 1} prices it is known only up to {LAST - 1} (dataset 'real')."
    assert [alert["in_other_terms"] for alert in alerts("prices")] == [expected] * 2


def test_a_failure_in_it_takes_the_parents_release_back_too(db, monkeypatch):
    stored = loaded(db)
    monkeypatch.setattr(deriving.outcome, "judge", failing_for("real", deriving.outcome.judge))
    with pytest.raises(RuntimeError):
        stored.ingest(RATES + 1, dataset="cpi")
    assert stored.history("ESP")["change"].unique().tolist() == ["new"]


def failing_for(dataset, judge):
    def failing(before, *arguments, **keywords):
        if before.dataset.name == dataset:
            raise RuntimeError
        return judge(before, *arguments, **keywords)

    return failing


def test_a_rebased_index_and_a_new_year_of_prices_change_nothing_in_the_past(db):
    stored = watch(db, REAL.replace("inflation", "deflate") + CHANNEL)
    index = recent(10, root=1.02)
    stored.ingest(PRICES, dataset="prices")
    stored.ingest(index.iloc[:-1], dataset="cpi")
    events = stored.events(dataset="real")

    assert stored.ingest(index.iloc[:-1] / 1.137, dataset="cpi").derived == []
    assert stored.ingest(index.iloc[-4:-1] / 1.31, dataset="cpi").derived == []
    (followed,) = stored.ingest(index.iloc[-4:] / 1.31, dataset="cpi").derived
    assert (followed.new, followed.revised) == (2, 0)
    pd.testing.assert_frame_equal(stored.events(dataset="real"), events)
    assert set(stored.status(dataset="real")["terms"]) == {f"in {LAST - 1} prices"}


def test_a_rate_that_comes_after_a_gap_waits_for_the_gap(db):
    stored = watch(db)
    stored.ingest(PRICES, dataset="prices")
    stored.ingest(RATES.iloc[:-2], dataset="cpi")
    assert stored.ingest(RATES.iloc[-1:], dataset="cpi").derived == []
    assert [(each.new, each.revised) for each in stored.ingest(RATES, dataset="cpi").derived] == [(4, 0)]


def test_another_base_year_moves_the_values_and_raises_no_event(db):
    events = loaded(db).events(dataset="real")
    stored = watch(db, REAL + f"base_year = {LAST - 9}\n" + CHANNEL)
    stored.ingest(RATES, dataset="cpi")
    assert monitor.read(db=db, dataset="real")["value"][0] == pytest.approx(100)
    assert stored.events(dataset="real")["id"].tolist() == events["id"].tolist()
    assert len(alerts("real")) == 1


def test_revised_inflation_retracts_a_real_boom_and_history_shows_it(db):
    stored = loaded(db)
    stored.ingest(RATES.assign(ESP=15.0), dataset="cpi", replace=True)
    assert [alert["kind"] for alert in alerts("real")] == ["confirmed", "retracted"]
    history = stored.history("Spain", dataset="real")
    assert (history["change"] == "revised").sum() == 9
    assert set(history["source"]) == {"the datasets prices and cpi"}


def test_its_past_follows_the_parents_vintages_in_whatever_order_they_were_loaded(db):
    stored = watch(db)
    stored.ingest(PRICES, dataset="prices", vintage=f"{LAST}-03-01")
    stored.ingest(RATES, dataset="cpi", vintage=f"{LAST}-09-01")
    stored.ingest(RATES.assign(ESP=5.0, TUR=8.0), dataset="cpi", vintage=f"{LAST}-06-01", replace=True)
    assert states(stored, as_of=f"{LAST}-07-01") == {"Spain": "confirmed", "Turkey": "confirmed"}
    assert states(stored, as_of=f"{LAST}-10-01") == states(stored) == {"Spain": "confirmed", "Turkey": "quiet"}
    with pytest.raises(PathsurgeError, match="nothing was stored as of"):
        stored.status(dataset="real", as_of=f"{LAST}-04-01")
    assert stored.verify() == []


def test_its_past_is_in_prices_that_were_known_then(db):
    stored = watch(db)
    stored.ingest(RATES, dataset="cpi", vintage=f"{LAST}-12-31")
    stored.ingest(RATES.iloc[:-3], dataset="cpi", vintage=f"{LAST - 2}-01-01")
    stored.ingest(PRICES.iloc[:-3], dataset="prices", vintage=f"{LAST - 2}-01-01")
    then = monitor.read(db=db, dataset="real", series="Spain", as_of=f"{LAST - 1}-01-01")
    assert then.attrs["notes"] == [f"in 'real', the values are in {LAST - 3} prices"]
    assert then["value"].iloc[-1] == pytest.approx(PRICES["Spain"][LAST - 3])


def test_it_follows_a_rename_without_a_new_alert_and_keeps_a_name_of_its_own(db):
    stored = loaded(db)
    stored.rename("Spain", "España", dataset="prices")
    assert states(stored, series="Spain") == {"España": "confirmed"}
    stored.rename("España", "Real Spain", dataset="real")
    stored.ingest(PRICES * 1.01, dataset="prices")
    assert (list(states(stored)), list(states(stored, "prices"))) == (["Real Spain", "Turkey"], ["España", "Turkey"])
    assert (len(alerts("real")), stored.verify()) == (1, [])


def test_it_follows_a_name_that_the_publisher_changes(db):
    stored = loaded(db)
    prices = random_panel(2, 10, start=LAST - 9).set_axis(["Spain", "Turkey"], axis=1)
    stored.ingest(prices, dataset="prices", replace=True)
    stored.ingest(prices.rename(columns={"Turkey": "Türkiye"}), dataset="prices")
    assert (list(states(stored)), stored.verify()) == (["Spain", "Türkiye"], [])


def test_it_follows_a_merge_of_two_series(db):
    stored = watch(db)
    stored.ingest(RATES, dataset="cpi")
    stored.ingest({"Turkey": 3 * PRICES["Turkey"].iloc[:5], "Spain": PRICES["Spain"]}, dataset="prices")
    stored.ingest({"Türkiye": 3 * PRICES["Turkey"].iloc[5:]}, dataset="prices")
    stored.merge("Turkey", "Türkiye", dataset="prices")
    status = stored.status(dataset="real")
    assert dict(status[["series", "observations"]].values.tolist()) == {"Spain": 10, "Türkiye": 10}
    assert stored.verify() == []


def test_renamed_datasets_go_on_working(db):
    stored = loaded(db)
    for name in ("prices", "cpi", "real"):
        stored.rename_dataset(name, name.upper())
    assert [each.dataset for each in stored.ingest(RATES + 0.1, dataset="CPI").derived] == ["REAL"]
    assert set(stored.status()["dataset"]) == {"PRICES", "CPI", "REAL"}


@pytest.mark.parametrize(("series", "dataset"), [("Spain", "prices"), ("Spain", "real")])
def test_a_removed_series_is_withdrawn_and_comes_back_up_to_date(db, series, dataset):
    stored = loaded(db)
    stored.remove(series, dataset=dataset)
    stored.ingest(RATES + 0.5, dataset="cpi")
    assert (list(states(stored)), stored.verify()) == (["Turkey"], [])
    stored.remove(series, dataset=dataset, undo=True)
    assert [alert["kind"] for alert in alerts("real")] == ["confirmed", "retracted", "confirmed"]
    assert (alerts("real")[-1]["annual_growth"], stored.verify()) == (pytest.approx(1.2 / 1.025 - 1), [])


def test_held_values_reach_it_only_when_they_are_accepted(db):
    stored = watch(db)
    stored.ingest(RATES, dataset="cpi")
    stored.ingest(PRICES.iloc[:-1], dataset="prices")
    stored.ingest(PRICES.iloc[-1:] * [1, 1e6], dataset="prices")
    assert stored.status(dataset="real")["period"].tolist() == [LAST, LAST - 1]
    stored.accept("Turkey")
    assert stored.status(dataset="real")["period"].tolist() == [LAST, LAST]
    stored.trim(since=LAST)
    assert (stored.status(dataset="real")["period"].tolist(), stored.verify()) == ([LAST - 1] * 2, [])


def test_it_has_its_own_capacities(db):
    loaded(db, REAL + "capacities = { Spain = 600 }\n" + CHANNEL)
    (warning,) = (alert for alert in alerts("real") if alert["kind"] == "capacity_warning")
    assert warning["text"].endswith(f"The figures are in {LAST} prices.")


def test_it_is_kept_up_to_date_without_the_config(db):
    loaded(db)
    assert len(Monitor(db).ingest(RATES + 1, dataset="cpi").derived) == 1


def test_one_can_be_derived_from_another(db):
    share = '[datasets.share]\nof = "real"\nper = "real"\nper_series = "Turkey"\nexclude = "Turkey"\n'
    stored = loaded(db, share + REAL)
    assert [each.dataset for each in stored.ingest(RATES + 1, dataset="cpi").derived] == ["real", "share"]
    (status,) = stored.status(dataset="share").to_dict("records")
    assert status["terms"] == f"in {LAST} prices, relative to Turkey"
    assert status["annual_growth"] == pytest.approx(1.19 / 1.03 - 1)
    assert states(stored, "share", as_of="2100-01-01") == {"Spain": "confirmed"}


def test_it_reduces_months_as_its_parent_does(db):
    stored = watch(db, '[datasets.each]\nof = "nights"\nper = "population"')
    stored.ingest(
        pd.Series(10.0, pd.period_range("2020", periods=12, freq="M"), name="A"), dataset="nights", annual="sum"
    )
    stored.ingest({"A": {2020: 4.0}}, dataset="population")
    assert monitor.read(db=db, dataset="each")["value"].tolist() == [30]
    assert stored.status(dataset="each")["terms"].tolist() == ["per head"]


def test_only_its_parents_can_change_it(db):
    stored = loaded(db)
    attempts = [
        lambda: stored.ingest(PRICES, dataset="real"),
        lambda: stored.trim(dataset="real", since=LAST),
        lambda: stored.merge("Spain", "Turkey", dataset="real"),
        lambda: stored.merge_datasets("real", "prices"),
    ]
    for attempt in attempts:
        with pytest.raises(PathsurgeError, match="'real' is derived from 'prices', and follows it"):
            attempt()


def test_verify_finds_values_that_the_parents_do_not_give_and_rebuild_mends_them(db):
    stored = loaded(db)
    with Database(db).writing() as connection:
        derivation = connection.exec_driver_sql("SELECT derivation FROM datasets WHERE name = 'real'").scalar()
        connection.exec_driver_sql("UPDATE datasets SET derivation = NULL")
    Monitor(db).ingest(RATES.assign(ESP=2.5), dataset="cpi")
    with Database(db).writing() as connection:
        connection.exec_driver_sql(f"UPDATE datasets SET derivation = '{derivation}' WHERE name = 'real'")
    assert stored.verify() == ["real: its parents do not give the stored values of 'Spain'"]
    stored.rebuild(dataset="real")
    assert stored.verify() == []


def test_new_settings_wait_for_a_rebuild(cli):
    source_files()
    Path("pathsurge.toml").write_text(SOURCES + REAL, encoding="utf-8")
    cli("run", "--once")
    Path("pathsurge.toml").write_text(SOURCES + REAL + "pace = 0.3", encoding="utf-8")
    assert "dataset 'real' has other settings (pace is 0.1, not 0.3)" in cli("check", status=1).stdout
    assert "db rebuild" in cli("run", "--once", status=1).stderr
    cli("db", "rebuild")
    cli("run", "--once")
    assert {row["state"] for row in cli.json("status", "--dataset", "real")} == {"quiet"}


def test_check_rehearses_it_before_anything_is_stored(cli):
    source_files()
    write("prices.csv", PRICES["Spain"], PRICES["Turkey"], recent(10, name="Atlantis"))
    Path("pathsurge.toml").write_text(SOURCES + REAL, encoding="utf-8")
    lines = cli("check").stdout
    assert "ok      dataset real: 2 series, 20 values" in lines
    assert "no partner in 'cpi' ('Atlantis')" in lines
    assert not Path("pathsurge.db").exists()


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (REAL.replace('"cpi"', '"cip"'), "is derived from 'cip', but there is no such dataset"),
        (REAL.replace('"prices"', '"b"') + '[datasets.b]\nof = "prices"\nper = "real"', "which is a circle"),
        (REAL.replace('"prices"', '"real"'), "'real' is derived from 'real', which is a circle"),
        (REAL.replace("inflation", "deflate"), "'cpi' looks like rates of inflation"),
        (REAL + 'inflation_series = "Mars"', "'cpi' has no series called 'Mars'"),
        (REAL + 'deflate = "cpi"', "give 'deflate' or 'inflation', not both"),
        (REAL.replace("real", "cpi"), "the source 'cpi' feeds this dataset"),
        ('[datasets.real]\nof = "prices"', "divided by nothing"),
        ('[datasets.real]\ninflation = "cpi"', "the key 'of' is missing"),
        ('inflation = "cpi"', "a source is stored as published"),
    ],
)
def test_a_faulty_definition_fails_check_and_run(cli, tables, message):
    source_files()
    Path("pathsurge.toml").write_text(SOURCES + tables, encoding="utf-8")
    assert message in cli("check", status=1).output
    assert message in cli("run", "--once", status=1).output


def test_a_divisor_of_the_wrong_kind_costs_the_parent_nothing(db):
    stored = watch(db, REAL.replace("inflation", "deflate"))
    stored.ingest(PRICES, dataset="prices")
    receipt = stored.ingest(RATES, dataset="cpi")
    assert (receipt.new, receipt.faults[0].split(":")[0]) == (18, "the dataset 'real' is not up to date")
    assert receipt.faults[0] in stored.status().attrs["notes"]


def test_a_name_that_is_taken_is_left_alone(cli):
    Monitor("pathsurge.db").ingest(PRICES, dataset="real")
    loaded("pathsurge.db")
    assert "'real' holds published data" in cli("check", status=1).stdout
    assert {row["terms"] for row in cli.json("status", "--dataset", "real")} == {None}


YEARS = range(LAST - 19, LAST + 1)
NAMES = ["s0", "s1", "s2", "s3"]
PARENTS = {
    "prices": random_panel(4, 20, seed=1, start=YEARS[0]),
    "cpi": pd.DataFrame(np.random.default_rng(2).uniform(-1, 6, (20, 4)), YEARS, NAMES),
    "population": random_panel(4, 20, seed=3, start=YEARS[0]) ** 0.1,
}
RELEASE = st.fixed_dictionaries(
    {
        "dataset": st.sampled_from(list(PARENTS)),
        "names": st.lists(st.sampled_from(NAMES), min_size=1, unique=True),
        "first": st.sampled_from([0, 0, 3, 9, 15]),
        "years": st.integers(4, 20),
        "revision": st.sampled_from([0, 0.002, 0.03]),
        "replace": st.booleans(),
        "day": st.integers(1, 28),
    }
)


@pytest.mark.long
@settings(max_examples=25)
@given(releases=st.lists(RELEASE, min_size=3, max_size=7), rule=st.sampled_from(["paper", "sustained"]), data=st.data())
def test_however_releases_come_it_equals_the_batch_analysis_of_the_quotient(tmp_path_factory, releases, rule, data):
    db = tmp_path_factory.mktemp("derived") / "x.db"
    stored = watch(db, f'[datasets.real]\nof = "prices"\ninflation = "cpi"\nper = "population"\nwindows = "{rule}"')
    whole = {"names": NAMES, "first": 0, "years": 14, "revision": 0, "replace": False, "day": 14}
    releases = data.draw(st.permutations([*releases, *(whole | {"dataset": name} for name in PARENTS)]))
    for seed, release in enumerate(releases):
        frame = PARENTS[release["dataset"]][release["names"]].iloc[release["first"] :].head(release["years"])
        frame = frame * np.random.default_rng(seed).normal(1, release["revision"], frame.shape)
        vintage = f"{LAST}-12-{release['day']:02d}"
        try:
            stored.ingest(frame, dataset=release["dataset"], replace=release["replace"], vintage=vintage)
        except PathsurgeError as error:
            assert "held" in str(error)
    assert stored.verify() == []

    with Database(db).reading() as connection:
        base_year = connection.exec_driver_sql("SELECT base_year FROM datasets WHERE name = 'real'").scalar()
    quotient = plain_quotient(db, base_year)
    if quotient.empty:
        assert stored.status(dataset="real").empty
        return
    columns = ["series", "start", "end", "status", "passed", "growth", "lgs"]
    expected = monitor.analyze(quotient, windows=rule)[columns].sort_values(columns[:2], ignore_index=True)
    found = stored.episodes(dataset="real")[columns].sort_values(columns[:2], ignore_index=True)
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, check_index_type=False)
    batch = Monitor(db.with_name("batch.db"))
    batch.ingest(quotient, windows=rule)
    assert states(stored) == states(stored, as_of="2100-01-01") == states(batch, "default")


def plain_quotient(db, base_year):
    """The parents' present values, divided with pandas alone."""
    prices, rates, people = (
        monitor.read(db=db, dataset=name).pivot(index="period", columns="series", values="value") for name in PARENTS
    )
    index = {}
    for name, column in rates.items():
        column = column.dropna()
        runs = [run for _, run in column.groupby(column.index - np.arange(len(column)))]
        run = min(reversed(runs), key=lambda run: np.abs(run.index - 0.5 - (base_year or 0)).min())
        index[name] = pd.concat([pd.Series({run.index[0] - 1: 1.0}), (1 + run / 100).cumprod()])
    return (prices / pd.DataFrame(index) / people).dropna(how="all").dropna(axis=1, how="all")
