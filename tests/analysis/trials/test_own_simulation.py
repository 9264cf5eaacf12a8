"""Simulations of a user's own regimes."""

import numpy as np
import pytest

import monitor
from monitor import PathsurgeError


def figure(frame, statistic, column="value"):
    return frame.loc[frame["statistic"] == statistic, column].tolist()


def test_a_root_gives_what_analyze_finds_in_the_same_series():
    shocks = np.random.default_rng(3).normal(0, 0.3, (2, 60, 10 + 40))[0]
    levels, level = [], np.ones(60)
    for shock in shocks.T:
        level = 1.05 * level + shock
        levels.append(level)
    episodes = monitor.analyze(np.array(levels[10:]), periods=range(1950, 1990), preset="paper", gate=0.35)
    power = episodes.loc[episodes["passed"], "series"].nunique() / 60
    found = monitor.simulate(rho=1.05, length=40, noise=0.3, burn_in=10, gate="empirical", replications=60, seed=3)
    assert 0 < power < 1
    assert figure(found, "episodes") == pytest.approx([len(episodes) / 60])
    assert figure(found, "detected") == pytest.approx([100 * power])
    assert figure(found, "detected", "standard_error") == pytest.approx([100 * np.sqrt(power * (1 - power) / 60)])


def test_a_grid_has_every_combination_and_no_point_depends_on_the_others(cli):
    rows = cli.json(
        "simulate", "--rho", "1.02,1.04", "--rho", "1.1", "--length", "30,60", "--rule", "paper,sustained", "-n", 50
    )
    power = {(row["rho"], row["length"], row["rule"]): row["value"] for row in rows if row["statistic"] == "detected"}
    assert len(power) == 12 and all(row["paper"] is None for row in rows)
    assert power[1.02, 30, "paper"] < power[1.04, 60, "paper"] <= power[1.1, 60, "paper"] == power[1.1, 60, "sustained"]
    assert figure(monitor.simulate(rho=1.04, length=30, replications=50), "detected") == [power[1.04, 30, "paper"]]


def test_the_papers_regimes_can_be_judged_by_another_gate():
    strict, loose = figure(
        monitor.simulate(gate=[0.7, 0.2], table=1, replications=100).query("regime == 'i2'"), "gate_pass"
    )
    assert strict < loose


def test_pairs_have_their_correlation_and_their_second_root():
    found = monitor.simulate(rho=1.04, correlation=[0, 1], replications=100)
    apart, same = figure(found, "mean_jaccard")
    assert apart < same == 1
    assert figure(monitor.simulate(rho=1.1, rho_b=1.04, correlation=1, replications=100), "mean_jaccard")[0] < 0.5


def test_a_function_makes_the_series_or_the_pairs():
    makers = {
        "line": lambda random, n: 1 + np.arange(n),
        "curve": lambda random, n: random.uniform(1.1, 1.2) ** np.arange(n),
    }
    found = monitor.simulate(make=makers, length=12, replications=10)
    assert dict(zip(figure(found, "detected", "regime"), figure(found, "detected"), strict=True)) == {
        "line": 0,
        "curve": 100,
    }
    twins = monitor.simulate(make=lambda random, n: [makers["curve"](random, n)] * 2, replications=10)
    assert figure(twins, "mean_jaccard") == [1]
    assert "| line |" in monitor.write_table(found, "a.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("given", "fault"),
    [
        ({"rho": "1,02"}, "write decimals with a point"),
        ({"rho": "fast"}, "--rho must be a number from 0.01 to 10, not 'fast'"),
        ({"length": 40.5}, "--length must be a whole number"),
        ({"rho": 5, "length": 2000}, "give a smaller --rho"),
        ({"length": 2000, "replications": 200_000}, "give fewer --replications"),
        ({"rho_b": 1.1}, "give the pair's --correlation too"),
        ({"rho": 1.1, "table": 2}, "has no table 2"),
        ({"rule": "best"}, "best"),
        ({"roh": 1.1}, "roh"),
        ({"make": lambda random, n: [1, 2]}, "must always return 80 finite numbers"),
        ({"make": lambda random, n: np.ones(n), "rho": 1.1}, "leave out `rho`"),
        ({"make": [1, 2]}, "must be a function"),
    ],
)
def test_what_cannot_be_simulated_is_refused(given, fault):
    with pytest.raises(PathsurgeError, match=fault):
        monitor.simulate(**{"replications": 10} | given)


def test_the_power_curves_are_the_grids_figures_and_differ_without_colour():
    grid = monitor.simulate(rho=[1.04, 1.02, 1.03], gate=["strict", "empirical"], replications=50)
    drawn = monitor.plot_power(grid)
    lines = [each.lines[0] for each in drawn.axes[0].containers]
    assert [text.get_text() for text in drawn.legends[0].get_texts()] == ["strict gate", "empirical gate"]
    assert list(lines[1].get_ydata()) == figure(grid.query("gate == 0.35").sort_values("rho"), "detected")
    assert len({(line.get_marker(), line.get_linestyle()) for line in lines}) == 2
    with pytest.raises(PathsurgeError, match="needs several values"):
        monitor.plot_power(monitor.simulate(replications=10))
