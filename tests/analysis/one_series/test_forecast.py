import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import monitor
from benchmarks.reference import reference_panels
from monitor.method.fitted.forecasts import forecast, forecast_fit
from monitor.method.fitted.forecasts.forecast_cases import Cases, held, pinball
from tests.support.series import from_rates, geometric, paths, random_panel, write

LEVELS = ["q05", "q25", "median", "q75", "q95"]


@given(paths(), st.sampled_from([1e-9, 7.3, 1e12]))
def test_quantiles_never_cross_and_follow_the_unit(series, unit):
    table = monitor.forecast(series, horizon=10)
    assert len(table) == 10 * (len(tail := series.loc[: series.last_valid_index()].tail(5)) == 5 and (tail > 0).all())
    assert (np.diff(table[LEVELS], axis=1) > 0).all()
    assert monitor.forecast(series * unit, horizon=10)[LEVELS].to_numpy() == pytest.approx(
        table[LEVELS].to_numpy() * unit
    )


def test_every_series_has_one_from_its_latest_sixteen_years(cli):
    panel = random_panel(12, 40)
    table = monitor.forecast(panel, horizon=2.0)
    assert list(table) == ["series", "period", *LEVELS] and table["period"].tolist() == [2000, 2001] * 12
    pd.testing.assert_frame_equal(table, monitor.forecast(panel.tail(16), horizon=2))
    monitor.Monitor().ingest(panel)
    assert [row["median"] for row in cli.json("forecast", "--horizon", 2)] == pytest.approx(table["median"].tolist())
    with pytest.raises(monitor.PathsurgeError, match="from 1 to 10"):
        monitor.forecast(panel, horizon=11)


def test_it_allows_for_a_boom_ending_and_project_points_to_it():
    boom = from_rates([0.3, 0.2, 0.33, 0.25, 0.28, 0.22, 0.3])
    rates = np.diff(np.log([boom.iloc[-1], *monitor.forecast(boom, horizon=10)["median"]]))
    assert 0.27 > rates[0] > rates[4] > rates[9] > 0
    assert all("`forecast`" in monitor.project(geometric(n)).attrs["notes"][-1] for n in (5, 8))


def test_a_short_series_says_so(cli):
    result = cli("forecast", write("a.csv", geometric(4), geometric(5, name="B")), "--format", "csv")
    assert {line[0] for line in result.stdout.splitlines()[1:]} == {"B"}
    assert "needs 5 observations" in result.stderr and "'A' has 4" in result.stderr
    assert "five observations" in cli("forecast", "A", "a.csv").stdout


def test_the_chance_of_a_capacity_rises_and_dates_its_median_year(cli):
    series = from_rates([0.1, 0.13, 0.08, 0.12, 0.1, 0.11])
    table = monitor.forecast(series, horizon=10, capacity=series.iloc[-1] * 1.4)
    assert table["chance"].is_monotonic_increasing and table["chance"][0] < 0.05
    assert set(table["median_year"]) == {table.loc[table["chance"] >= 0.5, "period"].min()}
    assert (table["chance"] >= 0.5 * (table["median"] >= table["capacity"])).all()
    reached = monitor.forecast(series, capacity=100)
    assert (set(reached["chance"]), set(reached["median_year"])) == ({1}, {2006})
    assert "unlikely to be reached" in cli("forecast", write("a.csv", series), "--capacity", 1e9).stdout


def test_status_explain_and_the_report_agree_with_the_forecast(db):
    panel = random_panel(30, 30)
    monitor.Monitor(db).ingest(panel)
    status = monitor.Monitor(db).status().set_index("series")
    fifth = monitor.forecast(panel).groupby("series").last().loc[status.index]
    for name, share in zip(LEVELS, (0.95, 0.75, 0.5, 0.25, 0.05), strict=True):
        assert ((status["chance_half_again"] > share) == (fifth[name] > 1.5 * panel.iloc[-1])).all()
    assert "The forecast for 1994 is" in monitor.explain(db=db, series="s1").forecast
    page = monitor.write_report(db=db).read_text().partition('id="table"')[2].partition("</table>")[0]
    listed = status.loc[sorted(status.index, key=lambda name: page.index(f">{name}<"))]
    assert all(own.is_monotonic_decreasing for _, own in listed.groupby("state")["chance_half_again"])
    assert "Forecast (50% and 90%)" in monitor.plot(panel, "s1").axes[0].get_legend_handles_labels()[1]


def test_backtest_scores_what_forecast_would_have_said():
    series = from_rates([0.1, 0.2, 0.05, 0.1, 0.5])
    found = monitor.backtest(series).set_index("measure")
    errors = np.log(series.iloc[-1] / monitor.forecast(series.head(5), horizon=1)[LEVELS].to_numpy()[0])
    shares = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
    assert found.loc["forecast_loss", "value"] == pytest.approx(
        np.maximum(shares * errors, (shares - 1) * errors).mean()
    )
    assert found.loc["forecast_held", ["value", "count"]].tolist() == [0, 1]


def test_the_shipped_weights_are_what_the_fit_makes(reference):
    every = [Cases.of(panel) for panel in reference_panels(reference).values()]
    cases, years = Cases.join(every), np.arange(1, 11)[:, None]
    cases = cases.take(np.arange(0, len(cases), 20))
    terms = forecast.Terms.of(cases.levels)
    for of, weights in forecast_fit.fit(every).items():
        refitted, shipped = (terms.quantiles(own, years) for own in (weights, forecast.COEFFICIENTS[of]))
        assert np.abs(refitted - shipped).mean() < 1e-3
    shipped = forecast.growth(cases.levels, range(1, 11))
    assert np.nanmean(held(shipped, cases.growth), axis=1) == pytest.approx([0.9] * 10, abs=0.025)
    assert np.nanmean(pinball(shipped, cases.growth)) < np.nanmean(pinball(shipped * 0, cases.growth))
