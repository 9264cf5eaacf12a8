"""Today's figures and momentum, checked against the raw values."""

import html
import os
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import monitor
from monitor import Monitor
from tests.support.months import LAST, SEASON, by_month, seasonal
from tests.support.series import ending, paths, write
from tests.support.servers import configure
from tests.support.spain import LOG, alerts
from tests.web.conftest import client, words

THREE = [
    ending([100, 100, 100, 100, 140, 196, 274, 384, 538, 210], name="Crashed"),
    ending([100, 100, 100, 100, 120, 144, 173, 207, 249, 250], name="Stalled"),
    ending([100, 100, 100, 100, 100, 115, 132, 152, 175, 210], name="Rising"),
]


def said(text):
    return " ".join(html.unescape(re.sub(r"<style>.*?</style>|<[^>]*>", " ", text, flags=re.S)).split())


def status(series, **options):
    return monitor.explain(series, rule="sustained", **options).status


def with_months(factor, count, years=8, name="Sales"):
    """A boom of 20% a year up to the year before last, and then so many months at this multiple of a year before."""
    whole = seasonal(years, ends=LAST - 1, name=name)
    return by_month([*whole, *whole.iloc[-12:].iloc[:count] * factor], LAST - years, name)


def test_only_a_growing_series_is_taking_off_and_every_output_counts_the_others_apart(cli, db):
    cli("ingest", write("a.csv", *THREE), "--rule", "sustained", "--db", db)
    rows = cli.json("status", "--db", db)
    assert [(row["series"], row["state"], row["momentum"], row["growth_rank"]) for row in rows] == [
        ("Rising", "confirmed", "growing", 1),
        ("Stalled", "confirmed", "stalled", 2),
        ("Crashed", "confirmed", "falling", 3),
    ]
    assert (rows[2]["latest_growth"], rows[2]["recent_growth"], rows[2]["below_highest"]) == pytest.approx(
        (210 / 538 - 1, (210 / 274) ** (1 / 3) - 1, 1 - 210 / 538)
    )
    assert "(1 taking off, 1 stalled, 1 falling)" in cli("status", "--db", db).stdout
    assert "was confirmed in" not in said(cli("news", "--db", db).stdout)

    pages = client(db)
    documents = [monitor.write_report(db=db, brief=brief).read_text("utf-8") for brief in (True, False)]
    for page in (*documents, pages.get("/").text):
        assert "1 is taking off" in said(page) and "1 has stalled and 1 is falling" in said(page)
    for state, name in (("taking_off", "Rising"), ("stalled", "Stalled"), ("falling", "Crashed")):
        assert [row["series"] for row in pages.get(f"/api/status?state={state}").json] == [name]
    assert 'pathsurge_series_confirmed{dataset="default",momentum="falling"} 1.0' in pages.get("/metrics").text
    assert "Crashed is falling as of" in words(pages.get("/series?name=Crashed"))


def test_a_series_keeps_its_rank_in_the_whole_dataset_however_it_is_chosen(db):
    stored = Monitor(db)
    stored.ingest(pd.concat([*THREE, ending([100] * 9 + [300], name="World")], axis=1), vintage="2026-01-01")
    for row in (
        stored.status(series="Crashed").iloc[0],
        stored.status(series="Crashed", as_of="2026-02-01").iloc[0],
        monitor.explain(series="Crashed", db=db).status,
        client(db).get("/series?name=Crashed&format=json").json["status"],
    ):
        assert (row["growth_rank"], row["ranked_among"]) == (3, 3)
        assert row["median_growth"] == pytest.approx(250 / 249 - 1)
    assert pd.isna(stored.status(series="World")["growth_rank"][0])


def test_the_pace_of_now_comes_before_the_rise_above_an_old_peak():
    series = ending([100, 90, 80, *[75] * 9, 80, 92, 106, 122, 140, 161, 185])
    sentence = monitor.explain(series, rule="sustained", pace=0.08).sentence
    assert sentence.index("It grew 14.9%") < sentence.index(f"85.0% above its {LAST - 18} peak")
    assert "3.5%" not in sentence


def test_whoever_is_told_of_a_boom_is_told_how_far_it_is_below_its_peak():
    configure(channels_log=LOG)
    series = ending([100, 300, 600, 900, 1200, 1400, 1500, 3600, 9200, 11900, 4500, 5600])
    Monitor(config="pathsurge.toml").ingest(series, rule="sustained")
    (alert,) = alerts()
    brief = monitor.write_report(brief=True).read_text("utf-8")
    for text in (alert["text"], alert["summary"], said(brief), monitor.explain(series, rule="sustained").sentence):
        assert f"53% below its {LAST - 2} peak" in text


