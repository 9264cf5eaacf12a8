"""What counts as a slump, and what the forecast and the pictures make of one."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import monitor
from tests.support.series import ending, write

CALM = [100, 101, 99, 100, 102, 100, 101, 99, 100, 100]
ROUGH = [100, 130, 95, 135, 100, 140, 100, 125, 95, 100]
GAP = np.nan


def slumps(values):
    """The rows of each slump's peak, low and end, and whether it was made good."""
    found = monitor.explain(pd.Series(values, range(2000, 2000 + len(values)), dtype=float)).slumps
    return [(each["peak"] - 2000, each["low"] - 2000, each["end"] - 2000, each["regained"]) for each in found]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([*CALM, 30, 55, 92, 100, 101], [(9, 10, 13, True)]),
        ([*CALM, 60, 30, 55], [(9, 11, 12, False)]),
        ([*CALM, 85, 100], [(9, 10, 11, True)]),
        ([*CALM, 87, 100], []),
        ([*ROUGH, 70, 100], []),
        ([*ROUGH, 10, 100], [(9, 10, 11, True)]),
        ([*CALM, 200, 100, 101], []),
        ([100, 70, 100], []),
        ([100, 60, 100], [(0, 1, 2, True)]),
        ([*CALM, 70, *CALM, 30, 60], [(9, 10, 11, True), (20, 21, 22, False)]),
        ([*CALM, *[50] * 14], [(9, 10, 19, False)]),
        ([*CALM, 0, 0, 60, 101], [(9, 10, 13, True)]),
        ([*CALM, GAP, GAP, 70, 101], [(9, 12, 13, True)]),
        ([*CALM, 30, 100, *[GAP] * 4, 50, 51], [(9, 10, 11, True)]),
        ([*CALM, -5, 50, 51], []),
        ([*CALM, 80, 82, 85, 20, 50], [(9, 10, 12, False), (12, 13, 14, False)]),
        ([*CALM, 30, 10, 5, 50], [(9, 12, 13, False)]),
    ],
    ids=[
        *("made good", "still open", "a small one", "a bad year", "a rough series' bad year", "its collapse"),
        *("after a spike", "a new series' bad year", "its slump", "two", "a new level", "closed", "not published"),
        *("before a long gap", "a negative value", "a fresh blow", "one long fall"),
    ],
)
def test_a_slump_is_a_fall_far_beyond_the_usual(values, expected):
    assert slumps(values) == expected


@given(
    st.lists(st.sampled_from([GAP, -1, 0, 1, 30, 99, 100, 101, 400]), min_size=1, max_size=24).map(
        lambda rest: [100, *rest]
    )
)
def test_the_store_and_the_detector_see_the_slump_and_the_forecast_that_a_batch_sees(values):
    series, detector = ending(values), monitor.Detector(max_width=6)
    for year, value in series.items():
        detector.update(year, value)
    explained = monitor.explain(series)
    for name in ("slump", "slump_peak", "share_of_peak", "chance_half_again"):
        assert detector.status[name] == pytest.approx(explained.status[name])
    if explained.status["slump_peak"]:
        assert explained.slumps[-1]["peak"] == int(explained.status["slump_peak"])
    quantiles = monitor.forecast(series, horizon=10).loc[:, "q05":"q95"].to_numpy(float)
    assert np.isfinite(quantiles).all() and (np.diff(quantiles, axis=1) > 0).all()


def test_a_fall_that_is_made_good_is_neither_trend_nor_lasting_noise():
    table = monitor.forecast(ending([*CALM[:-1], 101, 30, 55, 92, 100, 101, 100]), capacity=150)
    fifth = table.iloc[-1]
    assert 97 < fifth["median"] < 106 and fifth["chance"] < 0.05
    assert fifth["q05"] > 70 and fifth["q95"] < 140


