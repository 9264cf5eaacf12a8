"""Under the sustained rule, ground regained is no growth."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import monitor
from tests.support.dumps import restore
from tests.support.series import THIS_YEAR, ending, kinds, paths, write
from tests.support.servers import configure

SUSTAINED = {"windows": "sustained"}
BOOM_AFTER_SLUMP = [*[100] * 10, 30, 55, 115, 130, 146, 163]
RATE_FROM_PEAK = 1.63 ** (1 / 6) - 1
# A peak in 1976, a long trough, and a cycle from 1997 that ends just above it.
CYCLE = pd.Series([100, *np.linspace(90, 50, 21), 56, 63, 71, 80, 90, 101, 100, 90], range(1976, 2006), name="Spain")


def test_a_boom_after_a_slump_is_caught_and_measured_from_the_old_peak(serve, cli, db):
    configure(channels_hook={"kind": "webhook", "url": (hook := serve()).url, "events": ["confirmed", "ended"]})
    series, stored = ending([*BOOM_AFTER_SLUMP, 50]), monitor.Monitor(db, config="pathsurge.toml")
    peak = THIS_YEAR - 8
    for length in range(10, len(series)):
        stored.ingest(series.head(length), **SUSTAINED)
    for row in (stored.status().iloc[0], stored.events().iloc[-1]):
        assert (row["state"], row["start"], row["measured_from"]) == ("confirmed", peak + 1, peak)
        assert (row["growth"], row["annual_growth"]) == pytest.approx((0.63, RATE_FROM_PEAK))
        assert row["doubling_years"] == pytest.approx(8.51, abs=0.01)
    assert stored.episodes()["growth"].tolist() == pytest.approx([0.63])
    assert f"8.5% a year (doubling every 8.5 years) from {peak}" in " ".join(
        cli("project", "A", "--db", db).stdout.split()
    )
    for said in (
        cli("explain", "A", "--db", db).stdout,
        hook.alerts[0]["text"],
        monitor.write_report(db=db).read_text("utf-8"),
    ):
        words = " ".join(said.split())
        assert f"63.0% above its {peak} peak" in words and "40.3%" not in words
    stored.ingest(series)
    assert "has closed" in hook.alerts[-1]["text"] and f"63.0% above its {peak} peak" in hook.alerts[-1]["text"]
    assert stored.verify() == []


def test_its_projection_takes_the_rebound_neither_for_pace_nor_for_noise():
    first = monitor.project(ending(BOOM_AFTER_SLUMP), **SUSTAINED).iloc[0]
    assert first["value"] == pytest.approx(163 * (1 + RATE_FROM_PEAK)) and first["high"] < 1.1 * first["low"]


def test_the_other_rules_point_to_it_at_the_same_rate():
    series = ending([*BOOM_AFTER_SLUMP, 172, 182], year=2027)
    status = monitor.explain(series).status
    assert (status["boom_start"], status["boom_growth"]) == ("2020", pytest.approx(1.82 ** (1 / 8) - 1))
    for said in (status["hint"], monitor.analyze(series).attrs["notes"][-1]):
        assert "82.0% above its 2019 peak by 2027" in said


@given(paths())
@pytest.mark.long
def test_no_stated_growth_counts_a_rebound(series):
    detector = monitor.Detector(**SUSTAINED)
    for year, value in series.items():
        for event in detector.update(year, value):
            peak = series.loc[: event.start].max()
            assert series[event.measured_from] == pytest.approx(peak)
            assert (1 + event.annual_growth) ** (event.end - event.measured_from) == pytest.approx(
                series[event.end] / peak
            )


@pytest.mark.parametrize(
    "after", [[30, 55, 92, 120], [30, 115], [30, 55, 115], [30, 55, 104, 118], [68, 87, 106, 119], [30, 55, 92, 140]]
)
def test_a_rebound_alone_raises_no_warning(after):
    assert monitor.Monitor().ingest(ending([*[100] * 10, *after]), **SUSTAINED).events.empty


def test_two_years_of_new_ground_do():
    events = monitor.Monitor().ingest(ending(BOOM_AFTER_SLUMP, year=2025), **SUSTAINED).events
    assert kinds(events) == [(2023, "early_warning"), (2025, "confirmed")]
    assert "at its recent pace" in events["why"][0]


def test_a_rise_that_a_long_lost_peak_hides_is_pointed_out(cli, db):
    words = "rose 102% from 1997 to 2003, which would be a boom but for its 1976 peak; --peak-years 10"
    table = monitor.analyze(CYCLE, **SUSTAINED)
    assert table.empty and f"'Spain' {words}" in table.attrs["notes"][-1]
    assert words in monitor.explain(CYCLE, **SUSTAINED).lost_ground
    stored = monitor.Monitor(db)
    for year in range(2000, 2004):
        stored.ingest(CYCLE.loc[:year], **SUSTAINED)
    assert words in stored.status()["why"][0] and stored.verify() == []
    assert words in " ".join(monitor.write_report(db=db).read_text("utf-8").split())


def test_a_recent_peak_or_a_real_boom_hides_nothing():
    recovery = ending([*[100] * 10, 30, 36, 43, 52, 62, 74])
    boom = pd.concat([CYCLE.loc[:2003], pd.Series([115, 131, 149, 170, 194], range(2004, 2009))])
    for series, state in ((recovery, "quiet"), (boom, "confirmed")):
        status = monitor.explain(series, **SUSTAINED).status
        assert (status["state"], status["hidden_rise"]) == (state, None)


@pytest.mark.parametrize(("years", "found"), [(0, []), (30, []), (10, [["1997", "2003"]])])
def test_a_setting_says_how_long_a_peak_counts(cli, years, found):
    rows = cli.json("analyze", write("a.csv", CYCLE), "--windows", "sustained", "--peak-years", years)
    assert [[row["start"], row["end"]] for row in rows] == found


def test_a_peak_still_counts_across_a_gap_when_an_older_one_has_lapsed():
    series = ending([500, *[100] * 30, np.nan, 30, 40, 53, 70, 93, 105])
    assert monitor.analyze(series, peak_years=10, **SUSTAINED).empty
    assert len(monitor.analyze(series, peak_years=1, **SUSTAINED)) == 1


def test_the_setting_can_be_changed_for_stored_series(cli, db):
    cli("ingest", write("a.csv", CYCLE.loc[:2003]), "--windows", "sustained", "--db", db)
    cli("db", "rebuild", "--windows", "sustained", "--peak-years", 10, "--db", db)
    (row,) = cli.json("status", "--db", db)
    assert (row["state"], row["hidden_rise"], row["measured_from"]) == ("confirmed", None, "1987")
    cli("db", "verify", "--db", db)


DUMP = Path(__file__).parents[2] / "store/released/slumps/0002.sql"


@pytest.mark.parametrize("write_first", [["db", "upgrade"], ["db", "rebuild"], ["ingest", "same.csv"]])
def test_an_earlier_release_s_figures_are_corrected_without_an_alert(cli, db, write_first):
    restore(DUMP, db)
    configure(channels_log={"kind": "file", "path": "alerts.jsonl"})
    stored = monitor.Monitor(db, config="pathsurge.toml")
    write("same.csv", ending(BOOM_AFTER_SLUMP, year=2025, name="boom"))

    def answers():
        assert stored.verify() == []
        return [cli.json(command, "--db", db) for command in ("status", "events", "episodes")]

    status, events, episodes = before = answers()
    assert [row["state"] for row in status] == ["confirmed", "confirmed", "quiet"]
    assert [row["measured_from"] for row in events] == ["2019", "2019", "2019", "2019", "2021"]
    assert [row["growth"] for row in events] == pytest.approx([0.15, 0.25, 0.57, 0.63, 0.2])
    assert [row["growth"] for row in episodes] == pytest.approx([0.63, 0.97])
    cli(*write_first, "--db", db)
    cli("ingest", "same.csv", "--db", db)
    for rows, earlier in zip(answers(), before, strict=True):
        pd.testing.assert_frame_equal(pd.DataFrame(rows), pd.DataFrame(earlier), rtol=1e-12)
    assert not Path("alerts.jsonl").exists()


def test_a_warning_that_was_only_a_rebound_is_withdrawn_with_the_next_data(db, later):
    restore(DUMP, db)
    configure(channels_log={"kind": "file", "path": "alerts.jsonl"})
    later(days=400)
    monitor.Monitor(db, config="pathsurge.toml").ingest(pd.Series({2026: 121.0}, name="rebound"))
    (alert,) = Path("alerts.jsonl").read_text("utf-8").splitlines()
    assert "Retracted: rebound" in alert and "58.7%" not in alert
