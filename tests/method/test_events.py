import numpy as np
import pandas as pd
import pytest

import monitor
from tests.method.test_laws import brief, events_of
from tests.support.series import from_rates, geometric, kinds, random_panel


def test_a_forming_warning_says_what_it_needs_and_when():
    (warning,) = events_of(geometric(4))
    assert (warning.kind, warning.reason, warning.period, warning.start) == ("early_warning", "forming", 2003, 2000)
    assert warning.why == "needs 2 more accelerations; could confirm in 2005 at the earliest"


def test_an_uneven_window_is_an_unstable_warning():
    (warning,) = events_of(from_rates([0.01, 0.05, 0.1, 0.14, 0.2]))
    assert (warning.period, warning.reason) == (2005, "unstable")
    assert warning.why.startswith("needs steadier growth (lgs 0.255 is 0.44 short)")


@pytest.mark.parametrize(
    ("series", "last"),
    [
        (from_rates([0.1] * 7 + [0, -0.01]), (2009, "ended", "slowed")),
        (geometric(17), (2016, "ended", "max_width")),
        (geometric(10).drop(2008), (2009, "ended", "break")),
        (from_rates([0.1] * 3 + [0]), (2004, "lapsed", "stopped")),
        (from_rates([0.1] * 5 + [0.5]), (2006, "downgraded", "unstable")),
    ],
)
def test_how_spans_end(series, last):
    event = events_of(series)[-1]
    assert (event.period, event.kind, event.reason) == last
    assert ("growth may well go on" in event.why) == (event.reason == "max_width")


def test_one_observation_can_give_two_events():
    assert brief(events_of(from_rates([0.1] * 15 + [0.9])))[-2:] == [(2016, "downgraded", 2000), (2016, "lapsed", 2000)]


def test_missing_values_at_the_end_are_no_break():
    assert monitor.analyze(geometric(8).reindex(range(2000, 2012)))["status"].tolist() == ["ongoing"]


def test_no_warning_confirms_before_its_stated_earliest_period():
    stored = monitor.Monitor("x.db")
    events = stored.ingest(random_panel(400, 40)).events
    following = events.groupby(["series", "start"]).shift(-1)
    came_true = events[(events["state"] == "early_warning") & (following["kind"] == "confirmed")]
    assert (came_true["reason"] == "unstable").sum() > 10
    assert came_true["earliest_confirmation"].notna().all()
    assert (following.loc[came_true.index, "period"] >= came_true["earliest_confirmation"]).all()


def test_a_short_series_says_what_it_has_and_needs():
    detector = monitor.Detector()
    detector.update(2020, 1)
    assert detector.status["why"] == "too short to judge: has 1 observation, needs 6"
    assert monitor.analyze(geometric(3)).attrs["notes"] == ["'A' is too short to judge: has 3 observations, needs 6"]


@pytest.mark.parametrize(
    ("period", "value"), [(2000, 1), (1999, 1), ("2001-Q1", 1), ("soon", 1), (2001, "many"), (2001, np.inf)]
)
def test_a_refused_observation_leaves_the_detector_as_it_was(period, value):
    detector = monitor.Detector()
    detector.update(2000, 1)
    with pytest.raises(monitor.PathsurgeError):
        detector.update(period, value)
    assert [event.kind for n in (1, 2, 3) for event in detector.update(2000 + n, 2**n)] == ["early_warning"]


def test_adaptive_windows_start_where_growth_began():
    series = from_rates([0.001, 0.002, 0.003, 0.004] * 3 + [0.15] * 10 + [0.0] * 4)
    assert not monitor.analyze(series)["passed"].any()
    assert monitor.analyze(series, windows="adaptive")[["start", "end", "status", "passed"]].to_numpy().tolist() == [
        [2012, 2022, "slowed", True]
    ]


@pytest.mark.parametrize("noisy", [[0.0, 0.15], [0.35, -0.05], [0.04, 0.15]])
def test_adaptive_windows_ride_out_a_noisy_year(noisy):
    events = events_of(from_rates([0.15] * 7 + noisy + [0.15] * 4), windows="adaptive")
    assert [event.kind for event in events] == ["early_warning", "confirmed"]


def test_probability_follows_noise_and_the_gate():
    def chance(rates, **settings):
        detector = monitor.Detector(**settings)
        for period, value in from_rates(rates).items():
            detector.update(period, value)
        return detector.status["probability"]

    rough, uneven = [0.2, -0.1, 0.15, -0.2, 0.3, 0.08, 0.08, 0.08], [0.08, 0.1, 0.135]
    assert chance([0.08] * 3) > 0.7 > 0.2 > chance(rough) > 0
    assert chance(uneven, gate="empirical") > chance(uneven, gate="strict")


@pytest.mark.parametrize("settings", [{"gate": 0.95}, {"min_root": 1.1}])
def test_probability_says_when_it_was_not_fitted_for_the_settings(settings):
    assert f"not fitted for this {next(iter(settings))}" in events_of(geometric(4), **settings)[0].why


@pytest.mark.parametrize("shape", ["wide", "across", "long", "dated", "indexed", "renamed"])
def test_frames_of_any_shape_give_one_table(shape):
    wide = random_panel(5, 30)
    long = wide.melt(ignore_index=False, var_name="series").rename_axis("period").reset_index()
    frame = {
        "wide": wide.iloc[::-1],
        "across": wide.T,
        "long": long,
        "dated": wide.set_axis(pd.date_range("1960", periods=30, freq="YE")),
        "indexed": long.set_index(["series", "period"])["value"],
        "renamed": long.set_axis(["Year", "Country", "Value"], axis=1),
    }[shape]
    assert len(monitor.analyze(wide)) > 2
    pd.testing.assert_frame_equal(monitor.analyze(frame), monitor.analyze(wide))


def test_after_an_episode_status_says_when_accelerations_count_again():
    detector = monitor.Detector()
    for period, value in from_rates([0.2] * 7 + [0, 0]).items():
        detector.update(period, value)
    assert detector.status["why"] == "an episode has just closed; accelerations count again from 2013"
    growing = from_rates([0.2] * 7 + [0, 0] + [0.2] * 5)
    assert kinds(monitor.Monitor("a.db").ingest(growing).events)[-1] == (2014, "early_warning")
