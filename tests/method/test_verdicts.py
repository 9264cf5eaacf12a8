import numpy as np
import pandas as pd
import pytest

import monitor
from benchmarks.fitting.shipped_thresholds import shipped_table
from monitor.method.findings import Statistics
from monitor.method.fitted.thresholds.threshold_table import THRESHOLDS
from monitor.method.paper import score
from monitor.method.settings import SCORED, Settings
from tests.method.test_laws import events_of
from tests.support.series import from_rates, geometric


@pytest.mark.parametrize("root", [1.032, 1.1, 2.0])
@pytest.mark.parametrize("unit", [1e-12, 1, 1e15])
def test_exact_geometric_growth_has_its_closed_form(root, unit):
    (row,) = monitor.analyze(geometric(12, root) * unit).to_dict("records")
    expected = {
        "nc": (root - 1) ** 2,
        "lgs": 1,
        "ll": 1,
        "ncp": 1,
        "mg": root - 1,
        "gp": 0,
        "lgt": 0,
        "implied_root": root,
        "implied_root_nc": root,
    }
    assert {name: row[name] for name in expected} == pytest.approx(expected, abs=1e-9)
    assert (row["passed"], row["type"], row["class"], row["status"]) == (True, "II", "None", "ongoing")


@pytest.mark.parametrize("windows", ["paper", "adaptive"])
@pytest.mark.parametrize(
    "values",
    [[5.0] * 30, [n / 10 for n in range(1, 60)], [np.nan] * 10, [3.0], [0.0] * 10, [], [1e-300, 1e300] * 6],
    ids=["constant", "linear", "missing", "one", "zeros", "empty", "extreme"],
)
def test_degenerate_series_have_no_episode_and_no_event(values, windows):
    series = pd.Series(values, range(1950, 1950 + len(values)), dtype=float)
    assert monitor.analyze(series, windows=windows).empty
    assert events_of(series, windows=windows) == []


def test_decay_passes_only_under_the_papers_preset():
    (row,) = monitor.analyze(geometric(10, 0.8)).to_dict("records")
    assert (row["passed"], row["type"], row["why"]) == (False, "I", "not growing (-86.6%)")
    assert monitor.analyze(geometric(10, 0.8), preset="paper")["passed"].tolist() == [True]


def test_leading_zeros_are_passed_over():
    series = pd.concat([pd.Series(0.0, range(1995, 2000)), geometric(8)])
    assert monitor.analyze(series)[["start", "end"]].to_numpy().tolist() == [[2000, 2007]]


def test_negative_levels_under_the_papers_preset():
    series = pd.Series([4, 1, -1, -2, -1.5, 1, 6, 14], range(2000, 2008))
    (row,) = monitor.analyze(series, preset="paper").to_dict("records")
    assert (row["start"], row["end"], row["lgs"]) == (2000, 2007, 0)
    assert np.isnan(row["ll"]) and np.isnan(row["lgt"])
    assert monitor.analyze(series).empty
    assert monitor.analyze(-geometric(8), preset="paper")["lgs"].tolist() == pytest.approx([1])


def test_the_papers_preset_counts_two_episodes():
    assert monitor.analyze(geometric(70))["start"].tolist() == [2000, 2020, 2040, 2060]
    assert monitor.analyze(geometric(70), preset="paper")["start"].tolist() == [2000, 2020]


@pytest.mark.parametrize(
    ("reached", "expected", "grade"),
    [
        (["cp", "mg"], 0.095, "None"),
        (["nct"], 3 / 7, "Mild"),
        (["cp", "mg", "beta1", "nct", "lgt"], 0.702, "Moderate"),
        (["beta1", "gp", "gr", "nct", "ll"], 0.75, "Strong"),
        (SCORED, 1, "Strong"),
    ],
)
def test_score_and_class(reached, expected, grade):
    figures = {name: THRESHOLDS[64, 1][name] if name in reached else np.nan for name in SCORED}
    figures |= {"nc": 0.01, "ncp": 1, "lgs": 0.8, "growth": 1, "rate": 0.1}
    statistics = Statistics(**{name: np.array([value]) for name, value in figures.items()}, unevenness=np.ones(1))
    verdict = score.verdicts(statistics, np.ones(1), Settings())
    assert (verdict.score[0], verdict.grade[0]) == (pytest.approx(expected, abs=5e-4), grade)


def test_an_irregular_episode_is_type_three_and_needs_the_empirical_gate():
    series = from_rates([0.04, 0.07, 0.1, 0.14, 0.2])
    strict, empirical = (monitor.analyze(series, gate=gate).iloc[0] for gate in ("strict", "empirical"))
    assert (strict["passed"], strict["score"], strict["type"]) == (False, 0, "III")
    assert strict["why"] == "uneven growth (lgs 0.432 is 0.27 short of 0.7)"
    assert (empirical["passed"], empirical["class"], empirical["type"]) == (True, "Strong", "III")
    assert empirical["score"] == pytest.approx((1 + 1.5 * 2 / 3 + 3 + 1.5 / 2) / 7)  # all but `gr` and `ll`


def test_the_shipped_thresholds_are_what_the_generator_makes():
    made = shipped_table()
    assert made.keys() == THRESHOLDS.keys()
    for key, thresholds in made.items():
        assert thresholds == pytest.approx(THRESHOLDS[key], rel=1e-9)
    assert (made[64, 1]["cp"], made[64, 1]["gp"], made[64, 1]["mg"]) == (1, 2 / 3, pytest.approx(0.0405, abs=1e-4))


def test_finer_data_become_complete_years_or_are_judged_as_they_are():
    quarters = pd.Series(1.05 ** np.arange(34), pd.period_range("2000Q1", periods=34, freq="Q"))
    years = monitor.analyze(quarters)
    assert (years["end"].tolist(), years["implied_root"].tolist()) == ([2007], pytest.approx([1.05**4]))
    assert "left out 1 incomplete year (2008)" in years.attrs["notes"]
    assert monitor.read(quarters, annual="last")["value"][0] == pytest.approx(1.05**3)
    slow = monitor.analyze(quarters**0.2, frequency="native").iloc[0]
    assert (slow["start"], slow["end"], slow["passed"]) == ("2000-Q1", "2004-Q1", True)
    assert [(event.period, event.kind) for event in events_of(quarters)] == [
        (2003, "early_warning"),
        (2005, "confirmed"),
    ]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"gate": "loose"}, "strict, empirical or a number"),
        ({"gate": 7}, "between 0 and 1"),
        ({"min_rot": 1}, "did you mean 'min_root'"),
        ({"max_width": 4}, "max_width"),
    ],
)
def test_wrong_settings_are_named(settings, message):
    with pytest.raises(monitor.PathsurgeError, match=message):
        monitor.analyze(geometric(8), **settings)
