"""What channels hear when a boom stalls, and when its figures are revised."""

import numpy as np
import pytest

from monitor import Monitor
from tests.present.test_figures import with_months
from tests.support.months import LAST, by_month
from tests.support.series import ending, recent
from tests.support.servers import configure
from tests.support.spain import LOG, alerts, heard

BOOM = [100, 100, 100, 115, 132, 152, 175, 201]


def watching(db=None, **filters):
    configure("stale_after_years = 5", channels_log=LOG | filters)
    return Monitor(db, config="pathsurge.toml")


def feed(stored, series, first):
    stored.ingest(series.head(first), rule="sustained")
    for length in range(first + 1, len(series) + 1):
        stored.ingest(series.head(length))


def test_a_stall_is_told_once_from_the_months(db):
    series = with_months(0.3, 11)
    feed(watching(db), series, len(series) - 11)
    confirmation, stall = alerts()
    assert (stall["kind"], stall["state"], stall["thread"]) == ("stalled", "confirmed", confirmation["thread"])
    assert stall["text"].startswith(f"Sales is falling, after a boom. It fell 70.0% in 1 month of {LAST}")
    assert stall["text"].endswith(f"Caused by new data for {LAST}.")


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        ([203, 240], "confirmed stalled resumed"),
        ([203, 180], "confirmed stalled ended"),
        ([203, 240, 230], "confirmed stalled resumed stalled"),
    ],
)
def test_a_stall_is_followed_up(later, expected):
    feed(watching(), ending(BOOM + later), len(BOOM))
    assert heard() == expected.split() and len({alert["thread"] for alert in alerts()}) == 1


@pytest.mark.parametrize(("events", "expected"), [([], []), (["stalled"], ["stalled", "resumed"])])
def test_a_channel_may_do_without_stalls_but_whoever_hears_of_one_hears_its_end(events, expected):
    feed(watching(events=["confirmed", *events]), ending([*BOOM, 203, 240]), len(BOOM))
    assert heard() == ["confirmed", *expected]


def test_a_channel_that_was_not_told_of_the_boom_hears_of_no_stall():
    feed(watching(series=["B"]), ending([*BOOM, 203]), len(BOOM))
    assert heard() == []


def test_a_boom_that_has_stalled_already_is_announced_as_that_and_once():
    series = with_months(1.01, 9)
    feed(watching(), series, len(series) - 2)
    (alert,) = alerts()
    assert alert["title"] == "Boom confirmed but stalled: Sales" and "is in a sustained boom" not in alert["text"]


def test_months_that_hover_at_the_line_bring_one_alert():
    whole = with_months(1, 0)
    factors = [1.03] * 6 + [1.05, 1.02, 1.06, 1.0]
    series = by_month([*whole, *whole.iloc[-12:-2] * factors], LAST - 8, "Sales")
    stored = watching()
    momenta = []
    for length in range(len(whole), len(series) + 1):
        stored.ingest(series.head(length), rule="sustained")
        momenta.append(stored.status()["momentum"][0])
    assert momenta[-5:-1] == ["stalled", "growing", "stalled", "growing"]
    assert heard() == ["confirmed", "stalled"]


def test_undoing_the_months_of_a_stall_is_told():
    series = with_months(0.3, 6)
    stored = watching()
    stored.ingest(series.iloc[:-6], rule="sustained")
    stored.ingest(series)
    stored.undo()
    assert heard() == ["confirmed", "stalled", "resumed"] and "revised or withdrawn" in alerts()[-1]["text"]


def test_a_revision_makes_a_stall_only_if_it_plainly_does():
    stored = watching()
    for last, expected in ((208, []), (207, []), (200, ["stalled"]), (208, ["stalled"]), (230, ["stalled", "resumed"])):
        stored.ingest(ending([*BOOM, last]), rule="sustained")
        assert heard() == ["confirmed", *expected]


@pytest.mark.parametrize(("first", "expected"), [(0, ["confirmed"]), (1, [])])
def test_a_verdict_that_a_revision_barely_crosses_is_no_news_though_the_state_moves(db, first, expected):
    stored = watching(db)
    for root in (1.1015, 1.0985, 1.1016, 1.0984, 1.1017, 1.0983, 1.1016)[first:]:
        stored.ingest(recent(9, root=root), rule="sustained")
        assert (stored.status()["state"][0] == "confirmed") == (root > 1.1)
        stored.ingest(recent(9, root=root))
    assert heard() == expected


@pytest.mark.parametrize(("rate", "expected"), [(1.2, ["confirmed"]), (0.9, [])])
def test_the_next_year_settles_a_confirmation_that_was_held_back(rate, expected):
    stored = watching()
    for root in (1.0985, 1.1015):
        stored.ingest(series := recent(9, root=root, ends=LAST - 1), rule="sustained")
    stored.ingest(ending([*series, series.iloc[-1] * rate]))
    assert heard() == expected


def test_a_fall_ends_the_patience_with_a_boom_that_a_revision_barely_took_away():
    stored = watching()
    for root in (1.1015, 1.0985):
        stored.ingest(series := recent(9, root=root, ends=LAST - 1), rule="sustained")
    stored.ingest(ending([*series, series.iloc[-1] * 0.9]))
    assert heard() == ["confirmed", "retracted"]


def test_no_revision_of_a_boom_that_was_told_to_be_over_is_news():
    series = ending([*BOOM, 203, 205])
    stored = watching()
    feed(stored, series, len(BOOM))
    for revised in (ending([*BOOM, 203, 225]), series, ending(np.linspace(190, 205, 10)), series):
        stored.ingest(revised)
        stored.ingest(revised)
    assert heard() == ["confirmed", "stalled", "ended"] and "retracted" in set(stored.events()["kind"])
