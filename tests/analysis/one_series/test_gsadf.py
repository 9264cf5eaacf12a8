import numpy as np
import pandas as pd
import pytest
from scipy import signal

import monitor
from tests.support.series import from_rates, geometric

WALK = pd.Series(np.random.default_rng(3).normal(size=40).cumsum(), range(1980, 2020))


def adf(y, lag):
    change = np.diff(y)
    x = np.column_stack(
        [y[lag:-1], np.ones(len(change) - lag), *(change[lag - back : -back] for back in range(1, lag + 1))]
    )
    fit, (squares,), *_ = np.linalg.lstsq(x, change[lag:])
    return fit[0] / np.sqrt(squares / (len(x) - x.shape[1]) * np.linalg.inv(x.T @ x)[0, 0])


def sequence(series, **options):
    return monitor.gsadf(series, show="sequence", replications=100, **options)["bsadf"].tolist()


@pytest.mark.parametrize("lag", [0, 1, 3])
def test_bsadf_equals_regressions_run_one_by_one(lag):
    y, needed = WALK.to_numpy(), 11 + lag + 1
    expected = [max(adf(y[start:stop], lag) for start in range(stop - needed + 1)) for stop in range(needed, 41)]
    assert sequence(WALK, lag=lag) == pytest.approx(expected)
    assert sequence(WALK + 1e9, lag=lag) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("lag", [0, 1])
def test_degenerate_series_have_stated_results(lag):
    line = pd.Series(np.arange(1, 31) / 10, range(2000, 2030), name="line")
    panel = pd.concat(
        [
            geometric(30, name="geometric"),
            geometric(30, 1, name="constant"),
            line,
            WALK.drop(1990).rename("gap"),
            geometric(5, name="short"),
        ],
        axis=1,
    )
    table = monitor.gsadf(panel, lag=lag, replications=100).set_index("series")
    assert table.loc["geometric", ["gsadf", "explosive"]].tolist() == [np.inf, True]
    assert table.loc[["constant", "line"], "why"].str.startswith("undefined").all()
    assert (
        table.loc["gap", ["start", "observations"]].tolist() == [1991, 29]
        and "longest unbroken" in table.loc["gap", "why"]
    )
    assert table.loc["short", "why"].startswith("too short to test: has 5")


def test_episodes_are_dated_and_an_ongoing_one_says_so():
    noise = np.random.default_rng(0).normal(0, 0.01, 50)
    *_, episode = monitor.gsadf(from_rates(noise + np.repeat([0, 0.08], [40, 10]), 1970), show="episodes").to_dict(
        "records"
    )
    assert 2011 <= episode["start"] <= 2013 and (episode["end"], episode["status"]) == (2020, "ongoing")


def test_published_statistics_and_critical_values(reference):
    folder = reference / "data" / "gsadf"
    options = {"frequency": "native", "lag": 1, "replications": 100}
    published = pd.read_csv(folder / "iho_2021q1_bsadf_published.csv", index_col=0)
    assert sequence(folder / "iho_2021q1_rhpi.csv", frequency="native", lag=1) == pytest.approx(
        published.to_numpy().T.ravel(), abs=1e-3
    )
    summary = monitor.gsadf(folder / "iho_2021q1_rhpi.csv", **options).set_index("series")["gsadf"]
    assert summary.to_dict() == pytest.approx(
        pd.read_csv(folder / "iho_2021q1_gsadf_published.csv", index_col=0)["gsadf"].to_dict(), abs=1e-3
    )
    critical, ours = (pd.read_csv(folder / "exuber_radf_crit.csv", index_col="n").loc[40], monitor.gsadf(WALK).iloc[0])
    assert (ours["window"], ours["critical_90"], ours["critical_95"]) == pytest.approx(
        critical[["minw", "gsadf_90", "gsadf_95"]].tolist(), abs=0.15
    )


@pytest.mark.parametrize(
    "levels", [[5.0] * 20 + [5.1] * 20, [0.0] * 20 + [1, 2] + [2.0] * 9, np.repeat([1, 2, 4, 8, 16], 5)]
)
@pytest.mark.parametrize("critical", ["simulated", "wild"])
def test_steps_are_never_explosive(levels, critical):
    assert monitor.gsadf(pd.Series(levels), critical=critical, replications=100)["explosive"].tolist() == [False]


def test_a_collapse_says_so_and_a_short_series_keeps_the_column_boolean():
    fallen = (100 + WALK * 0.1).mask(WALK.index > 2016, [0] * 37 + [90, 60, 5]).rename("fallen")
    both = pd.concat([fallen, geometric(4)], axis=1)
    table = monitor.gsadf(both, replications=200)
    assert (table["direction"][0], table["explosive"].dtype) == ("down", "boolean") and "as a fall" in table["why"][0]
    assert monitor.gsadf(both, show="episodes", replications=200)["direction"].tolist()[-1] == "down"


def test_a_burst_too_brief_to_date_says_so():
    burst = (100 + WALK * 0.1).mask(WALK.index.isin([2000, 2001]), [0] * 20 + [102, 112] + [0] * 18)
    assert "too brief to be dated" in monitor.gsadf(burst, replications=200)["why"][0]


def test_sadf_logs_and_the_choice_of_lag():
    y = WALK.to_numpy()
    assert monitor.gsadf(WALK, replications=100)["sadf"][0] == pytest.approx(
        max(adf(y[:stop], 0) for stop in range(12, 41))
    )
    assert sequence(np.exp(WALK), log=True) == pytest.approx(sequence(WALK))
    noise = np.random.default_rng(0).normal(size=150)
    walks = pd.DataFrame({"plain": noise.cumsum(), "lagged": signal.lfilter([1], [1, 0, -0.7], noise).cumsum()})
    assert monitor.gsadf(walks, lag="bic", replications=100)["lag"].tolist() == [0, 2]


def test_the_wild_bootstrap_allows_for_volatility_that_triples():
    steps = np.random.default_rng(0).normal(size=(60, 300)) * np.repeat([1, 3], 30)[:, None]
    walks = pd.DataFrame(steps.cumsum(axis=0))
    plain, wild = (
        monitor.gsadf(walks, critical=way, replications=199)["explosive"].mean() for way in ("simulated", "wild")
    )
    assert wild <= 0.08 and plain > 0.2
