import pandas as pd
import pytest

import monitor
from tests.support.series import from_rates, geometric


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


def test_a_marginal_episode_is_set_apart_and_a_shrinking_one_gets_no_advice():
    close = from_rates([0.2, 0.24, 0.28, 0.33, 0.39, 0.44], name="close")
    table = monitor.sensitivity(pd.concat([geometric(12), close, geometric(9, 0.8, name="down")], axis=1))
    assert table["marginal"].tolist() == [False, True, False] and table["advised_gate"].isna().tolist() == [
        False,
        False,
        True,
    ]
    assert table["margin"][1] == pytest.approx(monitor.analyze(close)["lgs"][0] / 0.7 - 1)
