"""The months that are in count."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import monitor
from benchmarks.fitting import rest_of_year_fit
from benchmarks.reference import monthly_panels, quarterly_house_prices
from monitor.method.fitted.months.rest_of_year_table import COEFFICIENTS
from tests.support.series import write

LEVELS = ["q05", "q25", "median", "q75", "q95"]
SUMS = {"annual": "sum"}
SEASON = 100 * (1 + 0.6 * np.sin(np.arange(12) * np.pi / 6 - np.pi / 2))


def monthly(*years):
    """From 2008 on: each year is a list of its months, or a multiple of a season with a little noise."""
    noise = np.random.default_rng(0)
    parts = [year * SEASON * noise.normal(1, 0.01, 12) if np.isscalar(year) else year for year in years]
    values = np.concatenate(parts)
    return pd.Series(values, pd.period_range("2008-01", periods=len(values), freq="M"), name="A")


def test_counted_months_inform_their_year_the_later_ones_and_a_capacity(cli):
    series = monthly(*[1] * 12, 1.6 * SEASON[:10])
    table = monitor.forecast(series, capacity=1500, **SUMS)
    assert table["period"].tolist() == [2020, 2021, 2022, 2023, 2024]
    assert table["q05"][0] > series["2020"].sum() > 1500
    assert table["median"][0] == pytest.approx(1920, rel=0.01) and table["median"][1] > 1800
    assert (set(table["chance"]), set(table["median_year"])) == ({1}, {2020})
    assert "the forecast takes in 10 months of 2020" in table.attrs["notes"]
    assert "is reached already" in cli("forecast", write("a.csv", series), "--annual", "sum", "--capacity", 1500).stdout
    assert "by 2020" in cli("forecast", "a.csv", "--annual", "sum", "--capacity", 1800).stdout


def test_status_and_explain_give_the_forecast_s_own_figures():
    series = monthly(*1.05 ** np.arange(8), 1.6 * SEASON[:6])
    table, explained = monitor.forecast(series), monitor.explain(series)
    figures = [explained.status[f"provisional_{name}"] for name in ("low", "value", "high")]
    assert figures == pytest.approx(table.loc[0, ["q05", "median", "q95"]].tolist())
    assert (
        f"for 2020, which takes in 6 months of 2016, is a monthly average of about {table['median'][4].round(-1):.0f},"
        in explained.forecast
    )
    assert "The chance that it ends the year" in explained.provisional
    pd.testing.assert_frame_equal(monitor.forecast(series, frequency="native"), table)


@given(st.lists(st.sampled_from([0, 1, 60, 100, 5000]), min_size=1, max_size=11), st.sampled_from(["sum", "mean"]))
def test_a_year_is_never_forecast_below_what_is_counted(counted, annual):
    first = monitor.forecast(monthly(*[1] * 6, counted), annual=annual).loc[0, LEVELS].to_numpy(float)
    assert first[0] >= sum(counted) / (1 if annual == "sum" else 12) and (np.diff(first) >= 0).all()
    assert first[-1] > first[0]


def test_the_interval_narrows_as_months_come_in():
    series = monthly(*[1] * 8)
    firsts = [monitor.forecast(series[:-to_come], **SUMS).iloc[0] for to_come in (9, 6, 3, 1)]
    assert np.all(np.diff([first["q95"] - first["q05"] for first in firsts]) < 0)


def test_a_slump_in_earlier_years_does_not_bend_the_season():
    collapse, reopening = SEASON * np.array([1, 1, 0.4, 0.02, 0.05, *[0.4] * 7]), SEASON * np.linspace(0.2, 0.9, 12)
    status = monitor.explain(monthly(*[1] * 8, collapse, reopening, SEASON[:6]), **SUMS).status
    assert status["provisional_value"] == pytest.approx(1200, rel=0.03)


def test_a_closure_with_missing_months_costs_neither_the_forecast_nor_the_year(db):
    closed = SEASON * np.array([1, 1, 0.4, *[np.nan] * 4, *[0.3] * 5])
    series, stored, detector = (
        monthly(*[1] * 8, closed, 0.6 * SEASON[:8]),
        monitor.Monitor(db),
        monitor.Detector(**SUMS),
    )
    for length in range(90, len(series) + 1, 2):
        stored.ingest(series.head(length).dropna(), **SUMS)
    for month, value in series.items():
        detector.update(month, value)
    for status in (stored.status().iloc[0], detector.status):
        assert (int(status["period"]), int(status["provisional_period"]), status["provisional_months"]) == (
            2015,
            2017,
            8,
        )
        assert status["provisional_value"] == pytest.approx(720, rel=0.08)
    table = monitor.forecast(db=db)
    assert table["period"][0] == 2017 and table["median"][1] > table["median"][0] and stored.verify() == []


def test_a_site_that_is_closed_now_may_stay_so_or_reopen():
    table = monitor.forecast(monthly(*[1] * 8, 0.2, np.zeros(4)), **SUMS)
    assert table["median"][0] == 0 and 300 < table["q95"][0] < 1200
    assert table["q05"].max() < 60 and table["q95"].max() < 4000
    assert "assume a reopening" in table.attrs["notes"][-1]


def test_a_winter_that_is_always_zero_is_no_closure():
    season = np.where(np.arange(12) < 3, 0, SEASON)
    table = monitor.forecast(monthly(*[season] * 8, season[:2]), **SUMS)
    assert table["median"][0] == pytest.approx(season.sum(), rel=0.05)


def test_a_seasonal_site_is_estimated_from_its_open_months():
    summer = np.where((np.arange(12) >= 4) & (np.arange(12) <= 8), SEASON, np.nan)
    status = monitor.explain(monthly(*[summer] * 6, 1.2 * summer[:7]).dropna(), **SUMS).status
    assert status["provisional_months"] == 3
    assert status["provisional_value"] == pytest.approx(1.2 * np.nansum(summer), rel=0.03)


def test_a_year_whose_last_month_decides_and_is_in_is_known():
    table = monitor.forecast(monthly(*[1] * 6, [*SEASON[:5], np.nan, *SEASON[6:]]), annual="last")
    assert table.loc[0, LEVELS].tolist() == pytest.approx([SEASON[-1]] * 5)


def test_the_provisional_chance_follows_the_months():
    def said(growth):
        series = monthly(*1.15 ** np.arange(4), 1.15**3 * growth * SEASON[:6])
        status = monitor.explain(series, windows="sustained").status
        return status["provisional_state"], status["provisional_chance"]

    (poor, poor_chance), (_, doubtful_chance), (good, good_chance) = said(0.85), said(1.04), said(1.16)
    assert (poor, good) == ("quiet", "confirmed") and 1 > min(poor_chance, good_chance) > 0.9 > 0.8 > doubtful_chance


def test_a_ceiling_holds_for_the_year_in_progress():
    series = monthly(*[np.full(12, level) for level in (70, 76, 82, 88, 93)], np.linspace(97, 100, 6))
    assert monitor.forecast(series, annual="last")["q95"][0] > 100
    assert monitor.forecast(series, annual="last", ceiling=100)[LEVELS].max(axis=None) == 100


def test_the_shipped_weights_are_what_the_fit_makes(reference):
    panels = [*monthly_panels(reference).values(), quarterly_house_prices(reference)]
    for part, weights in rest_of_year_fit.fit([rest_of_year_fit.Cases.of(panel) for panel in panels]).items():
        assert np.array(list(weights.values())) == pytest.approx(np.array(list(COEFFICIENTS[part].values())), abs=5e-3)
