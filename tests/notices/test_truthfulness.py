"""What an alert says is true when it is made."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor import Monitor, PathsurgeError
from tests.support.series import THIS_YEAR, ending, from_rates, recent, write
from tests.support.servers import configure

LAST = THIS_YEAR - 1


def watching(db=None, top="", **filters):
    configure(top, channels_log={"kind": "file", "path": "log.jsonl", "min_probability": 0, **filters})
    return Monitor(db, config="pathsurge.toml")


def told():
    """The alerts since the last call."""
    path = Path("log.jsonl")
    lines = path.read_text("utf-8").splitlines() if path.exists() else []
    path.unlink(missing_ok=True)
    return [json.loads(line)["data"] for line in lines]


def growing(rates, name="A", year=LAST):
    return ending(from_rates(rates).tolist(), year, name)


def test_a_capacity_of_a_series_that_stopped_years_ago_is_not_announced():
    watching(top="[datasets.default]\ncapacities = { x = 400 }").ingest(recent(12, ends=2012, root=1.12, name="x"))
    assert told() == []


@pytest.mark.parametrize("beta", [[0.14] * 6 + [0] * 11, [0.14] * 11 + [-0.05] * 6])
def test_only_booms_that_stand_are_taking_off_at_the_same_time(db, beta):
    series = [growing([0.14] * 17, "Alpha"), growing(beta, "Beta"), growing([0] * 10 + [0.2] * 7, "Gamma")]
    stopped = growing([0.14] * 8, "Stopped", year=LAST - 9)
    watching(db).ingest(pd.concat([*series, stopped], axis=1), rule="sustained")
    alpha, gamma = told()
    assert (alpha["concurrent"], alpha["concurrent_count"], gamma["concurrent"]) == (["Gamma"], 1, ["Alpha"])
    assert "Taking off at the same time: Gamma." in alpha["text"]


def test_a_series_whose_data_wait_is_not_stale(db):
    stored = watching(db)
    data = pd.DataFrame({"Spain": recent(12), "Italy": recent(12, root=1.01), "Greece": recent(12, root=1.02)})
    stored.ingest(data.iloc[:-5])
    stored.ingest(data.iloc[:-4])
    assert [alert["kind"] for alert in told()] == ["confirmed"]
    stored.ingest(data.iloc[-4:] * [1e6, 1, 1])
    assert [alert["kind"] for alert in told()] == ["held"]
    assert stored.status()["stale"].tolist() == [False] * 3


@pytest.mark.parametrize("known_years", [3, 4])
def test_a_boom_that_came_and_went_in_one_release_gets_one_alert_in_the_past_tense(db, known_years):
    series = growing([0.15] * 4 + [0, 0])
    stored = watching(db, events=["confirmed", "early_warning"])
    stored.ingest(series.head(known_years), rule="sustained")
    told()
    stored.ingest(series)
    (alert,) = told()
    assert (alert["kind"], alert["forecast"]) == ("ended", None)
    assert "has closed" in alert["text"] and "is in a sustained boom" not in alert["text"]


def test_a_boom_that_was_confirmed_years_ago_is_told_with_todays_figures():
    series = growing([0.15] * 4 + [0.3] * 2)
    stored = watching()
    stored.ingest(series.head(3), rule="sustained")
    told()
    stored.ingest(series)
    (alert,) = told()
    assert (alert["period"], alert["annual_growth"]) == (str(LAST), pytest.approx(np.expm1(0.2)))


def test_a_boom_that_a_revision_takes_away_and_gives_back_is_one_thread(db):
    stored = watching(db)
    for root in (1.13, 1.07, 1.131, 1.07, 1.131):
        stored.ingest(recent(9, root=root), rule="sustained")
        assert (stored.status()["state"][0] == "confirmed") == (root > 1.1)
    first, retraction, again, *later = told()
    assert {alert["thread"] for alert in (first, retraction, again, *later)} == {first["thread"]}
    assert [alert["repeated"] for alert in (first, retraction, again, *later)] == [False, False, True, False, True]
    assert (again["kind"], again["title"]) == ("confirmed", "Boom stands again: A")
    assert "which was announced before, stands again" in again["text"]


def test_a_later_boom_is_fresh_news():
    series = growing([0.15] * 5 + [0] * 4 + [0.3] * 5)
    stored = watching(events=["confirmed"])
    for length in range(2, len(series) + 1):
        stored.ingest(series.head(length), rule="sustained")
    first, ended, second = told()
    assert (ended["thread"] == first["thread"], second["thread"] == first["thread"], second["repeated"]) == (
        True,
        False,
        False,
    )


@pytest.mark.parametrize("typed", ["Malaga", "MÁLAGA", "mala*", "Málaga | Hotels"])
def test_filters_and_silences_find_what_series_finds(cli, typed):
    write("a.csv", recent(8, name="Málaga | Hotels"), recent(8, root=1.3, name="Cádiz | Hotels"))
    watching(series=[typed]).ingest("a.csv")
    assert [alert["series"] for alert in told()] == [row["series"] for row in cli.json("status", "--series", typed)]
    cli("check")

    cli("alerts", "silence", typed)
    configure(channels_other={"kind": "file", "path": "log.jsonl"})
    cli("ingest", "a.csv")
    assert [alert["series"] for alert in told()] == ["Cádiz | Hotels"]


def test_check_names_a_filter_that_fits_no_series(cli):
    source = {"kind": "file", "path": str(write("a.csv", recent(8, name="Málaga"))), "settle_seconds": 0}
    configure(sources_a=source, channels_log={"kind": "console", "series": ["Malga"]})
    assert (
        "FAILED  channel log: a name in its `series` fits nothing: no series is called 'Malga'"
        in cli("check", status=1).stdout
    )


RATES = st.lists(st.sampled_from([-0.1, 0, 0.05, 0.0953, 0.1, 0.2, 0.2, 0.3]), min_size=14, max_size=14)
RELEASE = st.tuples(
    st.integers(0, 4), st.sampled_from([0, 0, 0.003, 0.04]), st.sets(st.sampled_from("ABCD"), min_size=1)
)
SAME_AS_IN_STATUS = [
    "state",
    "period",
    "start",
    "end",
    "measured_from",
    "annual_growth",
    "probability",
    "chance_half_again",
    "momentum",
    "latest_growth",
    "median_growth",
]


@pytest.mark.long
@settings(max_examples=25)
@given(
    st.lists(RATES, min_size=4, max_size=4),
    st.lists(RELEASE, min_size=2, max_size=7),
    st.sampled_from(["paper", "sustained"]),
)
def test_an_alert_says_of_any_series_what_status_says_at_that_moment(tmp_path_factory, rates, releases, rule):
    data = pd.concat([growing(each, name) for name, each in zip("ABCD", rates, strict=True)], axis=1)
    stored = watching(
        tmp_path_factory.mktemp("truth") / "x.db",
        "stale_after_years = 3\n[datasets.default]\ncapacities = { '*' = 400 }",
    )
    known_years = 4
    for seed, (more_years, revision, names) in enumerate(releases):
        known_years += more_years
        release = data[sorted(names)].head(known_years)
        try:
            stored.ingest(release * np.random.default_rng(seed).normal(1, revision, release.shape), rule=rule)
        except PathsurgeError as error:
            assert "held" in str(error)
        status = stored.status().astype(object).set_index("series")
        status = status.where(status.notna(), None)
        alerts = [alert for alert in told() if "series" in alert]

        for alert in alerts:
            now = status.loc[alert["series"]]
            assert (alert["latest_value"], alert["latest_period"]) == (now["value"], str(now["period"]))
            if alert["state"] in ("early_warning", "confirmed"):
                assert [str(alert[name]) for name in SAME_AS_IN_STATUS] == [
                    str(now[name]) for name in SAME_AS_IN_STATUS
                ]
            if alert["kind"] == "confirmed":
                standing = (
                    (status["state"] == "confirmed")
                    & (status["momentum"] == "growing")
                    & ~status["stale"].astype(bool)
                    & (status["period"] >= now["period"] - 1)
                )
                assert sorted(alert["concurrent"]) == sorted(set(status.index[standing]) - {alert["series"]})
            if alert["kind"] == "capacity_warning":
                assert (alert["chance"], alert["median_year"]) == (
                    pytest.approx(now["capacity_chance"]),
                    now["capacity_year"],
                )
        # A closing alert may be about an earlier span, but then the one that stands is told after it.
        for name, alert in {alert["series"]: alert for alert in alerts if "windows" in alert}.items():
            assert alert["state"] == status["state"][name] or alert["kind"] == "stale" or status["stale"][name]