@pytest.mark.parametrize(
    ("factor", "months", "momentum", "basis"),
    [
        (0.3, 9, "falling", "months"),
        (1.02, 6, "stalled", "months"),
        (1.04, 6, "growing", "months"),
        (1.0, 6, "stalled", "months"),
        (0.3, 2, "falling", "months"),
        (0.98, 2, "growing", "year"),
    ],
)
def test_half_a_year_counts_and_fewer_months_only_far_beyond_their_noise(factor, months, momentum, basis):
    series = with_months(factor, months)
    series.iloc[: -12 - months] *= np.random.default_rng(0).normal(1, 0.08, len(series) - 12 - months)
    row = status(series)
    assert (row["state"], row["momentum"], row["momentum_from"]) == ("confirmed", momentum, basis)
    assert (row["year_to_date_growth"], row["year_to_date_months"]) == (pytest.approx(factor - 1), months)


@pytest.mark.parametrize("options", [{}, {"frequency": "native"}, {"year_start": "October"}, {"annual": "last"}])
def test_the_year_to_date_is_the_same_in_a_store_fed_by_the_month(db, options):
    series = with_months(0.5, 7)
    stored = Monitor(db)
    stored.ingest(series.iloc[:-9], **options)
    for count in range(9, 0, -1):
        stored.ingest(series.iloc[[-count]])
    row, expected = stored.status().iloc[0], monitor.explain(series, **options).status
    assert row["year_to_date_growth"] == pytest.approx(expected["year_to_date_growth"]) and row["momentum"] == "falling"
    assert row["latest_growth"] == pytest.approx(0.2) and stored.verify() == []


def test_only_the_months_that_both_years_have_are_compared():
    series = with_months(1.1, 8).drop(pd.Period(f"{LAST}-03", "M"))
    assert (status(series)["year_to_date_months"], status(series)["year_to_date_growth"]) == (7, pytest.approx(0.1))


def test_days_count_as_the_months_that_are_over():
    days = pd.date_range(f"{LAST - 6}-01-01", f"{LAST}-07-20")
    row = status(pd.Series(np.where(days.year == LAST, 80.0, 100.0), days, name="Price"))
    assert (row["year_to_date_months"], row["year_to_date_growth"]) == (6, pytest.approx(-0.2))


@pytest.mark.parametrize("months", [6, 12])
def test_a_fall_in_the_newest_month_is_told_though_its_year_is_up(cli, months):
    series = with_months(1.2, months)
    series.iloc[-1] = 0.9 * series.iloc[-13]
    configure(channels_log=LOG)
    cli("ingest", write("a.csv", series), "--rule", "sustained")
    (alert,) = alerts()
    for text in (alert["text"], alert["summary"], *(cli(command).stdout for command in ("status", "news", "explain"))):
        assert "newest figure is 10.0% below that of a year before" in said(text)


def test_years_from_july_are_named_as_such_in_every_sentence_on_growth():
    configure(channels_log=LOG)
    Monitor(config="pathsurge.toml").ingest(seasonal(10, name="Sales"), rule="sustained", year_start="July")
    for text in (alerts()[0]["text"], alerts()[0]["summary"], monitor.explain(series="Sales").sentence):
        assert f"to {LAST - 1}/" in text and not re.search(r"(from|to|by|[Ii]n) \d{4}(?!/)", text)


def test_news_tells_of_a_stall_and_of_no_recovery_that_only_older_figures_show():
    series = with_months(0.2, 1)
    series.iloc[:-13] *= np.random.default_rng(0).normal(1, 0.08, len(series) - 13)
    stored = Monitor()
    stored.ingest(series.iloc[:-1], rule="sustained")
    changes = []
    for months in ([], [1.7 * series.iloc[-12]], [1.7 * series.iloc[-12], *1.3 * series.iloc[-11:-7]]):
        stored.ingest(by_month([*series, *months], LAST - 8, "Sales"))
        changes.append(stored.news()["change"][0])
    assert changes == ["stalled", "updated", "updated"]


def test_a_rate_of_change_has_no_momentum():
    row = status(ending([1, 2, 3, 2, 5, 6, 9], name="Inflation, % change"))
    assert [row[name] for name in ("momentum", "latest_growth", "recent_growth", "below_highest")] == [None] * 4


_RATE, _YEAR = r"([+-]?[\d,.]+)%", r"(\d{4})"
_VERB = r"(?:(fell|grew) )?"


