"""A slipped decimal point is held in any series, and real leaps and falls go in."""

import numpy as np
import pandas as pd
import pytest

import monitor
from benchmarks import slips
from monitor import Monitor
from tests.support.servers import configure
from tests.support.spain import LAST, LOG, heard
from tests.support.steady import feed, slipped, steady
from tests.support.towns import stored_values

SEASON = np.array([1, 1.1, 1.5, 2.5, 4, 7, 11, 12, 6, 3, 1.2, 1.1])


def slumped(name="Calm", size=100):
    series = steady(name, size=size)
    return series * pd.Series({2020: 0.2, 2021: 0.45, 2022: 0.85}, name=name).reindex(series.index, fill_value=1)


def by_month(years):
    index = pd.period_range(f"{years.index[0]}-01", periods=12 * len(years), freq="M")
    return pd.Series(np.outer(years, SEASON).ravel(), index, name=years.name)


PASTS = {"a slump": slumped(), "a zero": steady().mask(steady().index == LAST - 6, 0), "six years": steady().tail(6)}


@pytest.mark.parametrize("factor", [10, 0.1])
@pytest.mark.parametrize("years", [[LAST], [LAST - 1], [LAST - 1, LAST]], ids=["new", "revised", "two"])
@pytest.mark.parametrize("past", PASTS.values(), ids=PASTS)
def test_a_slip_is_held_whatever_the_past(db, past, years, factor):
    stored = Monitor(db)
    stored.ingest(past.loc[: LAST - 1])
    assert feed(stored, slipped(past, *years, factor=factor)) == [["Calm", " and ".join(map(str, years))]]
    assert stored_values(db)["Calm"].equals(past.drop([LAST] if LAST in years else []))


@pytest.mark.parametrize("alone", [True, False])
@pytest.mark.parametrize(("month", "factor"), [(1, 10), (10, 10), (7, 0.1), (8, 10)])
def test_a_slip_in_a_seasonal_month_is_held(db, month, factor, alone):
    months = by_month(slumped())
    period = pd.Period(f"{LAST}-{month:02d}")
    stored = Monitor(db)
    stored.ingest(months[months.index < period])
    release = slipped(months[months.index <= period], period, factor=factor)
    assert feed(stored, release.tail(1) if alone else release) == [["Calm", str(period)]]


def test_a_slip_sends_no_alert_on_a_capacity(db):
    configure("[datasets.default]\ncapacities = { Calm = 900 }", channels_log=LOG)
    stored = Monitor(db, config="pathsurge.toml")
    stored.ingest(slumped().iloc[:-1])
    feed(stored, slipped(slumped(), LAST))
    assert heard() == ["held"]


def test_a_slip_is_held_in_a_series_that_comes_in_a_new_unit_too(db):
    stored = Monitor(db)
    stored.ingest(steady(until=LAST - 1))
    assert feed(stored, slipped(steady(), LAST - 3).tail(10) * 1000) == [["Calm", str(LAST - 3)]]
    assert stored_values(db)["Calm"].to_numpy() == pytest.approx(steady() * 1000)


def test_the_correction_of_a_stored_slip_goes_in():
    stored = Monitor("x.db")
    stored.ingest(slipped(slumped(), LAST - 1))
    assert stored.ingest(slumped()).revised == 1


@pytest.mark.parametrize("monthly", [False, True])
@pytest.mark.parametrize("depth", [0.1, 0.01, 0.002, 0])
def test_the_fall_of_2020_and_the_climb_back_go_in(depth, monthly):
    years = steady() * pd.Series({2020: depth, 2021: depth}).reindex(steady().index, fill_value=1)
    series = by_month(years) if monthly else years
    year_of = series.index.year if monthly else series.index
    stored = Monitor("x.db")
    stored.ingest(series[year_of < 2020])
    assert [feed(stored, series[year_of == year]) for year in range(2020, 2024)] == [[]] * 4


def test_a_tenfold_fall_goes_in_if_its_table_fell_too_or_it_stays_down():
    panel = pd.concat([steady(name, size=size) for size, name in enumerate("ABCD", 1)], axis=1)
    stored = Monitor("x.db")
    stored.ingest(panel.iloc[:-1], dataset="all")
    assert feed(stored, panel.tail(1) * [0.1, 0.6, 0.5, 0.7], dataset="all") == []
    stored.ingest(steady(until=LAST - 2), dataset="one")
    assert feed(stored, steady().tail(2) * [0.1, 0.03], dataset="one") == []


@pytest.mark.long
def test_slips_in_real_panels_are_held_and_their_own_values_are_not(reference, tmp_path):
    totals = pd.DataFrame(
        slips.trial(monitor.read(path, frequency="native"), tmp_path / f"{number}.db", seed=1, slips_from=LAST - 9)
        for number, path in enumerate(sorted(reference.glob("data/slump/*/*.csv")))
    ).sum()
    assert totals["new slips"] > 500 and totals["revised slips"] > 500
    assert totals["new held"] + totals["revised held"] >= 0.95 * (totals["new slips"] + totals["revised slips"])
    assert totals["held as they are"] < totals["series"] / 200


def test_months_that_have_begun_to_soar_may_go_on_soaring():
    rates = pd.Series(10.0, pd.period_range(f"{LAST - 8}-01", periods=100, freq="M"), name="Peso")
    rates.iloc[-4:] = [62, 63, 71, 349]
    stored = Monitor("x.db")
    stored.ingest(rates.iloc[:-1])
    assert feed(stored, rates) == []


@pytest.mark.parametrize(("soaring", "held"), [(3, [["Calm", str(LAST)]]), (4, [])])
def test_a_leap_goes_in_if_a_quarter_of_its_table_soars(soaring, held):
    others = [steady(f"Land {letter}", size=ord(letter)) for letter in "abcdefghijklmnopqrs"]
    table = pd.concat([steady(), *others], axis=1)
    stored = Monitor("x.db")
    stored.ingest(table.iloc[:-1])
    table.iloc[-1, : 1 + soaring] *= [10, *[1.5] * soaring]
    assert feed(stored, table.tail(1)) == held
