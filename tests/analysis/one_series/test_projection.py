import numpy as np
import pytest
from scipy import stats

import monitor
from monitor.analysis.one_series import projection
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