def claims(text, years, months):
    """Yield each figure that a text gives, beside the one that the raw values give, and the rounding allowed."""

    def rate(verb, figure):
        return float(figure.replace(",", "")) / (-100 if verb == "fell" else 100)

    def a_year(first, last):
        return (years[int(last)] / years[int(first)]) ** (1 / (int(last) - int(first))) - 1

    for verb, figure, first, last in re.findall(rf"{_VERB}{_RATE}(?: a year)? from {_YEAR} to {_YEAR}", text):
        yield rate(verb, figure), a_year(first, last), 0.0005
    for first, last, verb, figure in re.findall(rf"[Ff]rom {_YEAR} to {_YEAR} it {_VERB}{_RATE} a year", text):
        yield rate(verb, figure), a_year(first, last), 0.0005
    for verb, figure, count, year in re.findall(rf"{_VERB}{_RATE} in (\d+) months? of {_YEAR}", text):
        now, before = (months[str(int(year) - back)].iloc[: int(count)].sum() for back in (0, 1))
        yield rate(verb, figure), now / before - 1, 0.0005
    beyond = [
        *re.findall(rf"by {_YEAR} it stood {_RATE} (above|below) its {_YEAR} peak", text),
        *((end, *rest) for *rest, end in re.findall(rf"{_RATE} (above|below) its {_YEAR} peak by {_YEAR}", text)),
    ]
    for end, figure, side, peak in beyond:
        yield rate("fell" if side == "below" else "", figure), years[int(end)] / years[int(peak)] - 1, 0.0005
    latest = years.dropna().iloc[-1]
    for figure, peak in re.findall(rf"(?<![\d.])(\d+)% below its {_YEAR} peak", text):
        yield rate("", figure), 1 - latest / years[int(peak)], 0.005
        yield years[int(peak)] / years.max(), 1, 0
    for year, figure, scale in re.findall(rf"In {_YEAR} it stood at (-?[\d,.]*\d)(k|m|bn|tn|)", text):
        level = float(figure.replace(",", "")) * {"": 1, "k": 1e3, "m": 1e6, "bn": 1e9, "tn": 1e12}[scale]
        yield level, years[int(year)], abs(level) * 0.001


@pytest.mark.long
@settings(max_examples=30)
@given(paths(longest=24), st.sampled_from(["paper", "sustained"]), st.integers(0, 11), st.sampled_from([0.5, 1, 1.3]))
def test_every_figure_in_every_sentence_and_table_follows_from_the_raw_values(
    tmp_path_factory, path, rule, count, factor
):
    years = ending(path.to_numpy(), LAST - 1, "Sales")
    months = by_month(np.outer(years, SEASON / SEASON.sum()).ravel(), int(years.index[0]), "Sales")
    months = by_month([*months, *months.iloc[-12:].iloc[:count] * factor], int(years.index[0]), "Sales")
    os.chdir(tmp_path_factory.mktemp("case"))
    configure(channels_log=LOG | {"min_probability": 0})
    with Monitor(config="pathsurge.toml") as stored:
        stored.ingest(months, rule=rule, series_kind="flow")
        (row,) = stored.status().to_dict("records")
        texts = [*stored.news()["what"], *stored.events()["why"], row["why"]]
    texts += [
        monitor.explain(series="Sales").sentence,
        *(alert[part] for alert in alerts() for part in ("text", "summary")),
    ]
    texts += [said(client().get(address).text) for address in ("/", "/series?name=Sales")]

    found = [claim for text in texts for claim in claims(text or "", years, months)]
    assert found and [each for each in found if abs(each[0] - each[1]) > each[2] + 1e-6 * max(abs(each[1]), 1)] == []
    last = row["period"]
    for column, span in (("latest_growth", 1), ("recent_growth", 3)):
        if pd.notna(row[column]):
            assert row[column] == pytest.approx((years[last] / years[last - span]) ** (1 / span) - 1, abs=1e-9)
        else:
            assert not (years.get(last - span, 0) > 0 and years[last] > 0)


def test_the_cells_of_the_terminal_and_the_brief_are_those_figures(cli):
    cli("ingest", write("a.csv", with_months(0.7, 9)), "--rule", "sustained")
    assert f"430 {LAST - 1} -30.0% +20.0% +20.0% falling confirmed" in said(cli("status").stdout)
    brief = said(monitor.write_report(brief=True).read_text("utf-8"))
    assert f"This year 9 months of {LAST} on the same of {LAST - 1} Latest year {LAST - 2} to {LAST - 1}" in brief
    assert f"Sales -30.0% +20.0% +20.0% 430 in {LAST - 1} ▼ falling boom: 20.0% a year" in brief
