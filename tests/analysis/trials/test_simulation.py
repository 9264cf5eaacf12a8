import pandas as pd
import pytest

import monitor
from monitor.analysis.trials.simulation import paper_tables, ratios
from monitor.method.fitted.thresholds.threshold_table import THRESHOLDS
from tests.support.series import from_rates, random_panel, write

# An independent implementation's figures for the same reading: 3,000 series, and 1,500 pairs.
INDEPENDENT = {
    "strong": (2, 0, 100, 100, 100, 100, 0.997),
    "mild": (1.88, 1.1, 97.3, 100, 100, 97.3, 0.923),
    "unit_root": (0.34, 69.7, 0, 80.5, 79.2, 0, 0.009),
    "i2": (1.52, 8.8, 29.3, 58.6, 58.4, 30.4, 0.350, 17),
    "pair_strong": (1, 100, 0.40, 85),
    "pair_mild": (0.256, 8, 0.07, 0.8),
    "pair_independent": (0, 0, None, 0),
    "pair_i2": (0.270, 15, None, 0),
}


def test_the_tables_agree_with_an_independent_run_and_mark_the_gaps():
    table = monitor.simulate(replications=6000)
    for regime, figures in INDEPENDENT.items():
        for row, figure in zip(table[table["regime"] == regime].itertuples(), figures, strict=False):
            both = (1 + 6000 / (3000 if row.table == 1 else 1500)) ** 0.5
            rounding = 0.5 if figure in (8, 15, 17, 85, 100, 0) and row.statistic != "mean_jaccard" else 0.005
            assert figure is None or row.value == pytest.approx(figure, abs=3 * both * row.standard_error + rounding), (
                row
            )
    gaps = table[~table["reproduced"].fillna(True)]
    assert set(zip(gaps["regime"], gaps["statistic"], strict=True)) == {
        (regime, name) for regime, names in paper_tables.KNOWN_GAPS.items() for name in names
    }
    # Spearman is defined in so few mild pairs that its gap needs ten times as long a run to show.
    assert gaps.query("statistic != 'mean_spearman'").eval("abs(value - paper) > 5 * standard_error").all()


def test_a_mean_of_a_few_cases_does_not_claim_to_be_exact():
    spearman = monitor.simulate().set_index(["regime", "statistic"]).loc["pair_strong", "mean_spearman"]
    assert spearman["value"] == 1  # in all of the few pairs for which it is defined
    assert spearman["standard_error"] > ratios.FEWEST_CASES**-0.5


def test_simulate_is_seeded_and_has_its_columns(cli):
    first, again, other = (cli.csv("simulate", "-n", 50, "--seed", seed) for seed in (1, 1, 2))
    assert first == again != other
    assert list(first[0])[:4] == ["regime", "statistic", "value", "paper"]


def test_calibrate_makes_the_shipped_thresholds_and_others():
    assert monitor.calibrate().set_index("statistic")["threshold"].to_dict() == pytest.approx(THRESHOLDS[64, 1])
    monthly = monitor.calibrate(length=120, step="monthly", replications=300).set_index("statistic")["threshold"]
    assert monthly["mg"] == pytest.approx(1.04 ** (1 / 12) - 1, rel=0.02)


def test_thresholds_from_labelled_episodes_change_the_score(cli):
    growth = {"A": 0.1, "B": 0.2, "C": 0.3, "D": 0.4, "E": 0.9}
    write("a.csv", *(from_rates([rate] * 12, name=name) for name, rate in growth.items()))
    pd.DataFrame({"series": list(growth), "start": 2004, "end": 2012, "explosive": [1, 1, 1, 1, 0]}).to_csv(
        "labels.csv", index=False
    )
    thresholds = cli.json("calibrate", "a.csv", "--labels", "labels.csv", "--percentile", 100, "-o", "own.json")
    assert thresholds[2] == {"statistic": "mg", "threshold": pytest.approx(0.4918247)}
    scores = [row["score"] for row in cli.json("analyze", "a.csv", "--thresholds", "own.json")]
    assert scores[2] < scores[3] and scores != [row["score"] for row in cli.json("analyze", "a.csv")]
    assert "not a file of thresholds" in cli.error("analyze", "a.csv", "--thresholds", "labels.csv")


@pytest.mark.long
def test_adaptive_windows_reach_the_benchmarks_targets():
    table = monitor.backtest(simulated=True).set_index("row")
    assert (table.loc[table["take_off"], "adaptive"] >= 90).all()
    assert (table.loc[table["take_off"], "paper"] < 60).all()
    assert table.loc["g 0.20, sigma 0.02", "adaptive_years"] <= 7
    assert (table.loc[~table["take_off"], "adaptive"] <= [1, 2, 27, 50]).all()


def test_the_backtest_counts_spans_with_an_outcome():
    flat = [0, -0.01, -0.02, -0.03, -0.04]
    rates = {
        "confirms": [0.1] * 6 + flat,
        "lapses": [0.1] * 3 + flat,
        "downgraded": [0.1] * 5 + [0.6] + flat,
        "recent": [0.1] * 3,
    }
    table = monitor.backtest(pd.concat([from_rates(own, name=name) for name, own in rates.items()], axis=1)).set_index(
        "measure"
    )["value"]
    expected = {
        "warnings_per_100_series_years": 400 / 37,
        "precision": 2 / 3,
        "recall": 1,
        "median_lead_years": 2,
        "downgraded": 0.5,
        "spans_too_recent": 1,
        "confirmed_within_3": 2 / 3,
    }
    assert table[list(expected)].to_dict() == pytest.approx(expected)


def test_probabilities_have_skill_on_series_unlike_those_they_were_fitted_on():
    table = monitor.backtest(random_panel(600, 50)).set_index("measure")
    assert table.loc["brier_skill_every_period", "value"] > 0.2
    outcomes = table.filter(like="reliability", axis=0).query("count > 50")["value"]
    assert len(outcomes) > 3 and outcomes.is_monotonic_increasing
