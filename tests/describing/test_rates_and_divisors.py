"""A rate of change is not judged as a level, and a divisor is taken for what it is."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import monitor
from monitor import Monitor, PathsurgeError
from tests.support.months import by_month, seasonal, years_of
from tests.support.series import geometric, recent, write

YEARS = range(2014, 2024)
# It only keeps up with inflation of 20%.
NOMINAL = geometric(10, start=2014)


def percentages():
    lakes = [f"{rate:.1f}%" for rate in 1.13 ** np.arange(10)]
    table = pd.DataFrame([["13.0%"] * 10, lakes], ["Coast", "Lakes"], YEARS)
    Path("a.csv").write_text("% change\n\n" + table.to_csv(index_label="Area"))
    return "a.csv"


def test_a_rate_is_listed_as_not_judged(cli, db):
    assert monitor.analyze(percentages(), rule="sustained").empty and monitor.forecast("a.csv").empty
    stored = Monitor(db)
    assert stored.ingest("a.csv", rule="sustained").events.empty
    assert stored.status()[["state", "not_judged", "value"]].values.tolist() == [
        ["quiet", "rate of change", 13],
        ["quiet", "rate of change", 3],
    ]
    assert "0 quiet, 2 not judged" in cli("status", "--db", db).stdout and stored.verify() == []


def test_chained_the_steady_rate_is_the_boom_and_a_dataset_goes_on_chaining(db):
    (episode,) = monitor.analyze(percentages(), rule="sustained", chain=True).to_dict("records")
    assert (episode["series"], episode["growth"]) == ("Coast", pytest.approx(1.13**10 - 1))
    stored = Monitor(db)
    stored.ingest("a.csv", rule="sustained", chain=True, until=2022)
    assert (stored.ingest("a.csv").new, stored.status()["state"].tolist()) == (2, ["confirmed", "quiet"])
    stored.ingest("a.csv", dataset="rates")
    with pytest.raises(PathsurgeError, match="chain them into another --dataset"):
        stored.ingest("a.csv", dataset="rates", chain=True)


@pytest.mark.parametrize(
    "name", ["data/deflators/consumer_price_inflation.csv", "cases/new_files/rate_named_in_title.csv"]
)
def test_real_files_of_rates_have_no_booms(reference, name):
    assert monitor.analyze(reference / name, rule="sustained").empty


def test_of_the_whole_bis_file_only_indices_are_judged_and_only_nominal_ones_deflated(reference):
    prices = reference / "data/published/bis/WS_SPP_csv_col.csv"
    booms = monitor.analyze(prices, rule="sustained")
    assert len(booms) and not booms["series"].str.contains("Year-on-year").any()
    inflation = reference / "data/deflators/consumer_price_inflation.csv"
    assert monitor.read(prices, inflation=inflation)["series"].str.contains("Index.*Nominal").all()
    assert monitor.explain(prices, "Portugal", inflation=inflation).sentence.startswith("Portugal (in 202")


def test_a_share_is_a_level():
    assert monitor.explain(geometric(8, name="Debt (% of GDP)")).status["state"] == "confirmed"


def test_nights_are_added_up_before_spending_is_divided_by_them():
    spending = pd.Series({2020: 6000.0}, name="Spending")
    assert years_of(monitor.read(spending, per=seasonal(1, ends=2020, name="Nights"))) == {2020: 50}
    unnamed = seasonal(1, ends=2020, name="X")
    with pytest.raises(PathsurgeError, match="add --per-kind flow"):
        monitor.read(spending, per=unnamed)
    assert years_of(monitor.read(spending, per=unnamed, per_kind="flow")) == {2020: 50}


def test_two_flows_by_the_month_give_the_ratio_of_their_years():
    spending = by_month(np.full(12, 500), 2020, name="Spending")
    nights = seasonal(1, ends=2020, name="Nights")
    assert years_of(monitor.read(spending, per=nights)) == {2020: pytest.approx(50)}
    assert monitor.read(spending, per=nights, frequency="native")["value"][0] == 125


@pytest.mark.parametrize("option", ["deflate", "inflation"])
def test_an_index_on_the_previous_year_is_chained(option):
    index = pd.Series(120.0, YEARS, name="Consumer prices, previous year = 100")
    assert monitor.read(NOMINAL, **{option: index})["value"].tolist() == pytest.approx([NOMINAL.iloc[-1]] * 10)


@pytest.mark.parametrize(
    ("name", "rate"),
    [
        ("% change on previous month", 100 * (1.2 ** (1 / 12) - 1)),
        ("% change on previous month, annualised", 20),
        ("% change on a year earlier", 20),
    ],
)
def test_monthly_inflation_is_chained_over_what_it_compares(name, rate):
    real = monitor.read(NOMINAL, inflation=by_month(np.full(132, rate), 2013, name=name))
    assert real["value"].tolist() == pytest.approx([NOMINAL.iloc[-1]] * 10)


def test_people_in_thousands_are_counted_as_that():
    people = pd.Series({2020: 5.0}, name="Total population (thousands)")
    assert years_of(monitor.read({"A": {2020: 1e8}}, per=people)) == {2020: 20_000}


@pytest.mark.parametrize(
    ("name", "total", "told"),
    [
        ("Births", 60, "12 births per 1,000 people"),
        ("Fires", 1, "20 per 100,000 people"),
        ("Spending (million euros)", 100, "20k euros"),
    ],
)
def test_a_small_quotient_is_told_per_so_many(name, total, told):
    people = pd.Series({2020: 5000.0}, name="Population")
    assert f"stood at {told}." in monitor.explain({name: {2020: total}}, per=people).sentence


def test_dollars_are_not_deflated_by_local_prices():
    gdp = {f"{country} | GDP (current US$)": NOMINAL for country in ("Turkey", "Ecuador", "Chile")}
    rates = {country: pd.Series(3.0 + np.arange(10) % 3, YEARS) for country in ("TUR", "ECU", "CHL", "USA")}
    with pytest.raises(PathsurgeError, match=r'is in US\$.*Türkiye.*--inflation-series "United States"'):
        monitor.read(gdp, inflation=rates)
    assert len(monitor.read(gdp, inflation=rates, inflation_series="United States")) == 30
    assert len(monitor.read(gdp, inflation=rates, country="Ecuador")) == 10


@pytest.mark.parametrize("data", [recent(8, ends=2025), seasonal(8, ends=2025, name="Sales")], ids=["years", "months"])
def test_an_index_that_lacks_an_october_costs_no_year(data):
    index = by_month(100 * 1.002 ** np.arange(96), 2018, name="CPI").drop("2025-10")
    explained = monitor.explain(write("a.csv", data), deflate=index, rule="sustained")
    assert (explained.status["period"], explained.status["state"]) == ("2025", "confirmed")
    assert "the mean of the others (2025)" in "\n".join(explained.notes)
