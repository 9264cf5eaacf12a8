"""Analyses of each series alone. Each takes a frame, a path or `db=`, with the options of its command as keywords."""

from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import pandas as pd

from monitor.analysis import episode_table
from monitor.analysis.one_series import explanation, forecasts, projection
from monitor.analysis.one_series import gsadf as gsadf_test
from monitor.analysis.one_series.explanation import Explanation
from monitor.analysis.study import Study, combined, one_series
from monitor.api.inputs import Data, studies
from monitor.api.keywords import AnalysisKeywords, DataKeywords, spelled_out
from monitor.results import frames


@spelled_out
def read(data: Data | None = None, **options: Unpack[AnalysisKeywords]) -> pd.DataFrame:
    """How the data were understood: `series, period, value`. Every table's notes are in `.attrs["notes"]`.

    >>> read(pd.Series([3, 4], [2020, 2021], name="ports")).values.tolist()
    [['ports', 2020, 3.0], ['ports', 2021, 4.0]]
    """
    study = combined(studies(data, options))
    return frames.with_notes(frames.observations(study.panel), study.notes)


@spelled_out
def analyze(data: Data | None = None, **options: Unpack[AnalysisKeywords]) -> pd.DataFrame:
    """Every episode, with its statistics and verdict.

    >>> doubling = pd.Series([2.0**n for n in range(8)], index=range(2000, 2008))
    >>> analyze(doubling)[["start", "end", "status", "passed"]].values.tolist()
    [[2000, 2007, 'ongoing', True]]
    """
    return episode_table.analysis(studies(data, options))


def _single(data: Data | None, series: str | None, options: Mapping[str, Any]) -> Study:
    return one_series(studies(data, {**options, "series": series}), series)


@spelled_out
def explain(data: Data | None = None, series: str | None = None, **options: Unpack[DataKeywords]) -> Explanation:
    """Why one series stands as it does.

    >>> explain(pd.Series([2.0**n for n in range(8)], range(2000, 2008))).status["state"]
    'confirmed'
    """
    return explanation.explain(_single(data, series, options))


@spelled_out
def project(
    data: Data | None = None,
    series: str | None = None,
    *,
    horizon: int = 5,
    level: float = 0.9,
    capacity: float | None = None,
    **options: Unpack[DataKeywords],
) -> pd.DataFrame:
    """A confirmed series' path if its regime goes on; empty, with a note, for any other.

    >>> project(pd.Series([2.0**n for n in range(8)], range(2000, 2008)), horizon=2)["value"].round().tolist()
    [256.0, 512.0]
    """
    return projection.project(
        _single(data, series, options), int(horizon) if horizon == int(horizon) else 0, level, capacity
    )


@spelled_out
def forecast(
    data: Data | None = None,
    series: str | Sequence[str] | None = None,
    *,
    horizon: int = 5,
    capacity: float | None = None,
    **options: Unpack[DataKeywords],
) -> pd.DataFrame:
    """Quantiles of each series' level for the years ahead and, with a `capacity`, the chance of having reached it.

    >>> stays = pd.Series([100, 112, 126, 142, 160], range(2015, 2020))
    >>> forecast(stays, horizon=2, capacity=200)["period"].tolist()
    [2020, 2021]
    """
    return forecasts.table(studies(data, {**options, "series": series}), horizon, capacity)


@spelled_out
def gsadf(
    data: Data | None = None,
    *,
    show: str = "summary",
    lag: int | str = 0,
    max_lag: int = 4,
    log: bool = False,
    critical: str = "simulated",
    min_window: int | None = None,
    replications: int = 2000,
    seed: int = 0,
    **options: Unpack[AnalysisKeywords],
) -> pd.DataFrame:
    """The test of Phillips, Shi and Yu: its `summary`, its dated `episodes`, or the BSADF `sequence`.

    `lag` may be "aic" or "bic", and `critical` "wild", for the wild bootstrap.

    >>> stays = pd.Series([1.2**n + n % 2 for n in range(20)], range(2000, 2020))
    >>> gsadf(stays, replications=200)["explosive"].tolist()
    [True]
    """
    test = gsadf_test.Test(lag, min_window, replications, seed, max_lag, log, critical)
    return gsadf_test.gsadf(combined(studies(data, options)), show, test)
