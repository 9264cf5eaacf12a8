"""The method on real series that anyone may have: GDP (World Bank) and sales of electric cars (IEA), both CC BY 4.0.

The plain loop shares no code with the package. Where the reference data are at hand, it is itself checked against them.
"""

from pathlib import Path

import pandas as pd
import pytest

import monitor
from tests.support import plain_loop

DATA = Path(monitor.__file__).with_name("data")


@pytest.fixture(scope="module")
def panel():
    """Read with pandas alone, so that the reader is checked too."""
    gdp = pd.read_csv(DATA / "example.csv").pivot(index="period", columns="series", values="value").filter(like="GDP")
    cars = pd.read_csv(DATA / "electric_cars.csv", index_col=0).T.rename(index=int)
    return pd.concat([gdp, cars], axis=1).sort_index()


def stored(**settings):
    watch = monitor.Monitor("free.db")
    watch.ingest(DATA / "example.csv", series="*GDP", **settings)
    watch.ingest(DATA / "electric_cars.csv", **settings)
    return watch


@pytest.mark.parametrize("gate", [0.7, 0.35])
def test_the_papers_episodes_and_events_equal_the_plain_loops(panel, gate):
    watch = stored(gate=gate)
    episodes, events = watch.episodes(), watch.events()
    assert episodes["passed"].sum() >= 3 and (~episodes["passed"]).sum() >= 3
    for name, series in panel.items():
        plain = plain_loop.run(series, gate)
        own = episodes[episodes["series"] == name].to_dict("records")
        assert len(own) == len(plain.episodes), name
        for found, expected in zip(own, plain.episodes, strict=True):
            assert {column: found[column] for column in expected} == pytest.approx(expected, nan_ok=True), name
        assert events.loc[events["series"] == name, ["period", "kind", "start"]].values.tolist() == list(
            map(list, plain.events)
        )


def test_the_booms_equal_the_plain_loops(panel):
    episodes = stored(rule="sustained").episodes()
    expected = {(name, start, end) for name, series in panel.items() for start, end, _ in plain_loop.booms(series)}
    assert len(expected) >= 6
    assert set(episodes[["series", "start", "end"]].itertuples(index=False, name=None)) == expected


def test_the_plain_loop_equals_the_independent_implementation(reference):
    panel = pd.read_csv(reference / "data/panels/air_passengers.csv", keep_default_na=False)
    events = pd.read_csv(reference / "expected/events.csv").query("panel == 'air_passengers'")
    found = {
        (name, *event)
        for name, rows in panel.groupby("series")
        for event in plain_loop.run(rows.set_index("period")["value"].sort_index()).events
    }
    assert found == set(events[["series", "period", "kind", "start"]].itertuples(index=False, name=None))
