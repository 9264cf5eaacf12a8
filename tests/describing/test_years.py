"""Each series' year is made as its kind demands, in a batch and step by step alike."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import monitor
from monitor import Monitor, PathsurgeError
from tests.support.months import LAST, SEASON, by_month, seasonal, years_of
from tests.support.series import write


def test_portugal_is_nearly_full(reference, cli):
    nights = reference / "data/slump/monthly/eurostat_nights_country.csv"
    assert "reached by 2027. It is 94% full." in " ".join(
        cli("forecast", "PT", nights, "--capacity", "95m").stdout.split()
    )
    assert "it stood at 9.672m nights" in monitor.explain(nights, "Albania", rule="sustained").sentence


def test_indias_grid_has_passed_its_capacity(reference):
    days = reference / "data/present/india_peak_demand.csv"
    for keywords in ({}, {"annual": "max"}):
        status = monitor.explain(days, "India", capacities={"India": 260_000}, **keywords).status
        assert (status["capacity_chance"], status["capacity_year"]) == (1, 2026)
        assert status["share_of_capacity"] == pd.read_csv(days)["India: MaximumDemand"].max() / 260_000


@pytest.mark.parametrize(("name", "level"), [("Peak demand", 150), ("Passengers", 36_700)])
def test_a_capacity_that_this_years_days_have_passed_is_reached(name, level):
    days = pd.Series(100.0, pd.date_range("2015-01-01", "2022-01-20"), name=name)
    days["2022-01-15"] = 200 if name == "Peak demand" else 35_000
    assert monitor.forecast(days.iloc[:-10], capacity=level)["chance"][0] < 1
    assert monitor.forecast(days, capacity=level)[["chance", "median_year"]].iloc[0].tolist() == [1, 2022]


def test_a_peaks_year_in_progress_is_at_least_what_it_has_reached():
    peaks = pd.concat([seasonal(8, 1.0, 2020), by_month([4, 30, 7], 2021)]).rename("Peak load")
    status = monitor.explain(peaks).status
    assert (status["value"], status["provisional_months"], status["provisional_low"]) == (21, 3, 30)


def test_each_series_of_a_file_has_its_own_way():
    table = pd.DataFrame({name: by_month(SEASON) for name in ("Hotel guests", "Occupancy rate", "Price", "Peak load")})
    assert monitor.read(table)["value"].tolist() == [120, 10, 10, 21]
    assert monitor.read(table, annual="last")["value"].tolist() == [4] * 4


@pytest.mark.parametrize("keywords", [{}, {"annual": "sum"}])
def test_december_is_the_year_of_a_running_total(keywords):
    totals = by_month([*np.tile(SEASON.cumsum(), 7), *SEASON.cumsum()[:5]], name="Sales, year to date")
    totals = totals.drop("2012-03")
    assert years_of(monitor.read(totals, **keywords)) == dict.fromkeys(range(2010, 2017), 120)
    assert monitor.forecast(totals, capacity=200, **keywords)["chance"][0] < 0.05
    assert monitor.explain(totals, **keywords).status["provisional_value"] == pytest.approx(120, rel=0.02)


def test_a_total_that_runs_from_july_gives_calendar_years_or_its_own():
    totals = by_month(np.outer([1, 2, 3, 4], SEASON.cumsum()).ravel(), "2010-07", name="Revenue")
    assert years_of(monitor.read(totals, year_start="July")) == {2010: 120, 2011: 240, 2012: 360, 2013: 480}
    assert years_of(monitor.read(totals)) == {2011: 70 + 2 * 50, 2012: 2 * 70 + 3 * 50, 2013: 3 * 70 + 4 * 50}


@pytest.mark.parametrize("words", ["(Jan-May)", "(to May)", "(enero-mayo)", "(Q1-Q3)", "(5 months)", "to May", "YTD"])
@pytest.mark.parametrize("runs", ["across", "down"])
def test_part_of_a_year_is_not_the_year(words, runs):
    table = pd.DataFrame({"Coast": [100, 120, 144, 173, 60]}, ["2021", "2022", "2023", "2024", f"2025 {words}"])
    (table.T if runs == "across" else table).to_csv("a.csv", index_label="Place" if runs == "across" else "Year")
    assert years_of(monitor.read("a.csv")) == {2021: 100, 2022: 120, 2023: 144, 2024: 173}


@pytest.mark.parametrize("words", ["(Jan-Dec)", "(Jul-Jun)", "(1 Jan)", "(p)"])
def test_a_remark_that_leaves_the_year_whole_does_no_harm(words):
    Path("a.csv").write_text(f"Place,2022,2023,2024,2025 {words}\nCoast,1,2,3,4\n")
    assert years_of(monitor.read("a.csv"))[2025] == 4


def test_a_levels_year_is_the_mean_of_what_was_observed():
    months = ["2010-04", "2011-04", "2012-04", "2013-01", "2013-07", "2014-01", "2014-07", "2015-01"]
    prices = pd.Series([1.0, 2, 3, 4, 6, 7, 9, 10], pd.PeriodIndex(months, freq="M"), name="Price")
    assert years_of(monitor.read(prices)) == {2010: 1, 2011: 2, 2012: 3, 2013: 5, 2014: 8}


def test_a_levels_year_stands_with_a_month_missing_and_a_flows_does_not():
    values = by_month(np.ones(50), "2009-11").drop(["2011-10", "2012-03", "2012-04", "2012-05", "2012-06"])
    prices = monitor.read(values.rename("Price"))
    assert list(years_of(prices)) == [2010, 2011, 2013]
    assert "a level's year is the mean of the others (2011)" in "\n".join(prices.attrs["notes"])
    assert list(years_of(monitor.read(values.rename("Nights")))) == [2010, 2013]
    assert list(years_of(monitor.read(values[:"2011-11"].rename("Price")))) == [2010]


def test_the_years_first_month_is_a_setting():
    nights = by_month(np.repeat([1, 2, 3, 4], 6), 2020, name="Nights")
    assert years_of(monitor.read(nights, year_start=7)) == {2020: 30}
    assert "quiet" not in monitor.explain(nights, year_start=7).sentence
    assert "In 2020/21 it stood at 30 nights" in monitor.explain(nights, year_start="July").sentence
    detector = monitor.Detector(year_start=7, annual="sum")
    for period, value in nights.items():
        detector.update(period, value)
    assert (detector.status["period"], detector.status["value"]) == ("2020", 30)


def test_a_budget_year_meets_the_prices_of_its_own_months():
    Path("budget.csv").write_text("Year,Spending\n2020/21,100\n2021/22,200\n")
    index = by_month(np.repeat([50, 100, 100, 200, 200, 400], 6), 2020, name="CPI")
    assert years_of(monitor.read("budget.csv", deflate=index, year_start=7)) == pytest.approx({2020: 200, 2021: 200})


def test_without_a_kind_states_go_ahead_and_a_figure_is_called_an_average():
    unknown, flow = (monitor.explain(seasonal(8, name=name)) for name in ("X", "Nights"))
    assert unknown.status["state"] == flow.status["state"] == "confirmed"
    assert unknown.status["annual_growth"] == pytest.approx(flow.status["annual_growth"])
    assert "stood at a monthly average of 35.83." in unknown.sentence and "stood at 430 nights." in flow.sentence


@pytest.mark.parametrize(
    "command",
    [
        "forecast a.csv --capacity 500",
        "explain a.csv --capacity 500",
        "project a.csv --capacity 500",
        "read a.csv --per people.csv",
    ],
)
def test_what_depends_on_the_kind_asks_and_the_answer_works(cli, command):
    write("a.csv", seasonal(8, name="X"))
    write("people.csv", pd.Series(10.0, range(LAST - 8, LAST + 1), name="Population"))
    question = cli.error(*command.split())
    assert "do the periods of 'X' add up to a year" in question and "add --series-kind flow" in question
    cli(*command.split(), "--series-kind", "flow")
    cli(*command.split(), "--annual", "mean")


def test_among_series_of_known_kinds_the_question_names_the_one():
    table = pd.concat([seasonal(8, name="Price"), seasonal(8, name="X")], axis=1)
    with pytest.raises(PathsurgeError, match='--series-kind "X=flow"'):
        monitor.forecast(table, capacities=500)
    assert len(monitor.forecast(table, capacities={"Price": 500})) == 10


@settings(max_examples=12, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(
    missing=st.sets(st.integers(0, 59), max_size=14),
    cuts=st.sets(st.integers(14, 58), min_size=2, max_size=5),
    year_start=st.sampled_from([1, 4, 7]),
)
def test_a_store_that_is_fed_in_pieces_equals_a_batch(new_db, missing, cuts, year_start):
    months = seasonal(5, ends=2020)
    totals = months.groupby(months.index.year).cumsum()
    table = pd.DataFrame({"Price": months, "Nights": months, "Peak": months, "Sales, year to date": totals})
    table.iloc[sorted(missing)] = np.nan
    stored = Monitor(new_db())
    for cut in [*sorted(cuts), len(table)]:
        stored.ingest(table.iloc[:cut], year_start=year_start, replace=True)
        assert stored.verify() == []
