"""The analyses. Each takes a frame, a path or `db=`, with the options of its command as keywords."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from monitor.analysis import backtest as replaying
from monitor.analysis import (
    calibration,
    coexplosion,
    explanation,
    forecasts,
    projection,
    simulation,
    tables,
    takeoff_benchmark,
)
from monitor.analysis import components as waves
from monitor.analysis import gsadf as second_opinion
from monitor.analysis import leadlag as leads
from monitor.analysis import sensitivity as varying
from monitor.analysis.explanation import Explanation
from monitor.analysis.study import Study, combined, one_series
from monitor.api.inputs import Data, Options, studies
from monitor.errors import PathsurgeError, did_you_mean
from monitor.method import threshold_fit
from monitor.method.periods import FREQUENCIES
from monitor.method.settings import Settings
from monitor.report import files
from monitor.service.locations import Location
from monitor.sources import small_table

CALIBRATED_FREQUENCIES = [name for name in FREQUENCIES if name != "daily"]


def read(data: Data | None = None, **options: Any) -> pd.DataFrame:
    """How the data were understood: `series, period, value`. Every table's notes are in `.attrs["notes"]`."""
    study = combined(studies(data, options))
    return tables.with_notes(tables.observations(study.panel), study.notes)


def analyze(data: Data | None = None, **options: Any) -> pd.DataFrame:
    """Every episode, with its statistics and verdict.

    >>> doubling = pd.Series([2.0**n for n in range(8)], index=range(2000, 2008))
    >>> analyze(doubling)[["start", "end", "status", "passed"]].values.tolist()
    [[2000, 2007, 'ongoing', True]]
    """
    return tables.analysis(studies(data, options))


def _single(data: Data | None, series: str | None, options: dict[str, Any]) -> Study:
    return one_series(studies(data, options | {"series": series}), series)


def explain(data: Data | None = None, series: str | None = None, **options: Any) -> Explanation:
    """Why one series stands as it does."""
    return explanation.explain(_single(data, series, options))


def project(
    data: Data | None = None,
    series: str | None = None,
    *,
    horizon: int = 5,
    level: float = 0.9,
    capacity: float | None = None,
    **options: Any,
) -> pd.DataFrame:
    """A confirmed series' path if its regime goes on; empty, with a note, for any other."""
    return projection.project(_single(data, series, options), horizon, level, capacity)


def forecast(
    data: Data | None = None,
    series: str | Sequence[str] | None = None,
    *,
    horizon: int = 5,
    capacity: float | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Quantiles of each series' level for the years ahead and, with a `capacity`, the chance of having reached it."""
    return forecasts.table(studies(data, options | {"series": series}), horizon, capacity)


def pairs(data: Data | None = None, **options: Any) -> pd.DataFrame:
    """Co-explosion, for each pair of series whose passing episodes overlap."""
    return coexplosion.pairs(combined(studies(data, options)))


def leadlag(
    data: Data | None = None, *, max_lead: int = 5, false_discoveries: float = 0.05, seed: int = 0, **options: Any
) -> pd.DataFrame:
    """Which series enter their episodes before which."""
    return leads.leadlag(combined(studies(data, options)), max_lead, false_discoveries, seed)


def components(
    data: Data | None = None, *, significance: float = 0.03, permutations: int = 999, seed: int = 0, **options: Any
) -> pd.DataFrame:
    """The panel's common explosive components, with a row for each of their waves."""
    return waves.components(combined(studies(data, options)), significance, permutations, seed)


def sensitivity(data: Data | None = None, *, seed: int = 0, **options: Any) -> pd.DataFrame:
    """How robust each episode's verdict and class are, and which gate suits it."""
    return varying.sensitivity(combined(studies(data, options)), seed)


def gsadf(
    data: Data | None = None,
    *,
    show: str = "summary",
    lag: int = 0,
    min_window: int | None = None,
    replications: int = 2000,
    seed: int = 0,
    **options: Any,
) -> pd.DataFrame:
    """The test of Phillips, Shi and Yu: its `summary`, its dated `episodes`, or the BSADF `sequence`."""
    return second_opinion.gsadf(
        combined(studies(data, options)), show, lag=lag, window=min_window, replications=replications, seed=seed
    )


def backtest(
    data: Data | None = None, *, simulated: bool = False, replications: int = 1000, seed: int = 0, **options: Any
) -> pd.DataFrame:
    """How the warnings would have fared on a panel or, if `simulated`, on planted take-offs."""
    if not simulated:
        return replaying.backtest(combined(studies(data, options)))
    if data is not None:
        raise PathsurgeError("--simulated makes its own series; leave out the files")
    return takeoff_benchmark.benchmark(Settings.of(**Options.of(options).settings), _enough(replications), seed)


def simulate(*, replications: int = 500, seed: int = 0) -> pd.DataFrame:
    """The paper's Tables 1 and 2, beside its own figures."""
    return simulation.simulate(_enough(replications), seed)


def calibrate(
    data: Data | None = None,
    *,
    labels: pd.DataFrame | Location | None = None,
    length: int = 64,
    step: str = "annual",
    percentile: float = threshold_fit.PERCENTILE,
    replications: int = threshold_fit.REPLICATIONS,
    seed: int = 0,
    output: Location | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Score thresholds, simulated or from `labels`. Pass the result, or its `output` file, as `thresholds=`."""
    if step not in CALIBRATED_FREQUENCIES:
        raise PathsurgeError(f"there is no step '{step}'; {did_you_mean(step, CALIBRATED_FREQUENCIES)}")
    if not 8 <= length <= 2000 or not 0 <= percentile <= 100:
        raise PathsurgeError("the length must be from 8 to 2,000 steps, and the percentile from 0 to 100")
    origin: dict[str, Any]
    if labels is not None:
        if not isinstance(labels, pd.DataFrame):
            labels = small_table.read(Path(labels), "series, start and end")
        episodes, origin = calibration.labelled_episodes(combined(studies(data, options)), labels), {"labelled": True}
    elif data is not None or options.get("db"):
        raise PathsurgeError(
            "to calibrate on your data, give --labels with the series, start and end of its true episodes"
        )
    else:
        episodes = threshold_fit.mild_episodes(length, FREQUENCIES[step], _enough(replications), seed)
        origin = {"length": length, "step": step, "replications": replications, "seed": seed}
    thresholds = threshold_fit.percentiles(episodes, percentile)
    if output is not None:
        files.write(
            calibration.to_text(thresholds, **origin, percentile=percentile, episodes=len(episodes["nc"])), Path(output)
        )
    frame = pd.DataFrame({"statistic": list(thresholds), "threshold": list(thresholds.values())})
    return tables.with_notes(frame, [f"percentile {percentile:g} of {len(episodes['nc']):,} episodes"])


def _enough(replications: int) -> int:
    if not 10 <= replications <= 200_000:
        raise PathsurgeError(f"replications must be from 10 to 200,000, not {replications:,}")
    return replications
