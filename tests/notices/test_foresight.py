"""Capacities, and the year in progress."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import monitor
from monitor import Monitor
from tests.support.series import THIS_YEAR, ending, from_rates, write
from tests.support.servers import configure

CAPACITY = ["capacity_warning", "capacity_reached", "capacity_receded"]
RISING = [0.07, 0.09, 0.06, 0.08] * 4


def watching(hook, db=None, events=CAPACITY, top='[datasets.default]\ncapacities = { "malaga" = 300 }'):
    configure(top, channels_hook={"kind": "webhook", "url": hook.url, "events": events})
    return Monitor(db, config="pathsurge.toml")


def feed(stored, series, first=2, **options):
    for length in range(first, len(series) + 1):
        stored.ingest(series.head(length), **options)


def test_a_capacity_is_told_once_years_ahead_and_again_when_it_is_reached(serve, db):
    series = from_rates(RISING, name="Málaga")
    feed(stored := watching(hook := serve(), db), series)
    stored.ingest(pd.concat([series, from_rates(RISING, name="Cádiz")], axis=1))
    warning, reached = hook.alerts
    assert (hook.kinds, reached["period"], reached["thread"]) == (CAPACITY[:2], "2015", warning["thread"])
    assert 3 <= 2015 - int(warning["period"]) <= 6 and warning["chance"] >= 0.5
    assert "capacity of 300 within 5 years" in warning["text"] and "The forecast for" in warning["text"]


def test_it_recedes_only_when_clearly_so(serve):
    feed(stored := watching(hook := serve()), from_rates([*RISING[:12], 0.01], name="Málaga"))
    chance = monitor.forecast(db="pathsurge.db", capacity=300)["chance"].iloc[-1]
    assert 0.25 < chance < 0.6 and hook.kinds == ["capacity_warning"]
    feed(stored, from_rates([*RISING[:12], 0.01, -0.05, -0.1, -0.05], name="Málaga"), first=14)
    assert hook.kinds == ["capacity_warning", "capacity_receded"]


def test_a_capacity_that_is_raised_or_dropped_is_followed(serve):
    hook, series = serve(), ending(from_rates(RISING).tolist(), name="Málaga")
    for level in (300, 400, 400, 5000, 300):
        watching(hook, top=f"[datasets.default]\ncapacities = {{ Malaga = {level} }}").ingest(series)
    watching(hook, top="").ingest(series)
    assert [kind.removeprefix("capacity_") for kind in hook.kinds] == [
        "reached",
        "warning",
        "receded",
        "reached",
        "receded",
    ]


def test_a_source_may_name_a_table_of_them(serve, cli):
    hook, source = serve(), {"kind": "file", "path": "a.csv", "settle_seconds": 0, "capacities": "limits.csv"}
    write("a.csv", *(ending(from_rates(RISING[:12]).tolist(), name=name) for name in ("Málaga", "Cádiz", "Vigo")))
    configure(sources_ports=source, channels_hook={"kind": "webhook", "url": hook.url})
    Path("limits.csv").write_text("Berths\n\nSeries;Capacity;lead_years\nMálaga;300;\nCádiz;300;1\n", "utf-16")
    cli("run", "--once")
    assert [(alert["series"], alert["kind"]) for alert in hook.alerts] == [("Málaga", "capacity_warning")]
    Path("limits.csv").write_text("series,capacity\nMalga,300\n", encoding="utf-8")
    assert "did you mean 'Málaga'" in cli("check", status=1).stdout
    Path("limits.csv").write_text("series;capacity\nMálaga;300.000\n", encoding="utf-8")
    assert "no thousands mark" in cli.error("check")


def months(yearly_rates, last_year):
    """Seasonal months: whole years that grow at these rates, then these months of one more, as rates on its last."""
    season = 1 + 0.5 * np.sin(np.arange(12) / 2)
    years = np.outer(np.exp(np.cumsum([0, *yearly_rates])), season)
    values = np.append(years, years[-1, : len(last_year)] * np.exp(last_year))
    return pd.Series(
        values, pd.period_range(f"{THIS_YEAR - 2 - len(yearly_rates)}-01", periods=len(values), freq="M"), name="A"
    )


@pytest.mark.parametrize("annual", ["mean", "sum", "last"])
def test_the_year_in_progress_is_estimated_and_changes_nothing(cli, db, annual):
    whole, options = months([0.15] * 3, [0.15] * 12), {"windows": "sustained", "annual": annual}
    stored, detector = Monitor(db), monitor.Detector(**options)
    stored.ingest(whole[:-12], **options)
    assert stored.status()["provisional_state"].isna().all()
    assert stored.ingest(whole[:-6]).events.empty
    for period, value in whole[:-6].items():
        detector.update(period, value)
    final = monitor.read(whole, annual=annual)["value"].iloc[-1]
    for row in (*cli.json("status", "--db", db), monitor.explain(whole[:-6], **options).status, detector.status):
        assert (row["state"], row["provisional_state"], row["provisional_months"]) == ("early_warning", "confirmed", 6)
        assert (row["provisional_period"], row["provisional_value"]) == (str(THIS_YEAR - 1), pytest.approx(final))
    shown = [cli(*command, "--db", db).stdout for command in (["status"], ["explain", "A"])]
    for text in (*shown, monitor.write_report(db=db).read_text("utf-8")):
        assert "Provisional: on 6 months" in " ".join(text.split())
    assert stored.verify() == []


@pytest.mark.parametrize(
    ("events", "rest", "kinds"),
    [
        (["provisional"], 0.15, ["provisional"]),
        (["provisional"], -0.5, ["provisional", "provisional_withdrawn"]),
        (["provisional", "confirmed"], 0.15, ["provisional", "confirmed"]),
        (None, 0.15, ["early_warning", "confirmed"]),
    ],
)
def test_a_provisional_alert_is_asked_for_by_name_and_comes_once(serve, db, events, rest, kinds):
    hook = serve()
    configure(channels_hook={"kind": "webhook", "url": hook.url} | ({"events": events} if events else {}))
    series = months([0.15] * 3, [0.15] * 4 + [-0.4, 0.5] + [rest] * 6)
    feed(stored := Monitor(db, config="pathsurge.toml"), series, first=48, windows="sustained")
    stored.ingest(series)
    assert hook.kinds == kinds
    assert all("The forecast for" in alert["text"] for alert in hook.alerts if alert["kind"] == "confirmed")


SUMS = {"annual": "sum"}


def level_months(*latest):
    """Twelve years of about 100 a month, and then these months of last year."""
    values = [*(98 + 7 * month % 5 for month in range(144)), *latest]
    return pd.Series(values, pd.period_range(f"{THIS_YEAR - 13}-01", periods=len(values), freq="M"), name="Málaga")


def capacity_of(level):
    return f"[datasets.default]\ncapacities = {{ Malaga = {level} }}"


def test_months_bring_a_capacity_into_sight_and_then_reach_it(serve, db):
    feed(watching(hook := serve(), db, top=capacity_of(1500)), level_months(*[160] * 10), first=144, **SUMS)
    warning, reached = hook.alerts
    assert hook.kinds == CAPACITY[:2] and warning["provisional_months"] < 6
    assert (reached["provisional_period"], reached["provisional_months"]) == (str(THIS_YEAR - 1), 10)
    assert f"10 months of {THIS_YEAR - 1} alone bring the year to 1,600" in reached["text"]


def test_an_early_easter_moves_no_alert_but_half_a_good_year_does(serve):
    stored, series = watching(hook := serve(), top=capacity_of(1380)), level_months(*[110] * 6)
    assert monitor.forecast(series[:-3], capacity=1380, **SUMS)["chance"].iloc[-1] > 0.5
    stored.ingest(series[:-3], **SUMS)
    assert hook.kinds == []
    stored.ingest(series)
    assert hook.kinds == ["capacity_warning"] and "6 months of" in hook.alerts[0]["text"]


def test_no_capacity_comes_into_sight_during_a_collapse(serve):
    series = ending([*from_rates([0.04, 0.05] * 6), 20], name="Málaga")
    assert monitor.forecast(series, capacity=100)["chance"].iloc[-1] > 0.5
    watching(hook := serve(), top=capacity_of(100)).ingest(series)
    assert hook.kinds == []


def test_a_provisional_confirmation_that_is_a_toss_up_is_not_told(serve):
    configure(channels_hook={"kind": "webhook", "url": (hook := serve()).url, "events": ["provisional"]})
    stored = Monitor(config="pathsurge.toml")
    stored.ingest(months([0.15] * 3, [0.0325] * 4), windows="sustained")
    status = stored.status().iloc[0]
    assert status["provisional_state"] == "confirmed" and status["provisional_chance"] < 2 / 3
    assert hook.kinds == []
