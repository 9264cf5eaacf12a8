"""Answers say how big, how fast, since when, how sure, how far and when full; and what is new."""

import re
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import monitor
from monitor import Monitor, PathsurgeError
from monitor.results.figures import with_range
from tests.support.series import THIS_YEAR, ending, from_rates, geometric, random_panel, recent, write
from tests.support.servers import configure

LAST = THIS_YEAR - 1
UNEVEN_BOOM = ending(from_rates([0.2, 0.05, 0.25, 0.08, 0.2, 0.06]).tolist(), name="Ibiza")


def words(text):
    return " ".join(text.split())


def test_status_leads_with_the_value_and_the_growth_of_now(cli):
    cli("ingest", write("a.csv", UNEVEN_BOOM), "--rule", "sustained")
    assert re.search(
        rf"Ibiza 231.6 {LAST} \+6.2% \+\S+% growing confirmed In its boom from {LAST - 6} to {LAST} it grew 15.0%",
        words(cli("status").stdout),
    )


def test_under_the_sustained_rule_the_papers_statistics_come_only_when_asked_for(cli):
    configure(channels_screen={"kind": "console"})
    alert = cli("ingest", write("a.csv", UNEVEN_BOOM), "--rule", "sustained").output
    assert f"Ibiza is in a sustained boom. It grew 6.2% from {LAST - 1} to {LAST}." in alert
    for said in (
        alert,
        *(cli(command).output for command in ("status", "events", "episodes", "analyze", "news", "explain")),
    ):
        assert not re.search(r"\b(nc|ncp|lgs)\b|half as high|three periods", said)
    assert "lgs" in cli("explain", "Ibiza", "--statistics").stdout
    assert "lgs" in cli("explain", "Ibiza", "--rule", "paper").stdout


@pytest.mark.parametrize(
    ("figures", "expected"),
    [
        ((15.83e6, 5.214e6, 46.71e6), "about 16m, with a 90% range of 5m to 47m"),
        ((1214.4, 1183.2, 1248.7), "about 1,214, with a 90% range of 1,183 to 1,249"),
        ((92.0, 0.0312, 8400.0), "about 90, with a 90% range of 0.03 to 8,400"),
        ((5.0, 5.0, 5.0), "about 5, with a 90% range of 5 to 5"),
    ],
)
def test_a_forecast_has_the_digits_that_it_deserves(figures, expected):
    assert with_range(*figures) == expected


def test_a_capacity_is_visible_everywhere(cli, db):
    configure("[datasets.default]\ncapacities = { ibiza = 300 }", channels_screen={"kind": "console"})
    alerts = cli("ingest", write("a.csv", UNEVEN_BOOM, recent(7, root=1.0)), "--rule", "sustained", "--db", db).stderr
    ibiza, other = cli.json("status", "--db", db)
    year = cli.json("forecast", "Ibiza", "a.csv", "--capacity", 300)[0]["median_year"]
    assert (ibiza["capacity"], ibiza["capacity_year"], other["capacity"]) == (300, year, None)

    sentence = f"It is at 77% of its capacity of 300, and is more likely than not to reach it by {year}."
    for command in (["status"], ["status", "--as-of", "2100-01-01"], ["explain", "Ibiza"]):
        assert sentence in words(cli(*command, "--db", db).stdout)
    assert sentence in alerts and sentence in monitor.write_report(db=db).read_text("utf-8")
    assert f"by {year}. It is 77% full." in words(cli("forecast", "--db", db).stdout)
    assert f"by {year} <small>77% full in 20" in monitor.write_report(db=db, brief=True).read_text("utf-8")
    axes = monitor.plot(db=db, series="Ibiza").axes[0]
    assert sentence in axes.texts[0].get_text() and "Capacity, 300" in axes.get_legend_handles_labels()[1]


def test_capacities_can_be_given_for_a_file_and_do_not_hold_for_a_quotient(cli):
    write("a.csv", UNEVEN_BOOM)
    Path("limits.csv").write_text("series,capacity\nIbiza,200\nIbisa,5\n", encoding="utf-8")
    explained = cli("explain", "a.csv", "--capacities", "limits.csv")
    assert (
        "It has reached its capacity of 200." in explained.stdout and "no series is called 'Ibisa'" in explained.stderr
    )
    assert "of its capacity of 900" in words(cli("explain", "a.csv", "--capacity", 900).stdout)

    configure("[datasets.default]\ncapacities = { Ibiza = 300 }")
    cli("ingest", "a.csv")
    assert monitor.explain(series="Ibiza", per=recent(7, root=1.0)).when_full is None


def test_rule_is_the_plain_name_for_windows(cli):
    write("a.csv", UNEVEN_BOOM)
    assert cli.json("analyze", "a.csv", "--rule", "sustained") == cli.json("analyze", "a.csv", "--windows", "sustained")
    assert monitor.Settings.of(rule="sustained") == monitor.Settings.of(windows="sustained")
    assert monitor.analyze("a.csv", settings=monitor.Settings(), rule="sustained")["windows"][0] == "sustained"
    with pytest.raises(PathsurgeError, match="two names for one setting"):
        monitor.analyze("a.csv", rule="sustained", windows="paper")


