"""What the forecast makes of a surge, a bust and a fast series."""

import pandas as pd
import pytest

import monitor
from monitor import Monitor
from tests.support.series import ending, recent, write

SURGE = [100, 101, 99, 100, 102, 101, 300, 380, 150, 102, 101, 102]
BUST = [100, 105, 110, 117, 125, 140, 165, 195, 225, 220, 165]


@pytest.mark.parametrize("length", [9, 10, 12])
def test_the_end_of_a_surge_is_no_slump(length):
    series = ending(SURGE[:length])
    table = monitor.forecast(series, capacity=180)
    assert table["median"].tolist() == pytest.approx([series.iloc[-1]] * 5, rel=0.03)
    assert table["chance"].iloc[-1] < (0.5 if length == 9 else 0.1) and monitor.explain(series).slumps == []


def test_a_fall_to_far_below_where_a_surge_began_is_still_a_slump():
    assert monitor.explain(ending([*SURGE[:8], 30])).status["slump_peak"]


def in_three_years(name, **options):
    return monitor.forecast(ending(BUST, name=name), **options)["median"][2]


@pytest.mark.parametrize("name", ["House prices", "Precio de la vivienda", "ATNHPIUS", "Land values", "Share price"])
def test_the_price_of_an_asset_is_not_expected_to_bounce(name):
    assert in_three_years(name) < BUST[-1] < in_three_years("Visits")


@pytest.mark.parametrize("name", ["Hotel prices", "Housing rents, price index", "Home sales", "Share of exports"])
def test_other_prices_and_other_housing_figures_are_no_assets(name):
    assert in_three_years(name) == in_three_years("Visits")


def test_the_user_can_say_so_and_a_dataset_remembers_it_in_real_terms_too(db):
    expected = in_three_years("House prices")
    assert in_three_years("A", series_kind="asset-price") == in_three_years("A", measures="house prices") == expected
    stored = Monitor(db)
    stored.ingest(ending(BUST[:-1], year=2024), series_kind="asset-price")
    stored.ingest(ending(BUST, year=2025))
    prices = pd.Series(100.0, range(2000, 2026), name="CPI")
    assert monitor.forecast(db=db)["median"][2] == pytest.approx(expected) and stored.verify() == []
    assert monitor.forecast(db=db, deflate=prices)["median"][2] == pytest.approx(expected)


def test_the_name_of_a_file_can_say_so():
    path = write("house_prices.csv", ending(BUST, name="Reno"))
    assert monitor.forecast(path)["median"][2] == in_three_years("House prices")


def test_few_of_the_real_busts_of_2008_are_forecast_to_bounce(reference):
    path = reference / "data/present/house_prices_us_metros.csv"
    years = monitor.read(path, until=2008).pivot(index="period", columns="series", values="value")
    fallen = years.columns[years.loc[2008] < 0.86 * years.loc[2007]]
    medians = monitor.forecast(path, until=2008).query("period == 2011").set_index("series")["median"]
    assert len(fallen) > 20 and (medians.reindex(fallen) > years.loc[2008, fallen]).mean() <= 0.2


def test_the_chance_of_a_fast_series_agrees_with_its_quantiles():
    series = recent(10, root=1.25) * ([1, 1.05] * 5)
    last = monitor.forecast(series).iloc[-1]
    chance = monitor.explain(series).status["chance_half_again"]
    above = [
        share for name, share in (("q05", 0.95), ("q25", 0.75), ("median", 0.5)) if last[name] > 1.5 * series.iloc[-1]
    ]
    assert above and max(above) < chance < max(above) + 0.25
