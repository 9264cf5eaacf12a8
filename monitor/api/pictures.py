"""Plots and the report."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from monitor import files
from monitor.analysis.one_series.gsadf import Test, opinions
from monitor.analysis.study import combined, one_series
from monitor.api.inputs import Data, studies
from monitor.api.keywords import AnalysisKeywords, DataKeywords, spelled_out
from monitor.config.locations import Location, database_of
from monitor.errors import PathsurgeError
from monitor.report import page
from monitor.results.activity import Activity

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@spelled_out
def plot(
    data: Data | None = None,
    series: str | list[str] | None = None,
    *,
    log: bool = False,
    ax: "Axes | None" = None,
    **options: Unpack[DataKeywords],
) -> "Figure":
    """One series with its evidence or, for several, a timeline of their episodes.

    >>> plot(pd.Series([2.0**n for n in range(8)], range(2000, 2008)), log=True).savefig("doubling.png")
    """
    from monitor.report import plots  # the report needs no matplotlib

    study = combined(studies(data, {**options, "series": series}))
    if len(study.panel) != 1:
        return plots.timeline(study, ax)
    if not len(study.panel.values):
        raise PathsurgeError(f"'{study.panel.names[0]}' has no complete year to draw; try --frequency native")
    activity = _activity(data, {**options, "dataset": study.dataset})
    raised = (
        study.events()
        if activity is None
        else [event for event in activity.events if event["series"] == study.panel.names[0]]
    )
    return plots.series(study, raised, log, ax)


@spelled_out
def plot_gsadf(
    data: Data | None = None,
    series: str | None = None,
    *,
    lag: int | str = 0,
    max_lag: int = 4,
    log: bool = False,
    critical: str = "simulated",
    min_window: int | None = None,
    replications: int = 2000,
    seed: int = 0,
    ax: "Axes | None" = None,
    **options: Unpack[DataKeywords],
) -> "Figure":
    """One series' BSADF statistic against its critical values.

    >>> plot_gsadf(pd.Series([1.2**n + n % 2 for n in range(20)], range(2000, 2020))).savefig("bsadf.png")
    """
    from monitor.report import plots

    study = one_series(studies(data, {**options, "series": series}), series)
    (opinion,) = opinions(study, Test(lag, min_window, replications, seed, max_lag, log, critical))
    if not opinion.sequence:
        raise PathsurgeError(f"'{study.panel.names[0]}' is {opinion.summary['why']}")
    return plots.bsadf(study.panel.names[0], opinion.sequence, ax)


@spelled_out
def write_report(
    data: Data | None = None,
    *,
    output: Location = "report.html",
    title: str = "Take-off report",
    **options: Unpack[AnalysisKeywords],
) -> Path:
    """Write one self-contained HTML page, and return its path.

    >>> write_report(pd.Series([2.0**n for n in range(8)], range(2000, 2008)), output="page.html").name
    'page.html'
    """
    files.write(page.render(studies(data, options), _activity(data, options), title), Path(output))
    return Path(output)


def _activity(data: Data | None, options: Mapping[str, Any]) -> Activity | None:
    """What the database logged, unless the options ask about something other than what it watched."""
    asked = {
        name for name, value in options.items() if value is not None and not (isinstance(value, tuple) and not value)
    }
    if data is not None or asked - {"db", "config", "dataset", "series"}:
        return None
    from monitor.queries import activity

    with database_of(options).reading() as connection:
        return activity.activity(connection, options.get("dataset"))
