"""Analyses that put the method itself to the test."""

from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from monitor import files
from monitor.analysis.study import combined
from monitor.analysis.trials import backtesting as replaying
from monitor.analysis.trials import calibration, paper_tables, planted_takeoffs
from monitor.analysis.trials import robustness as varying
from monitor.api.inputs import Data, Options, studies
from monitor.api.keywords import AnalysisKeywords, spelled_out
from monitor.config.locations import Location
from monitor.config.thresholds import to_text
from monitor.errors import PathsurgeError, did_you_mean
from monitor.method.fitted.thresholds import threshold_fit
from monitor.method.settings import Settings
from monitor.reading.formats import small_table
from monitor.results import frames
from monitor.series.periods import FREQUENCIES

CALIBRATED_FREQUENCIES = [name for name in FREQUENCIES if name != "daily"]


@spelled_out
def sensitivity(data: Data | None = None, *, seed: int = 0, **options: Unpack[AnalysisKeywords]) -> pd.DataFrame:
    """How robust each episode's verdict and class are, and which gate suits it.

    >>> sensitivity(pd.Series([1.2**n for n in range(10)], range(2000, 2010)))["robustness"].tolist()
    [1.0]
    """
    return varying.sensitivity(combined(studies(data, options)), seed)


@spelled_out
def backtest(
    data: Data | None = None,
    *,
    simulated: bool = False,
    replications: int = 1000,
    seed: int = 0,
    **options: Unpack[AnalysisKeywords],
) -> pd.DataFrame:
    """How the warnings would have fared on a panel or, if `simulated`, on planted take-offs.

    >>> measures = backtest(pd.Series([1.2**n for n in range(12)], range(2000, 2012))).set_index("measure")
    >>> float(measures.loc["precision", "value"])
    1.0
    """
    if not simulated:
        return replaying.backtest(combined(studies(data, options)))
    if data is not None:
        raise PathsurgeError("--simulated makes its own series; leave out the files")
    return planted_takeoffs.benchmark(Settings.of(**Options.of(options).settings), _enough(replications), seed)


def simulate(*, replications: int = 500, seed: int = 0) -> pd.DataFrame:
    """The paper's Tables 1 and 2, beside its own figures.

    >>> simulate(replications=20).loc[0, ["regime", "statistic"]].tolist()
    ['strong', 'episodes']
    """
    return paper_tables.simulate(_enough(replications), seed)


@spelled_out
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
    **options: Unpack[AnalysisKeywords],
) -> pd.DataFrame:
    """Score thresholds, simulated or from `labels`. Pass the result, or its `output` file, as `thresholds=`.

    >>> calibrate(length=40, replications=200)["statistic"].tolist()[:3]
    ['alpha2', 'cp', 'mg']
    """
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
        files.write(to_text(thresholds, **origin, percentile=percentile, episodes=len(episodes)), Path(output))
    frame = pd.DataFrame({"statistic": list(thresholds), "threshold": list(thresholds.values())})
    return frames.with_notes(frame, [f"percentile {percentile:g} of {len(episodes):,} episodes"])


def _enough(replications: int) -> int:
    if not 10 <= replications <= 200_000:
        raise PathsurgeError(f"replications must be from 10 to 200,000, not {replications:,}")
    return replications
