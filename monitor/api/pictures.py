"""Plots and the report."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from monitor import files
from monitor.analysis.one_series.gsadf import Test, opinions
from monitor.analysis.study import combined
from monitor.analysis.trials import scorecard
from monitor.api.keywords import AnalysisKeywords, DataKeywords, spelled_out
from monitor.config import protected_files
from monitor.config.locations import Location
from monitor.desk.desk import Desk, today
from monitor.desk.inputs.options import Data
from monitor.desk.inputs.studies import logged_events, single_study, studies, vintages_of
from monitor.errors import PathsurgeError, warn
from monitor.export import formats
from monitor.report import page
from monitor.report.briefing import brief as brief_page
from monitor.report.briefing import parts
from monitor.report.story import Parts
from monitor.results.brief_choices import BriefChoices
from monitor.series.choosing import choice
from monitor.wording.measures import with_terms

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# These only choose among what the database watched. Any other option asks about something that it did not log.
_OPTIONS_THAT_KEEP_THE_LOG = {"db", "config", "dataset", "capacities", *choice.NAMES}
_PAGES_THAT_TAKE = {
    "news_since": ["bulletin"],
    "intro": ["brief", "bulletin"],
    "rows": ["brief"],
    "sort": ["report", "brief"],
}


@spelled_out
def plot(
    data: Data | None = None,
    series: str | list[str] | None = None,
    *,
    log: bool = False,
    projection: bool | None = None,
    fan: bool = True,
    panels: bool | None = None,
    last_year: bool = False,
    width: float | str | None = None,
    ax: "Axes | None" = None,
    **options: Unpack[DataKeywords],
) -> "Figure":
    """Draw one series with its evidence or, for several, a timeline of their episodes.

    One series is drawn with its episodes, warnings, confirmations, slumps, forecast and
    capacity. From a database, the events are marked as they were logged.

    Parameters
    ----------
    series : str or list of str, optional
        Draw only the series with these names, in which `*` stands for any text.
    log : bool, default False
        Draw one series on a log scale. A timeline ignores this.
    projection : bool, optional
        Draw where a confirmed series goes if its pace holds. By default it is drawn, except
        under the sustained rule.
    fan : bool, default True
        Draw the forecast.
    panels : bool, optional
        Draw `nc` and `lgs` under the series. By default they are drawn, except under the
        sustained rule.
    last_year : bool, default False
        Draw under the outcome the forecast from the year before the latest, as `scorecard` has it.
    width : float or str, optional
        The figure's width: "column" (8.5 cm), "page" (17 cm), a length such as "90mm", or a
        number of inches. A narrow figure has smaller type, and leaves its words to a caption.
    ax : matplotlib.axes.Axes, optional
        The axes to draw into, in place of a new figure. `nc` and `lgs` are then left out.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or that of `ax`.

    Raises
    ------
    PathsurgeError
        If the series has no complete year, or no positive value for a log scale; or if a name
        fits no series, the data cannot be read, or an option is not allowed.

    Examples
    --------
    >>> import monitor, pandas as pd
    >>> stays = pd.Series([100, 112, 126, 142, 160, 181, 205], range(2015, 2022), name="stays")
    >>> figure = monitor.plot(stays, log=True)
    >>> figure.axes[0].get_yscale()
    'log'
    >>> figure.savefig("stays.png")
    """
    from monitor.report.figures import one_series, timeline  # the report needs no matplotlib

    keywords = {**options, "series": series}
    study = combined(studies(data, keywords))
    if len(study.panel) != 1:
        return timeline.episodes(study, width, ax)
    name = study.panel.names[0]
    if not len(study.panel.values):
        raise PathsurgeError(f"'{name}' has no complete year to draw; try --frequency native")
    events = logged_events(Desk.of(options), study) if _is_about_the_log(data, options) else study.events()
    past = scorecard.last_years(study, vintages_of(study, keywords)) if last_year else None
    if last_year and past is None:
        warn([f"there was no forecast for '{name}' a year earlier"])
    return one_series.series(study, events, log, width, ax, Parts(projection, fan, panels, past))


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
    width: float | str | None = None,
    ax: "Axes | None" = None,
    **options: Unpack[DataKeywords],
) -> "Figure":
    """Draw one series' BSADF statistic, from the test of `gsadf`, against its 95% critical values.

    Parameters
    ----------
    series : str, optional
        The name of the series, or a part of the name that fits no other. It can be left out
        if there is only one.
    lag : int or {"aic", "bic"}, default 0
        How many earlier changes enter the regression, or the criterion that chooses that
        number for each series.
    max_lag : int, default 4
        The greatest lag that "aic" or "bic" may choose.
    log : bool, default False
        Test the logarithms of the values.
    critical : {"simulated", "wild"}, default "simulated"
        Where the critical values come from: random walks of the same length, or the wild
        bootstrap. Choose "wild" if volatility changes, or else the test rejects too often.
    min_window : int, optional
        The fewest rows in a regression; at least the lag plus 3. By default it follows from
        the length of the series.
    replications : int, default 2000
        How many series are drawn for the critical values; at least 100.
    seed : int, default 0
        The seed of those draws. The same seed gives the same result.
    width : float or str, optional
        The figure's width, as for `plot`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw into, in place of a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or that of `ax`. It is shaded where the statistic is the higher.

    Raises
    ------
    PathsurgeError
        If the series cannot be tested, as when it is too short; or if `series` does not pick
        out exactly one, the data cannot be read, or a parameter or an option is not allowed.

    Examples
    --------
    >>> import monitor, pandas as pd
    >>> prices = pd.Series([1.2**n + n % 2 for n in range(20)], range(2000, 2020), name="prices")
    >>> monitor.plot_gsadf(prices, replications=200).savefig("bsadf.png")
    """
    from monitor.report.figures import bsadf  # the report needs no matplotlib

    study = single_study(data, series, options)
    name = study.panel.names[0]
    (opinion,) = opinions(study, Test(lag, min_window, replications, seed, max_lag, log, critical))
    if not opinion.sequence:
        raise PathsurgeError(f"'{name}' is {opinion.summary['why']}")
    return bsadf.bsadf(with_terms(study.described[0].name, study.terms), opinion.sequence, width, ax)


@spelled_out
def write_report(
    data: Data | None = None,
    *,
    output: Location | None = None,
    title: str | None = None,
    brief: bool = False,
    sort: str | None = None,
    bulletin: bool = False,
    news_since: str | date | None = None,
    intro: str | None = None,
    rows: int | None = None,
    **options: Unpack[AnalysisKeywords],
) -> Path:
    """Write a report on the series, as one HTML page that needs no network.

    It opens on what needs attention, and has each series' chart, margins, events and forecast.
    From a database, it also shows the last ingest and how the sources and channels fare.

    Parameters
    ----------
    output : path, optional
        The file to write, which is replaced in one step if it exists. The default is report.html,
        unless a file of that name is there which is no earlier report.
    title : str, optional
        The page's heading.
    brief : bool, default False
        Write only one printed page: a table of what needs attention, and a few charts.
    sort : str, optional
        The order of the table, as for `Monitor.status`. A brief also takes "given", for the order
        of `series`.
    bulletin : bool, default False
        Write the bulletin of the stored data: one printed page on what has changed.
    news_since : str or date, optional
        The day since which the bulletin tells what has changed. By default it tells of each
        dataset's last release.
    intro : str, optional
        A paragraph of your own, with which a brief or a bulletin opens.
    rows : int, default 10
        The most series that a brief lists. For stored data, the config's `[brief]` gives the
        defaults of this, `title`, `intro`, `sort` and `series`.

    Returns
    -------
    pathlib.Path
        The path of the page.

    Raises
    ------
    PathsurgeError
        If `output` cannot be written, the data cannot be read, or an option is not allowed.

    Examples
    --------
    >>> import monitor, pandas as pd
    >>> stays = pd.Series([100, 112, 126, 142, 160, 181, 205], range(2015, 2022), name="stays")
    >>> page = monitor.write_report(stays, output="tourism.html", title="Tourism watch")
    >>> page.name, "Tourism watch" in page.read_text("utf-8")
    ('tourism.html', True)
    """
    _refuse_what_does_not_apply(brief, bulletin, news_since=news_since, intro=intro, rows=rows, sort=sort)
    path = files.usual_name("report.html", page.SIGNATURE) if output is None else Path(output)
    protected_files.refuse(path, {**options, "data": data})
    formats.require(path, (".html", ".htm"), "end the name in .html, and print that from a browser for a PDF")
    if bulletin and (not _is_about_the_log(data, options) or options.get("capacities") is not None):
        raise PathsurgeError(
            "a bulletin tells what has changed in the stored data, as they are watched; "
            "leave out any file, and the options that do more than choose series"
        )
    found = studies(data, options)
    if brief or bulletin:
        names = choice.texts(options.get("series"))
        desk = Desk.of(options) if data is None else None
        usual = desk.config.brief if desk else BriefChoices()
        choices = usual.changed(title=title, intro=intro, series=names, sort=sort, rows=rows)
        chosen = found if names else parts.named(found, choices.series)
        if desk and bulletin:
            from monitor.desk import publishing  # files alone need no SQLAlchemy

            html = publishing.bulletin_on_demand(desk, chosen, choices, news_since)
        else:
            html = brief_page.render(chosen, desk.config.today if desk else today(), choices)
    elif _is_about_the_log(data, options):
        from monitor.desk import publishing  # files alone need no SQLAlchemy

        html = page.render(found, publishing.logged(Desk.of(options), found), title or page.TITLE, sort)
    else:
        html = page.render(found, None, title or page.TITLE, sort)
    files.write(html, path)
    warn(fault for study in found for fault in study.faults)
    return path


def _refuse_what_does_not_apply(brief: bool, bulletin: bool, **given: object) -> None:
    """Raise an error for a choice that the page which is asked for does not have."""
    if brief and bulletin:
        raise PathsurgeError("a page is either the brief or the bulletin; ask for one of them")
    page = "bulletin" if bulletin else "brief" if brief else "report"
    for name, value in given.items():
        if value is not None and page not in _PAGES_THAT_TAKE[name]:
            others = " or the ".join(_PAGES_THAT_TAKE[name])
            raise PathsurgeError(f"--{name.replace('_', '-')} is for the {others}, and not the {page}; leave it out")


def _is_about_the_log(data: Data | None, options: Mapping[str, Any]) -> bool:
    """Say whether a call is about just what the database watched, so that what it logged applies."""
    given = {name for name, value in options.items() if _is_given(value)}
    return data is None and given <= _OPTIONS_THAT_KEEP_THE_LOG


def _is_given(value: object) -> bool:
    """Say whether an option has a value. The command line passes an empty tuple for an unused repeatable one."""
    if isinstance(value, tuple):
        return len(value) > 0
    return value is not None