def test_a_fair_part_of_an_open_gap_is_expected_to_close():
    climbing = monitor.forecast(ending([*CALM, 30, 55]))["median"]
    assert 70 < climbing[0] < 95 and climbing.is_monotonic_increasing
    stalled = monitor.forecast(ending([*CALM, 30, 50, 54, 55, 55]))["median"]
    assert 55 < stalled[0] < 62 and stalled[4] < 80


@pytest.mark.parametrize("low", [60, 30, 10, 2])
def test_at_the_bottom_no_rebound_is_promised_and_none_passes_the_peak(low):
    table = monitor.forecast(ending([*CALM, low]), horizon=10)
    assert (table["q05"] <= low * (1 + 1e-9)).all()
    assert low < table["median"][2] and table["median"].max() < 112


@pytest.mark.parametrize("closed", [[0], [0, 0, 0], [GAP], [30, GAP], [0, GAP]])
def test_a_closure_does_not_cost_the_forecast(db, closed):
    series, stored = ending([*CALM, *closed, 60, 85]), monitor.Monitor(db)
    for length in range(10, len(series) + 1):
        stored.ingest(series.head(length))
    assert 85 < monitor.forecast(db=db)["median"][0] < 102
    status = stored.status().iloc[0]
    assert status["share_of_peak"] == pytest.approx(0.85) and status["chance_half_again"] > 0
    assert stored.verify() == []


def test_a_series_that_is_closed_now_is_told_what_its_forecast_assumes():
    closed = monitor.forecast(ending([*CALM, 0]))
    assert len(closed) == 5 and "assume a reopening" in closed.attrs["notes"][-1]
    assert "half as high" not in monitor.explain(ending([*CALM, 0])).forecast
    gone = monitor.forecast(ending([*CALM, 0, 0, 0, 0]))
    assert gone.empty and "the latest year is zero or negative" in gone.attrs["notes"][-1]
    assert "'A' has 2" in monitor.forecast(ending([*CALM, *[GAP] * 4, 60, 85])).attrs["notes"][-1]


@pytest.mark.parametrize("closure", [[0, 0, 0], [25, 0, 0], [25, 1, 1.1]])
def test_a_long_closure_is_still_expected_to_end(closure):
    fifth = monitor.forecast(ending([*CALM, *closure])).iloc[-1]
    assert 10 < fifth["median"] < 110 and fifth["q95"] < 300


def test_a_short_erratic_series_gets_a_wide_and_finite_forecast():
    first = monitor.forecast(ending([107, 511, 2090, 0, 70, 1580, 833, 2300])).iloc[0]
    assert first["q05"] < 2300 < first["q95"] < 20_000 and first["q75"] > 1.1 * first["q25"]


@pytest.mark.parametrize("windows", ["paper", "sustained"])
def test_status_explain_and_the_pictures_show_it(cli, db, windows):
    cli("ingest", write("a.csv", ending([*CALM, 30, 55, 92], year=2022)), "--windows", windows, "--db", db)
    (row,) = cli.json("status", "--db", db)
    assert (row["slump_peak"], row["share_of_peak"]) == ("2019", pytest.approx(0.92))
    assert ("slump" in row["why"]) == (windows == "sustained")
    page, explained = monitor.write_report(db=db).read_text("utf-8"), cli("explain", "A", "--db", db).stdout
    for said in (cli("status", "--db", db).stdout, explained, page):
        assert " ".join(said.split()).count("on its way back from a slump, at 92% of its 2019 peak") == 1
    assert "\n          sss\n" in explained and "to 30% of that year's level in 2020" in " ".join(explained.split())
    assert '<path class="slump"' in page
    assert "Slump" in monitor.plot(db=db, series="A").axes[0].get_legend_handles_labels()[1]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([30], "in a slump, at 30%"),
        ([30, 99.8], "at 99%"),
        ([0.2], "at under 1%"),
        ([30, 60, 50], "in a slump, at 50%"),
    ],
)
def test_the_words_do_not_flatter(values, words):
    assert words in monitor.explain(ending([*CALM, *values])).status["slump"]
