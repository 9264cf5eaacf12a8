"""Against an independent implementation's results on real panels."""

import pandas as pd
import pytest

import monitor
from benchmarks.fitting import warning_chance_fit
from benchmarks.reference import reference_panel
from monitor.method.fitted.chances.warning_chance_table import COEFFICIENTS
from monitor.series.panel import Panel

PANELS = [
    "air_passengers",
    "airports",
    "co2",
    "commodities",
    "house_prices_bis",
    "house_prices_oecd",
    "mobile_subscriptions",
    "population",
    "public_debt",
    "solar_capacity",
    "tourist_arrivals",
]


def expected(reference, name, panel):
    table = pd.read_csv(reference / "expected" / name)
    return table[table["panel"] == panel].drop(columns="panel")


def assert_same(found, wanted):
    assert len(wanted)
    key = [name for name in ("series", "period", "start") if name in wanted]
    found, wanted = (
        each[wanted.columns].sort_values(key, kind="stable").reset_index(drop=True) for each in (found, wanted)
    )
    pd.testing.assert_frame_equal(found, wanted, check_dtype=False, rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize("panel", PANELS)
def test_episodes_and_events(reference, panel):
    path = reference / "data" / "panels" / f"{panel}.csv"
    assert_same(monitor.analyze(path), expected(reference, "episodes.csv", panel))
    monitor.Monitor("once.db").ingest(path)
    for _, year in monitor.read(path).groupby("period"):
        # A real leap can look like a slipped decimal point, and a user would then accept it.
        if monitor.Monitor("yearly.db").ingest(year).held:
            monitor.Monitor("yearly.db").accept()
    at_once, yearly = (monitor.Monitor(name) for name in ("once.db", "yearly.db"))
    for stored in (at_once, yearly):
        assert_same(stored.events(), expected(reference, "events.csv", panel))
        assert_same(stored.episodes(), expected(reference, "episodes.csv", panel))
    assert_same(yearly.events(), at_once.events()[["series", "period", "start", "probability", "why"]])


@pytest.mark.parametrize("panel", ["commodities", "house_prices_oecd", "public_debt"])
def test_the_papers_preset(reference, panel):
    found = monitor.analyze(reference / "data" / "panels" / f"{panel}.csv", preset="paper", gate="empirical")
    assert_same(found, expected(reference, "episodes_paper.csv", panel))


def test_the_papers_gold_row(reference, cli):
    (gold,) = cli.json(
        "analyze", reference / "data/panels/commodities.csv", "--series", "gold", "--since", 1970, "--preset", "paper"
    )
    assert (gold["start"], gold["end"], round(gold["nc"], 3), round(gold["ncp"], 3)) == ("1975", "1987", 0.098, 0.818)


def test_the_shipped_coefficients_are_what_the_fit_makes(reference):
    real = Panel.join([reference_panel(reference / "data" / "panels" / f"{panel}.csv") for panel in PANELS])
    for name, model in warning_chance_fit.fit(
        [warning_chance_fit.examples(real), warning_chance_fit.simulated_examples()]
    ).items():
        for factor, terms in model.items():
            assert terms == pytest.approx(COEFFICIENTS[name][factor], abs=5e-3)