def test_init_keeps_watch_with_the_sustained_rule(cli):
    cli("init")
    cli("run", "--once")
    assert {row["windows"] for row in cli.json("status")} == {"sustained"}
    assert "windows" not in cli.json("analyze", "example.csv")[0]


@pytest.fixture
def two_releases(db):
    steady = [0.15] * 9
    rates = {
        "Georgia": [0] * 6 + [0.15] * 3,
        "Liberia": [0.15] * 7 + [0, 0],
        "Spain": [0.01] * 9,
        "Peru": steady,
        "Chile": [0.012] * 9,
        "Malta": [0] * 7 + [0.15] * 2,
        "Cuba": [0.02] * 9,
    }
    data = pd.DataFrame({name: ending(from_rates(each).tolist()) for name, each in rates.items()})
    stored = Monitor(db)
    stored.ingest(data.iloc[:-1], rule="sustained", vintage=f"{LAST}-03-01")
    data.loc[LAST - 2, "Spain"] *= 1.03
    data.loc[LAST, "Chile"] *= 1e6
    stored.ingest(data.drop(columns="Cuba"), vintage=f"{LAST}-09-01")
    return stored


def changes(news):
    return dict(zip(news["series"], news["change"], strict=True))


def test_news_says_what_began_ended_was_revised_or_is_held(two_releases):
    news = two_releases.news()
    assert list(changes(news).items()) == [
        ("Georgia", "began"),
        ("Liberia", "ended"),
        ("Chile", "held"),
        ("Malta", "early_warning"),
        ("Spain", "revised"),
        ("Peru", "updated"),
    ]
    assert news["what"][4].endswith(f"It has 1 new value. 1 value was revised, that of {LAST - 2}, by +3.0%.")
    assert news["what"][0].startswith(f"+16.2% from {LAST - 1} to {LAST}.")


def test_news_since_a_day_is_the_net_change(two_releases, cli, db):
    assert changes(two_releases.news(since=f"{LAST}-09-01")) == changes(two_releases.news())
    assert changes(two_releases.news(since=f"{LAST}-09-02")) == {"Chile": "held"}
    assert changes(two_releases.news(since=f"{LAST}-01-01"))["Cuba"] == "added"

    georgia = monitor.read(db=db, series="Georgia").set_index("period")["value"].rename("Georgia")
    two_releases.ingest(georgia.clip(upper=140), replace=True)
    assert changes(two_releases.news(series="Georgia")) == {"Georgia": "retracted"}
    two_releases.ingest(georgia, replace=True)
    assert two_releases.news(series="Georgia", since=date.today()).empty
    assert "is not a date" in cli.error("news", "--since", "2024", "--db", db)


def test_news_of_one_country_across_datasets_whatever_they_call_it(cli):
    names = {"gdp": ["ESP", "PRT"], "nights": ["ES | Hotels", "PT | Hotels"], "prices": ["España", "Portugal"]}
    for dataset, (spain, portugal) in names.items():
        cli("ingest", write("a.csv", recent(8, name=spain), recent(8, name=portugal) * 2), "--dataset", dataset)
    assert [row["series"] for row in cli.json("news", "--country", "Spain")] == ["ESP", "ES | Hotels", "España"]
    assert "'Narnia' is not known as a country" in cli.error("news", "--country", "Narnia")
    assert "no series is of the country 'Peru'" in cli.error("news", "--country", "Peru")


def test_a_name_in_one_dataset_does_not_hide_its_series_in_another(cli):
    cli("ingest", write("a.csv", recent(8, name="Spain"), recent(7, name="Spain | Balearics")), "--dataset", "gdp")
    cli("ingest", write("b.csv", recent(8, name="Spain | Hotels")), "--dataset", "nights")
    assert [row["series"] for row in cli.json("status", "--series", "Spain")] == ["Spain", "Spain | Hotels"]


def test_a_report_on_some_series_lists_only_their_changes(two_releases, db):
    page = monitor.write_report(db=db, series="Georgia").read_text("utf-8")
    assert "Liberia" not in page and "1 new, 0 revised and 0 withdrawn" in page and "1 began to take off." in page


def test_events_since_a_day_does_not_deny_what_was_just_recorded(cli):
    cli("ingest", write("a.csv", recent(8)))
    said = cli("events", "--since", date.today()).stdout
    assert "No events match; 2 are stored. --since and --until go by the data's periods; `pathsurge news" in said


