"""What is said stays true where the data are awkward: a gap, a rebound, a scale."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import monitor
from monitor import Monitor, PathsurgeError
from tests.support.series import THIS_YEAR, ending, recent, write
from tests.support.servers import configure
from tests.support.spain import alerts, listening

BOOM = [100] * 8 + list(100 * 1.14 ** np.arange(1, 9))


@pytest.mark.parametrize(
    ("year", "value", "headline", "news"),
    [
        (
            THIS_YEAR - 1,
            371,
            "Boom ended but only by a missing or unusable value",
            "was ended, but only by a missing or unusable value.",
        ),
        (THIS_YEAR - 2, 0, "Boom ended", "is over."),
    ],
)
def test_a_gap_is_not_announced_as_the_end_of_growth(later, year, value, headline, news):
    stored = listening()
    later(days=-366)
    stored.ingest(ending(BOOM, THIS_YEAR - 3), rule="sustained")
    later(days=366)
    stored.ingest(ending([value], year))
    assert [alert["headline"] for alert in alerts()] == ["Boom confirmed", headline]
    assert news in stored.news()["what"].item()


def test_a_window_that_is_only_full_is_not_said_to_be_over():
    stored = listening()
    for length in (16, 17):
        stored.ingest(recent(17).head(length))
    assert alerts()[-1]["headline"] == "Episode ended but only by the rule's limit on its length"
    assert "was ended, but only by the rule's limit on its length." in stored.news()["what"].item()


def test_a_quiet_series_that_is_growing_says_which_years_were_not(cli):
    stored = Monitor()
    stored.ingest(ending([100, 101, 103, 102, 104, 105, 106, 107, 108, 109, 30, 45, 66, 95]))
    assert f"From {THIS_YEAR - 5} to {THIS_YEAR - 1}: not growing (-12.8%)" in cli("status").stdout


@pytest.fixture
def in_thousands():
    table = (100 * ending(BOOM, name="Alba")).to_csv(index_label="year")
    Path("visitors.csv").write_text(f"Visitors (thousands)\n{table}", encoding="utf-8")
    Monitor().ingest("visitors.csv", rule="sustained")


@pytest.mark.parametrize("command", ["forecast", "project", "plot"])
@pytest.mark.parametrize("files", [[], ["visitors.csv"]])
def test_a_capacity_in_full_for_figures_in_thousands_is_refused_with_the_right_number(
    cli, in_thousands, command, files
):
    assert cli.error(command, "Alba", *files, "--capacity", "45m").endswith("that many in all, write 45000")
    cli(command, "Alba", *files, "--capacity", "45000")


@pytest.mark.parametrize("command", [["status"], ["forecast"], ["forecast", "visitors.csv"]])
def test_a_later_level_in_full_is_refused_as_the_first_one_is(cli, in_thousands, command):
    for later_level, status in ((60_000_000, 1), (60_000, 0)):
        rows = f"series,capacity,from_year\nAlba,45000,\nAlba,{later_level},{THIS_YEAR + 2}\n"
        Path("levels.csv").write_text(rows, encoding="utf-8")
        said = cli(*command, "--capacities", "levels.csv", status=status).output
        assert ("write 60000" in " ".join(said.split())) == bool(status)


def test_such_a_capacity_in_the_config_fails_the_check_and_shows_no_share(cli, in_thousands):
    configure("[datasets.default]\ncapacities = { Alba = 45e6 }")
    assert "write 45000" in cli("check", status=1).output
    assert cli.json("status")[0]["share_of_capacity"] is None
    configure("[datasets.default]\ncapacities = { Alba = 45e3 }")
    assert cli.json("status")[0]["share_of_capacity"] == pytest.approx(100 * BOOM[-1] / 45e3)


def test_a_far_capacity_stands_for_a_series_that_has_collapsed_or_only_begun():
    for values, capacity in (([*np.multiply(BOOM, 1000), 2], 300_000), (np.divide(BOOM, 1000), 5000)):
        assert len(monitor.forecast(ending(values), capacity=capacity, unit="thousand visitors"))
    with pytest.raises(PathsurgeError, match=r"write 300$"):
        monitor.forecast(ending(BOOM), capacity=300_000, unit="thousand visitors")


def test_a_forecast_in_thousands_is_not_shortened_again(cli, in_thousands):
    shown = " ".join(cli("forecast", "--capacity", "45k").stdout.split())
    assert "A capacity of 45,000 thousand is" in shown and " 45,000 " in shown.partition("A capacity")[0]


def test_status_names_a_capacity_that_fits_no_series_in_any_dataset(cli):
    for name in ("Alba", "Brae"):
        cli("ingest", write("data.csv", recent(9, name=name)), "--dataset", name.lower())
    Path("levels.csv").write_text("series,capacity\nAlba,900\nBrae,900\nAlbba,5\n", encoding="utf-8")
    (note,) = [line for line in cli("status", "--capacities", "levels.csv").stderr.splitlines() if "capacity" in line]
    assert note == "Note: a capacity is left out: no series is called 'Albba'; did you mean 'Alba'?"


def test_the_brief_and_the_bulletin_count_the_same_series(cli):
    stored = Monitor()
    stored.ingest(pd.concat([recent(9, name=name) for name in "ABC"], axis=1))
    stored.ingest(recent(9, root=1.02, name="Prices"), dataset="prices", use="divisor")
    for kind in ("--brief", "--bulletin"):
        cli("report", kind, "-o", "page.html")
        assert "Of 3 series" in Path("page.html").read_text("utf-8")
