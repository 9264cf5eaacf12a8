"""Real values, figures per head and shares, of files, frames and stored datasets."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import monitor
from monitor import Monitor, PathsurgeError
from tests.support.series import geometric, tidy, write

PRICES = geometric(10, 1.2)
INDEX = geometric(10, 1.05)
RATES = pd.Series(5.0, range(2001, 2010), name="A")
REAL = (PRICES / INDEX * INDEX[2009]).tolist()


def notes(frame):
    return "\n".join(frame.attrs["notes"])


def by_part(values, frequency, start="2020", name="A"):
    return pd.Series(values, pd.period_range(start, periods=len(values), freq=frequency), dtype=float, name=name)


@pytest.mark.parametrize("divisor", [{"deflate": INDEX}, {"deflate": INDEX / 130}, {"inflation": RATES}])
def test_real_values_are_in_the_prices_of_the_latest_year(divisor):
    found = monitor.read(PRICES, **divisor)
    assert found["value"].tolist() == pytest.approx(REAL)
    assert found.attrs["notes"] == ["the values are in 2009 prices"]


@pytest.mark.parametrize("divisor", [{"deflate": INDEX}, {"inflation": RATES}])
def test_the_base_year_can_be_chosen(divisor):
    assert monitor.read(PRICES, base_year=2000, **divisor)["value"].tolist() == pytest.approx(
        list(100 * PRICES / INDEX)
    )
    with pytest.raises(PathsurgeError, match="no prices for 1999; give a --base-year from 2000 to 2009"):
        monitor.read(PRICES, base_year=1999, **divisor)


@pytest.mark.parametrize(
    ("years_late", "note"),
    [(1, "the values are in 2008 prices"), (2, "the values are in 2009 prices, except 'C' in 2007 prices")],
)
def test_the_base_year_waits_for_late_prices_but_not_for_discontinued_ones(years_late, note):
    index = {"A": INDEX, "B": INDEX, "C": INDEX.iloc[:-years_late]}
    assert monitor.read(dict.fromkeys("ABC", PRICES), deflate=index).attrs["notes"][-1] == note


def test_per_combines_with_prices():
    found = monitor.analyze(PRICES, inflation=RATES, per=geometric(10, 1.01, name="Population"))
    assert found["terms"].tolist() == ["in 2009 prices, per head"]
    assert found["growth"][0] == pytest.approx((1.2 / 1.05 / 1.01) ** 9 - 1)


def test_a_lone_divisor_gives_a_share(cli):
    write("population.csv", *(geometric(3, 1.0, name=name) * size for name, size in [("Spain", 1), ("World", 4)]))
    result = cli("read", "population.csv", "--per", "population.csv", "--per-series", "World", "--format", "csv")
    assert "Spain,2002,0.25" in result.stdout
    assert "the values are relative to World" in result.stderr


def test_a_place_over_its_own_population_is_per_head(cli):
    write("population.csv", geometric(3, name="Spain"))
    arguments = ["read", write("gdp.csv", geometric(3, name="Spain")), "--per", "population.csv"]
    assert "the values are per head" in cli(*arguments).stderr
    assert "the values are per resident" in cli(*arguments, "--per-name", "resident").stderr


def test_the_wrong_kind_of_prices_is_refused_with_the_right_option():
    rates = pd.Series([3.1, 2.2, 4.0, 1.4, 2.9, 8.4, 3.5, 2.8], range(2001, 2009), name="A")
    with pytest.raises(PathsurgeError, match=r"looks like rates of inflation.*give it with --inflation"):
        monitor.read(PRICES, deflate=rates)
    with pytest.raises(PathsurgeError, match=r"looks like a price index.*give it with --deflate"):
        monitor.read(PRICES, inflation=INDEX)


def test_a_year_that_the_divisor_lacks_is_missing_with_a_note():
    found = monitor.read(PRICES, deflate=INDEX.drop([2003, 2009]))
    assert found["period"].tolist() == [2000, 2001, 2002, 2004, 2005, 2006, 2007, 2008]
    assert "lacks them ('A' 2003 and 2009)" in notes(found)


@pytest.mark.parametrize(("base_year", "years"), [(2009, range(2004, 2010)), (2002, range(2000, 2004))])
def test_rates_are_not_chained_across_a_gap(base_year, years):
    found = monitor.read(PRICES, inflation=RATES.drop(2004), base_year=base_year)
    assert found["period"].tolist() == list(years)
    assert found["value"].tolist() == pytest.approx(list((PRICES / INDEX * INDEX[base_year])[years]))


def test_a_divisor_of_zero_leaves_the_year_missing():
    assert monitor.read({"A": {2020: 4.0, 2021: 4.0}}, per={"B": {2020: 0.0, 2021: 2.0}})["value"].tolist() == [2]


def test_quarters_meet_monthly_prices_quarter_by_quarter():
    index = by_part(np.repeat([100, 100, 110, 130], 3), "M")
    found = monitor.read(by_part([10, 20, 22, 26], "Q"), deflate=index, frequency="native")
    assert found["value"].tolist() == pytest.approx([11, 22, 22, 22])


def test_years_meet_the_mean_of_a_finer_divisor_and_only_whole_years_count():
    found = monitor.read({"A": {2020: 50.0, 2021: 60.0}}, per=by_part([1, 2, 3, 4, 5], "Q"), per_kind="level")
    assert found["value"].tolist() == [20]


@pytest.mark.parametrize(
    ("divisor", "expected"),
    [
        (pd.Series({2020: 10.0}, name="Population"), 7.8),
        (by_part([10] * 4, "Q", name="Population"), 7.8),
        (by_part([10] * 12, "M", name="All nights"), 78 / 120),
    ],
)
def test_months_that_add_up_give_the_years_total_over_its_divisor(divisor, expected):
    found = monitor.read(by_part(range(1, 13), "M"), per=divisor, annual="sum")
    assert found["value"].tolist() == pytest.approx([expected])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--deflate i.csv --inflation i.csv", "give --deflate or --inflation, not both"),
        ("--base-year 2005", "--base-year needs --deflate or --inflation"),
        ("--per-series World", "--per-series needs --per"),
        ("--per-name dwelling", "--per-name needs --per"),
        ("--deflate nothing.csv", "--deflate: there is no file and no stored dataset called 'nothing.csv'"),
        ("--deflate i.csv --deflate-series B", "--deflate: no series is called 'B'"),
        ("--deflate i.csv --since 2020", "i.csv has none of the data's periods"),
    ],
)
def test_mistakes_name_their_option(cli, arguments, message):
    write("i.csv", INDEX)
    assert message in cli.error("analyze", write("a.csv", PRICES), *arguments.split())
    assert not Path("pathsurge.db").exists()


def test_a_divisors_sheet_can_be_chosen(cli):
    with pd.ExcelWriter("prices.xlsx") as book:
        tidy(geometric(10, 1.01)).to_excel(book, sheet_name="Food", index=False)
        tidy(INDEX).to_excel(book, sheet_name="All items", index=False)
    arguments = ["read", write("a.csv", PRICES), "--deflate", "prices.xlsx"]
    assert "(choose with --deflate-sheet)" in cli(*arguments).stderr
    assert [row["value"] for row in cli.json(*arguments, "--deflate-sheet", "All items")] == pytest.approx(REAL)


def test_a_divisor_may_be_a_stored_dataset_as_of_any_date(db):
    Monitor(db).ingest(RATES, dataset="cpi", vintage="2010-01-01")
    Monitor(db).ingest(PRICES, dataset="prices", vintage="2010-01-01")
    Monitor(db).ingest(RATES + 1, dataset="cpi", vintage="2011-01-01")
    for data in (PRICES, None):
        assert monitor.read(data, db=db, inflation="cpi", as_of="2010-06-30")["value"].tolist() == pytest.approx(REAL)
        assert monitor.read(data, db=db, inflation="cpi")["value"][0] == pytest.approx(100 * 1.06**9)


def test_an_ingest_keeps_its_base_year_and_refuses_other_terms(db):
    stored = Monitor(db)
    stored.ingest(PRICES.loc[:2007], inflation=RATES.loc[:2007])
    receipt = stored.ingest(PRICES, inflation=RATES)
    assert (receipt.new, receipt.revised) == (2, 0)
    assert stored.status()["terms"].tolist() == ["in 2007 prices"]
    for other in ({}, {"inflation": RATES, "base_year": 2009}, {"inflation": RATES, "per": INDEX}):
        with pytest.raises(PathsurgeError, match="are in 2007 prices, and these are"):
            stored.ingest(PRICES, **other)
    assert [receipt.withdrawn for receipt in stored.trim(since=2009)] == [1]
    assert stored.verify() == []


def test_held_values_keep_their_terms(db):
    stored = Monitor(db)
    index = geometric(11, 1.05)
    stored.ingest({"A": PRICES, "B": PRICES}, deflate=index)
    assert list(stored.ingest({"A": {2010: 620.0}, "B": {2010: 9e9}}, deflate=index).held) == ["B"]
    stored.accept("B")
    assert stored.status()[["period", "terms"]].values.tolist() == [[2010, "in 2010 prices"]] * 2


def test_every_answer_says_its_terms(cli):
    write("i.csv", INDEX)
    write("a.csv", PRICES, geometric(10, 1.3, name="B"))
    real = ["a.csv", "--deflate", "i.csv"]
    commands = ["read", "analyze", "forecast", "explain A", "project A", "sensitivity", "pairs", "leadlag"]
    for command in commands:
        words = command.split()
        assert "in 2009 prices" in cli(*words, *real).output, command
    cli("ingest", *real)
    for command in ("status", "events", "episodes", "analyze", "forecast"):
        assert "in 2009 prices" in cli(command).stderr, command
        assert {row["terms"] for row in cli.json(command)} == {"in 2009 prices"}, command

    assert "A (in 2009 prices) is confirmed" in monitor.write_report(db="pathsurge.db").read_text("utf-8")
    assert monitor.plot(db="pathsurge.db", series="A").axes[0].get_title("left") == "A (in 2009 prices)"
    assert monitor.plot(db="pathsurge.db").axes[0].get_title("left").replace("\n", " ").endswith("(in 2009 prices)")


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("Austria | GDP growth (annual %)", "labelled as a rate of change"),
        ("AT | CLV_PCH_PRE", "labelled as a rate of change"),
        ("GDP (current US$)", "in current prices"),
        ("House prices, nominal", "in current prices"),
        ("Exports (% of GDP, current prices)", None),
        ("House prices, inflation-adjusted", None),
        ("Current account", None),
    ],
)
def test_a_measure_that_may_mislead_gets_a_note(name, note):
    series = PRICES.rename(name)
    stored = Monitor("x.db")
    for found in (notes(monitor.analyze(series)), "\n".join(stored.ingest(series).notes)):
        assert [each for each in ("labelled as a rate of change", "in current prices") if each in found] == [
            note
        ] * bool(note)
    (measure,) = stored.status()["measure"].fillna("")
    assert note.endswith(measure) and measure if note else not measure


def test_deflating_ends_the_note_on_current_prices_and_is_not_done_twice():
    nominal = PRICES.rename("GDP (current US$)")
    assert "current prices" not in notes(monitor.read(nominal, deflate=INDEX))
    assert "current prices" in notes(monitor.read(nominal, per=INDEX.rename("Population")))
    real = PRICES.rename("GDP (constant 2015 US$)")
    assert set(monitor.read(pd.concat([nominal, real], axis=1), deflate=INDEX)["series"]) == {nominal.name}
    with pytest.raises(PathsurgeError, match="in constant prices already"):
        monitor.read(real, deflate=INDEX)


def test_austrias_growth_rate_is_called_one(reference):
    (path,) = reference.glob("data/published/**/sdg_08_10.tsv")
    rows = Monitor("x.db").ingest(path).notes
    assert any("labelled as a rate of change" in note for note in rows)