@pytest.mark.parametrize("options", [[], ["--kind", "confirmed"], ["--since", 1975, "--until", 1985]])
def test_the_events_that_are_shown_are_the_latest_of_them_all(cli, db, options):
    Monitor(db).ingest(random_panel(120, 30))
    everything = sorted(
        cli.json("events", "--db", db, *options), key=lambda row: (row["period"], row["id"]), reverse=True
    )
    shown = cli("events", "--db", db, *options).stdout
    assert re.findall(r"^(\d{4}) +(s\d+)", shown, re.MULTILINE) == [
        (row["period"], row["series"]) for row in everything[:50]
    ]
    assert f"… and {len(everything) - 50} more" in shown


def test_a_mistyped_kind_of_event_is_refused():
    Monitor("x.db").ingest(geometric(8))
    with pytest.raises(PathsurgeError, match="did you mean 'confirmed'"):
        Monitor("x.db").events(kind="confirmd")


def test_an_ingest_says_how_months_became_years():
    months = pd.Series(100.0, pd.period_range("2012-01", "2023-12", freq="M"), name="A")
    notes = Monitor("x.db").ingest(months.drop(["2020-04", "2020-05"]), rule="sustained").notes
    assert notes[:2] == [
        "reduced 1 series to calendar years, by the mean of each year",
        "left out 1 incomplete year (2020)",
    ]
    assert "--series-kind flow" in notes[2]


def test_the_rule_is_stated_in_the_periods_that_it_counts():
    quarters = pd.Series(
        [100.0] * 12 + list(100 * 1.03 ** np.arange(1, 7)), pd.period_range("2020", periods=18, freq="Q")
    )
    rule = monitor.explain(quarters, rule="sustained", frequency="native").rule
    assert "three quarters running" in rule and "four to eight quarters" in rule and "years" not in rule


def test_dates_two_months_apart_are_months():
    detector = monitor.Detector(frequency="native")
    for day in ("2020-01-01", "2020-03-01"):
        detector.update(day, 100)
    assert detector.status["period"] == "2020-03"


def test_the_chance_of_a_rise_is_the_forecasts_whatever_the_width():
    data = random_panel(5, 30)
    chances = []
    for width in (6, 17, 25):
        Monitor(f"{width}.db").ingest(data, max_width=width)
        chances.append(Monitor(f"{width}.db").status()["chance_half_again"].tolist())
    assert chances[0] == pytest.approx(chances[1]) == chances[2]


def test_a_last_value_of_zero_is_not_called_too_short():
    status = monitor.explain(ending([*geometric(12), 0])).status
    assert (status["why"], status["value"]) == (
        "its latest value is zero or negative, so there is no growth to judge",
        0,
    )


def test_many_indicators_go_in_at_once_and_a_first_release_begins_nothing(cli):
    write("nights.csv", UNEVEN_BOOM.rename("Spain"))
    write("ports.csv", recent(8, name="Peru"))
    Path("broken.csv").write_text("no table", encoding="utf-8")
    result = cli("ingest", "nights.csv", "broken.csv", "ports.csv", "--separately", "--rule", "sustained", status=1)
    assert "broken.csv" in result.stderr
    (row,) = cli.json("news", "--country", "Spain")
    assert (row["dataset"], row["change"], row["state"]) == ("nights", "added", "confirmed")
    notes = cli("news", "--country", "Spain").stderr
    assert "no earlier release" in notes and "no such series is in 'ports'" in notes


def test_a_brief_loses_no_capacity_in_silence(cli):
    write("a.csv", UNEVEN_BOOM.rename("ES | Nights"), ending([100, 99] * 4, name="PT | Nights"))
    Path("full.csv").write_text("series,capacity\nPT | Nights,900\nPortgal,100\n", encoding="utf-8")
    result = cli("report", "a.csv", "--brief", "--rule", "sustained", "--capacities", "full.csv")
    assert "Note: a capacity is left out" in result.stderr and "Portgal" in result.stderr
    page = Path("report.html").read_text("utf-8")
    assert "<b>Portugal</b>" in page and "not in sight" in page and "-1.0%" in page
    assert "from a.csv. The series are published as “Nights”." in page


def test_a_table_names_the_dataset_though_all_that_it_shows_are_of_one(cli):
    stored = Monitor("pathsurge.db")
    stored.ingest(pd.concat([recent(8, root=1.1 + n / 100, name=f"s{n}") for n in range(51)], axis=1), dataset="fast")
    stored.ingest(recent(3), dataset="slow")
    printed = cli("status").stdout
    assert "s50 (fast)" in printed and "slow" not in printed


def test_a_capacity_may_be_typed_as_it_is_printed(cli):
    write("a.csv", recent(8))
    levels = [
        cli.json("forecast", "a.csv", "--capacity", typed)[0]["capacity"] for typed in ("1.5m", "1,500,000", "1.500")
    ]
    assert levels == [1.5e6, 1.5e6, 1.5]
    assert "such as 1500000 or 1.5m" in cli("forecast", "a.csv", "--capacity", "lots", status=2).stderr
