import pandas as pd
import pytest
from rich.cells import cell_len

import monitor
from tests.support.series import AWKWARD_NAMES, from_rates, geometric, write


def outcome(series, value, windows):
    detector = monitor.Detector(windows=windows)
    for period, level in series.items():
        detector.update(period, level)
    detector.update(series.index[-1] + 1, value)
    return {"quiet": "lapses", "early_warning": "stays", "confirmed": "confirms"}[detector.state]


@pytest.mark.parametrize(
    ("rates", "windows", "best"),
    [
        ([0.1] * 3, "paper", "stays"),
        ([0.1] * 4, "paper", "confirms"),
        ([0.08, 0.1, 0.12, 0.15, 0.18], "paper", "confirms"),
        ([0.1] * 5, "adaptive", "confirms"),
        ([0.12] * 3, "sustained", "confirms"),
    ],
)
def test_the_ranges_for_next_year_hold_when_fed_to_the_detector(rates, windows, best):
    series = from_rates(rates)
    ranges = monitor.explain(series, windows=windows).next_values
    assert len(ranges) > 1 and best in [each["outcome"] for each in ranges]
    for each in ranges:
        low, high = each["low"] or series.iloc[-1] / 10, each["high"] or each["low"] * 3
        assert {
            outcome(series, value, windows) for value in (low * (1 + 1e-9), (low + high) / 2, high * (1 - 1e-9))
        } == {each["outcome"]}
    for below, above in zip(ranges, ranges[1:], strict=False):  # noqa: RUF007
        assert below["high"] == pytest.approx(above["low"], rel=1e-9)


def test_the_explanation_has_every_part_and_fits_the_terminal(cli):
    path = write("a.csv", from_rates([0.1] * 4, name="Málaga"), geometric(3))
    text = cli("explain", "MALAGA", path).stdout
    for part in ("█", "is in early warning", "confirms it", "threshold  margin", "alpha2", "lgt", "Period by period"):
        assert part in text
    assert max(map(cell_len, text.splitlines())) <= 80
    assert len(cli.json("explain", path, "--series", "malaga")["statistics"]) == 12
    assert "too short to judge" in cli("explain", "A", path).stdout
    assert "did you mean 'Málaga'?" in cli.error("explain", "malga", path)


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_names_stay_text_in_the_terminal(cli, name):
    cli("ingest", write("a.csv", geometric(8, name=name), geometric(8, name="\x1b[31mred")))
    for command in (
        ["status"],
        ["events"],
        ["analyze"],
        ["explain", name],
        ["project", name],
        ["pairs"],
        ["read", "a.csv"],
    ):
        shown = cli(*command).stdout
        assert name in shown and "[31m" not in shown.replace("\ufffd[31m", "")


def test_a_name_in_two_datasets_must_be_told_apart(cli):
    for dataset in "xy":
        monitor.Monitor().ingest(pd.concat([geometric(8)], axis=1), dataset=dataset)
    assert "choose one with --dataset" in cli.error("explain", "A")
    assert cli.json("explain", "A", "--dataset", "y")["status"]["dataset"] == "y"
