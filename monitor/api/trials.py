"""Analyses that put the method itself to the test."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from monitor import files
from monitor.analysis.study import combined
from monitor.analysis.trials import backtesting, calibration, planted_takeoffs, robustness
from monitor.analysis.trials.simulation import grids, paper_tables
from monitor.analysis.trials.simulation.regimes import Maker
from monitor.api.keywords import AnalysisKeywords, SettingKeywords, spelled_out
from monitor.config import protected_files
from monitor.config.locations import Location
from monitor.config.thresholds import to_text
from monitor.desk.inputs import simulating
from monitor.desk.inputs.options import Data, Options
from monitor.desk.inputs.studies import studies
from monitor.errors import PathsurgeError, did_you_mean
from monitor.export import formats
from monitor.method.findings import Statistics
from monitor.method.fitted.thresholds import threshold_fit
from monitor.method.settings import Settings
from monitor.reading.formats import small_table
from monitor.results import frames
from monitor.series.periods import FREQUENCIES

# Daily data always become years, so they need no thresholds of their own.
CALIBRATED_FREQUENCIES = [name for name in FREQUENCIES if name != "daily"]
# Below these limits a simulation shows nothing, and above them it takes too much time and memory.
_FEWEST_REPLICATIONS = 10
_MOST_REPLICATIONS = 200_000
_SHORTEST_LENGTH, _LONGEST_LENGTH = simulating.RANGES["length"]

Numbers = float | Sequence[float]


@spelled_out
def sensitivity(data: Data | None = None, *, seed: int = 0, **options: Unpack[AnalysisKeywords]) -> pd.DataFrame:
    """Measure how robust each episode's verdict and class are, and advise on the gate.

    Each episode is judged again under nearby thresholds, other window rules, and noise the
    size of the data's last digit.

    Parameters
    ----------
    seed : int, default 0
        The seed of the noise. The same seed gives the same result.

    Returns
    -------
    DataFrame
        A row for each episode. `robustness` is the share of changes that leave its verdict
        standing, and `nearest_flip` is the smallest that does not; `class_robustness` and
        `nearest_class_flip` say the same of its class. `margin` is the share by which the
        gate's weakest condition holds or fails. `advised_gate` is the loosest gate that
        additive growth with the episode's noise would seldom pass.

    Raises
    ------
    PathsurgeError
        If the data cannot be read, or an option is unknown or has a value that is not allowed.

    Examples
    --------
    >>> import monitor, pandas as pd
    >>> steady = pd.Series([1.2**n for n in range(10)], range(2000, 2010), name="steady")
    >>> monitor.sensitivity(steady)[["series", "passed", "robustness", "marginal"]]
       series  passed  robustness  marginal
    0  steady    True         1.0     False
    """
    return robustness.sensitivity(combined(studies(data, options)), seed)


@spelled_out
def backtest(
    data: Data | None = None,
    *,
    simulated: bool = False,
    replications: int = 1000,
    seed: int = 0,
    **options: Unpack[AnalysisKeywords],
) -> pd.DataFrame:
    """Replay the series with no look-ahead, and measure how warnings and forecasts would have fared.

    Parameters
    ----------
    simulated : bool, default False
        Use no data, and compare the window rules and GSADF on simulated series, with and
        without a planted take-off.
    replications : int, default 1000
        How many series of each kind are simulated, from 10 to 200,000. Only for `simulated`.
    seed : int, default 0
        The seed of that simulation. The same seed gives the same result.

    Returns
    -------
    DataFrame
        A row for each `measure` that docs/analyses.md lists, such as "precision", with its
        `value`, the value `expected` from the chances that were given, and the `count` of
        cases behind it. If `simulated`, a row for each kind of series instead, with the
        percent that each rule calls, and the median year of a take-off in which it does.

    Raises
    ------
    PathsurgeError
        If `simulated` comes with `data` or with `replications` out of range, the data cannot
        be read, or an option is not allowed.

    Examples
    --------
    >>> import monitor, pandas as pd
    >>> steady = pd.Series([1.2**n for n in range(12)], range(2000, 2012))
    >>> measures = monitor.backtest(steady).set_index("measure")
    >>> measures.loc[["precision", "recall"], "value"].to_dict()
    {'precision': 1.0, 'recall': 1.0}
    """
    if not simulated:
        return backtesting.backtest(combined(studies(data, options)))
    if data is not None:
        raise PathsurgeError("--simulated makes its own series; leave out the files")
    settings = Settings.of(**Options.of(options).settings)
    _check_replications(replications)
    return planted_takeoffs.benchmark(settings, replications, seed)


@spelled_out
def simulate(
    *,
    replications: int = 500,
    seed: int = 0,
    rho: Numbers | None = None,
    length: Numbers | None = None,
    noise: Numbers | None = None,
    correlation: Numbers | None = None,
    rho_b: Numbers | None = None,
    burn_in: int | None = None,
    make: Maker | Mapping[str, Maker] | None = None,
    table: int | None = None,
    **options: Unpack[SettingKeywords],
) -> pd.DataFrame:
    """Redo the simulations of the paper's Tables 1 and 2, or simulate regimes of your own.

    Each series follows `y[t] = rho * y[t-1] + noise` from a level of 1. `rho`, `length`, `noise`,
    `correlation`, `rho_b`, `rule` and `gate` each take one value or a list, and every
    combination is simulated. The settings start from the preset "paper".

    Parameters
    ----------
    replications : int, default 500
        How many series, or pairs of series, are drawn for each regime, from 10 to 200,000.
    seed : int, default 0
        The seed of those draws. The same seed gives the same result.
    rho : float or list of float, optional
        The root. Without it, the regimes are the paper's.
    length : int or list of int, default 80
        How many periods of each series are judged, from 8 to 2,000.
    noise : float or list of float, default 0.10
        The standard deviation of the shocks.
    correlation : float or list of float, optional
        Draw pairs, whose shocks have this correlation. Their root is `rho`, or else 1.10.
    rho_b : float or list of float, optional
        The root of a pair's second series, if it is another.
    burn_in : int, default 50
        How many periods are discarded at the start.
    make : function or dict of functions, optional
        A function that takes a numpy Generator and a length, and returns one series, or two
        for a pair. A dict gives several, each under its name.
    table : {1, 2}, optional
        Keep only the single series, as in Table 1, or only the pairs, as in Table 2.

    Returns
    -------
    DataFrame
        A row for each `regime` and `statistic` of each `table`, with our `value`, its
        `standard_error`, the figure of the `paper`, and whether that is `reproduced` within
        three standard errors. Shares are in percent. A simulation of your own has no figures
        of the paper's, but a column for each condition, and the statistic "detected", which
        is its power.

    Raises
    ------
    PathsurgeError
        If a parameter is out of its range, or `make` does not return series of that length.

    Examples
    --------
    >>> import monitor
    >>> tables = monitor.simulate(replications=20)
    >>> tables.loc[0, ["regime", "statistic"]].tolist()
    ['strong', 'episodes']
    >>> grid = monitor.simulate(rho=[1.0, 1.1], length=40, replications=20)
    >>> grid.query("statistic == 'detected'")[["rho", "value"]].values.tolist()
    [[1.0, 0.0], [1.1, 100.0]]
    """
    _check_replications(replications)
    drawing = {
        "rho": rho,
        "rho_b": rho_b,
        "correlation": correlation,
        "length": length,
        "noise": noise,
        "burn_in": burn_in,
    }
    if all(value is None for value in [make, *drawing.values(), *options.values()]):
        frame = paper_tables.simulate(replications, seed)
    else:
        frame = grids.simulate(simulating.grid_of(replications, make, drawing, options), seed)
    if table is None:
        return frame
    if table not in frame["table"].tolist():
        raise PathsurgeError(f"this simulation has no table {table}; single series are in 1, and pairs in 2")
    return frame[frame["table"] == table].reset_index(drop=True)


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
    """Make the score's thresholds, from simulated episodes or from those that you label.

    Thresholds change scores and classes, and never the gate or the alerts.

    Parameters
    ----------
    data : table, dict, array, path or list of paths, optional
        The series to which `labels` refer, in any form that `read` takes. With `labels` and
        no `data`, the database is read.
    labels : DataFrame or path, optional
        Three or more episodes that you hold to be real, in the columns `series`, `start` and
        `end`. A row whose `explosive` or `passed` is false is left out. Without `labels`,
        the episodes come from simulated, mildly explosive series.
    length : int, default 64
        The number of steps in each simulated series, from 8 to 2,000.
    step : {"annual", "half-yearly", "quarterly", "monthly"}, default "annual"
        The frequency of the simulated series.
    percentile : float, default 75
        The percentile of each statistic, over the episodes, that becomes its threshold.
    replications : int, default 20000
        How many series are simulated, from 10 to 200,000.
    seed : int, default 0
        The seed of the simulation. The same seed gives the same result.
    output : path, optional
        A JSON file to which the thresholds are also written.
    **options : keywords
        The choice of data, and how to read and judge them. They apply only with `labels`.

    Returns
    -------
    DataFrame
        The `threshold` of each `statistic` that the score counts. Pass this table, or the
        `output` file, to an analysis as `thresholds=`.

    Raises
    ------
    PathsurgeError
        If a parameter is out of its range, data come without `labels`, the labels are too few
        or do not fit the data, the data cannot be read, or `output` cannot be written.

    Examples
    --------
    >>> import monitor
    >>> thresholds = monitor.calibrate(length=40, replications=200)
    >>> thresholds["statistic"].tolist()
    ['alpha2', 'cp', 'mg', 'beta1', 'gp', 'gr', 'nct', 'll', 'lgt']
    >>> values = [100, 112, 126, 142, 160, 181, 205]
    >>> len(monitor.analyze(values, periods=range(2015, 2022), thresholds=thresholds))
    1
    """
    if step not in CALIBRATED_FREQUENCIES:
        raise PathsurgeError(f"there is no step '{step}'; {did_you_mean(step, CALIBRATED_FREQUENCIES)}")
    if not _SHORTEST_LENGTH <= length <= _LONGEST_LENGTH or not 0 <= percentile <= 100:
        raise PathsurgeError(
            f"the length must be from {_SHORTEST_LENGTH} to {_LONGEST_LENGTH:,} steps, and the percentile from 0 to 100"
        )
    has_data = data is not None or options.get("db")
    if labels is None and has_data:
        raise PathsurgeError(
            "to calibrate on your data, give --labels with the series, start and end of its true episodes"
        )

    if output is not None:
        formats.require(Path(output), (".json",), "end the name in .json")
        protected_files.refuse(Path(output), {**options, "data": data, "labels": labels})

    episodes: Statistics
    origin: dict[str, Any]  # how the episodes came about, for the file's record
    if labels is None:
        _check_replications(replications)
        episodes = threshold_fit.mild_episodes(length, FREQUENCIES[step], replications, seed)
        origin = {"length": length, "step": step, "replications": replications, "seed": seed}
    else:
        if not isinstance(labels, pd.DataFrame):
            labels = small_table.read(Path(labels), "series, start and end")
        episodes = calibration.labelled_episodes(combined(studies(data, options)), labels)
        origin = {"labelled": True}

    thresholds = threshold_fit.percentiles(episodes, percentile)
    if output is not None:
        files.write(to_text(thresholds, **origin, percentile=percentile, episodes=len(episodes)), Path(output))
    frame = pd.DataFrame({"statistic": list(thresholds), "threshold": list(thresholds.values())})
    return frames.with_notes(frame, [f"percentile {percentile:g} of {len(episodes):,} episodes"])


def _check_replications(replications: int) -> None:
    if not _FEWEST_REPLICATIONS <= replications <= _MOST_REPLICATIONS:
        raise PathsurgeError(
            f"replications must be from {_FEWEST_REPLICATIONS} to {_MOST_REPLICATIONS:,}, not {replications:,}"
        )
