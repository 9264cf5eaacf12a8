import numpy as np
import pandas as pd
import pytest
from scipy import stats

import monitor
from monitor.analysis import leadlag, projection
from tests.support import planted
from tests.support.series import from_rates, geometric, write


def test_students_quantile_equals_scipys():
    for level, degrees in ((0.9, 2), (0.9, 4), (0.5, 15), (0.99, 9)):
        assert projection.student_quantile(level, degrees) == pytest.approx(
            stats.t.ppf((1 + level) / 2, degrees), rel=1e-6
        )


def test_a_projection_follows_the_implied_root_and_dates_a_capacity(cli):
    assert monitor.project(geometric(8))["value"].tolist() == pytest.approx(geometric(13).tail(5).tolist())
    path = write("a.csv", from_rates([0.2, 0.21, 0.19, 0.22, 0.2]))
    rows = cli.json("project", "A", path, "--capacity", 1000, "--horizon", 10)
    for column, bound in (("reached_earliest", "high"), ("reached", "value"), ("reached_latest", "low")):
        assert str(rows[0][column]) == next(row["period"] for row in rows if row[bound] >= 1000)
    assert "only if the regime goes on" in cli("project", path).stdout


def test_the_interval_covers_while_the_regime_goes_on():
    random = np.random.default_rng(0)
    paths = [from_rates(random.normal(0.4, 0.02, 12)) for _ in range(300)]
    projected = [(monitor.project(path.head(8)), path.tail(5).to_numpy()) for path in paths]
    coverage = np.mean([(ahead["low"] <= actual) & (actual <= ahead["high"]) for ahead, actual in projected], axis=0)
    assert coverage == pytest.approx([0.9] * 5, abs=0.05)


def test_the_interval_is_wider_when_the_same_rates_come_in_a_drift():
    scattered, drifting = [0.41, 0.44, 0.4, 0.43, 0.39, 0.42], [0.39, 0.4, 0.41, 0.42, 0.43, 0.44]
    narrow, wide = (monitor.project(from_rates(rates)).iloc[-1] for rates in (scattered, drifting))
    margin = stats.t.ppf(0.95, 5) * np.std(scattered, ddof=1) * np.sqrt(5 + 5**2 / 6)
    assert np.log(narrow["high"] / narrow["value"]) == pytest.approx(margin, rel=1e-5)
    assert wide["value"] == pytest.approx(narrow["value"])
    assert np.log(wide["high"] / wide["value"]) > 2 * margin


def test_nothing_is_projected_without_a_confirmation(cli):
    assert monitor.project(geometric(5)).empty
    assert "not confirmed" in cli("project", "A", write("a.csv", geometric(5))).stdout


def findings(lead, count):
    random = np.random.default_rng(0)
    return pd.concat([monitor.leadlag(planted.leader_and_follower(random, lead)) for _ in range(count)])


def test_a_two_year_lead_over_five_cycles_is_found():
    found = findings(2, 60).query("verdict == 'leads' and leader == 'A'")
    assert len(found) >= 0.8 * 60
    assert (found["lead"].median(), found["cycles"].median()) == (2, 5)


def test_independent_or_simultaneous_series_do_not_lead():
    assert (findings(None, 150)["verdict"] == "leads").mean() <= 0.05
    assert "leads" not in findings(0, 10)["verdict"].tolist()


def test_false_discoveries_are_controlled_over_a_panel():
    random = np.random.default_rng(1)
    noise = pd.DataFrame({f"n{n}": planted.with_take_offs(random, planted.cycles(random), 175) for n in range(12)})
    onsets = planted.cycles(random, 8)
    pair = pd.DataFrame(
        {"A": planted.with_take_offs(random, onsets, 260), "B": planted.with_take_offs(random, onsets + 2, 260)}
    )
    table = monitor.leadlag(pair.join(noise))
    assert table.loc[table["verdict"] == "leads", ["leader", "follower"]].to_numpy().tolist() == [["A", "B"]]
    p_values = random.random(30) ** 3
    assert leadlag.adjusted(p_values, 30) == pytest.approx(stats.false_discovery_control(p_values))


def test_one_shared_cycle_is_too_few():
    table = monitor.leadlag(
        pd.concat([from_rates([0] * 5 + [0.1] * 9), from_rates([0] * 7 + [0.1] * 7, name="B")], axis=1)
    )
    assert table[["lead", "cycles", "verdict"]].to_numpy().tolist() == [[2, 1, "too few"]]


def test_a_live_leader_names_its_follower_and_the_year():
    random, onsets = np.random.default_rng(2), np.array([8, 30, 61, 80, 109, 135])
    panel = pd.DataFrame(
        {
            "A": planted.with_take_offs(random, onsets, 141, sigma=0),
            "B": planted.with_take_offs(random, onsets[:-1] + 4, 141, sigma=0),
        }
    )
    (row,) = monitor.leadlag(panel, windows="adaptive").to_dict("records")
    assert (row["leader"], row["lead"], row["leader_live"], row["expected_from"], row["expected_to"]) == (
        "A",
        4,
        True,
        "1989",
        "1989",
    )


@pytest.mark.parametrize("count", [0, 1, 2, 3])
def test_the_planted_number_of_components_is_found(count):
    random = np.random.default_rng(count)
    tables = [
        monitor.components(planted.panel_with_components(random, count, members=8), permutations=299) for _ in range(30)
    ]
    assert np.mean([table["component"].nunique() == count for table in tables]) >= 0.9


def test_a_component_has_its_members_and_each_of_its_waves():
    random = np.random.default_rng(0)
    panel = pd.DataFrame({f"s{n}": planted.with_take_offs(random, [10, 50] if n < 8 else [], 80) for n in range(30)})
    table = monitor.components(panel)
    assert table[["component", "start", "end"]].to_numpy().tolist() == [[1, 1860, 1869], [1, 1900, 1909]]
    assert table["members"].tolist() == [[f"s{n}" for n in range(8)]] * 2


def test_sensitivity_tells_a_solid_verdict_from_a_marginal_one():
    marginal = from_rates([0.2, 0.24, 0.28, 0.33, 0.39, 0.44], name="marginal")
    coarse = pd.Series([10, 12, 15, 19, 24, 30], range(2000, 2006), name="coarse")
    table = monitor.sensitivity(pd.concat([geometric(12, name="solid"), marginal, coarse], axis=1)).set_index("series")
    assert table["passed"].all()
    assert table.loc["solid", "robustness"] == 1 > table.loc["marginal", "robustness"]
    assert table.loc["coarse", "nearest_flip"] == "rounding of the data"
    lgs = monitor.analyze(marginal)["lgs"][0]
    assert table.loc["marginal", "nearest_flip"] == f"gate above {lgs:.3f}"
    assert not monitor.analyze(marginal, gate=lgs + 0.001)["passed"][0]


def test_the_advised_gate_follows_what_additive_growth_would_pass():
    smooth, rough = (
        from_rates([0.035] * 12 + [0] * 50, name="smooth"),
        from_rates([0.08, 0.12, 0.12, 0.15, 0.14, 0.19] + [0] * 56, name="rough"),
    )
    table = monitor.sensitivity(pd.concat([smooth, rough], axis=1)).set_index("series")
    assert table.loc["smooth", "advised_gate"] == "empirical" != table.loc["rough", "advised_gate"]
    assert table.loc["rough", "additive_pass_empirical"] >= table.loc["rough", "additive_pass_strict"] > 0.05
