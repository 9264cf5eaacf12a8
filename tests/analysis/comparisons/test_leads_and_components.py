import numpy as np
import pandas as pd
import pytest
from scipy import stats

import monitor
from monitor.analysis.comparisons import lead_lag
from tests.support import planted
from tests.support.series import from_rates


def findings(lead, count):
    random = np.random.default_rng(0)
    return pd.concat([monitor.leadlag(planted.leader_and_follower(random, lead)) for _ in range(count)])


@pytest.mark.long
def test_a_two_year_lead_over_five_cycles_is_found():
    found = findings(2, 60).query("verdict == 'leads' and leader == 'A'")
    assert len(found) >= 0.8 * 60
    assert (found["lead"].median(), found["cycles"].median()) == (2, 5)


@pytest.mark.long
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
    assert lead_lag.adjusted(p_values, 30) == pytest.approx(stats.false_discovery_control(p_values))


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


@pytest.mark.long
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


@pytest.mark.parametrize("noise", [0, 0.002])
@pytest.mark.parametrize("windows", ["paper", "adaptive", "sustained"])
def test_the_cap_is_no_cycle(windows, noise):
    random = np.random.default_rng(0)
    rates = random.uniform(0.04, 0.15, 30) + random.normal(0, noise, (60, 30))
    steady = pd.DataFrame(np.exp(rates.cumsum(axis=0)), range(1960, 2020))
    waves, leads, pairs = (
        each(steady, windows=windows) for each in (monitor.components, monitor.leadlag, monitor.pairs)
    )
    assert waves.empty and "try " in waves.attrs["notes"][-1]
    assert "leads" not in leads["verdict"].tolist() and "together" not in leads["verdict"].tolist()
    assert pairs["distinct_matches"].median() == 1
    assert windows == "sustained" or "pieces of one run" in pairs.attrs["notes"][-1]
