"""Tables and a figure for an article."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from monitor import files
from monitor.config import protected_files
from monitor.config.locations import Location
from monitor.errors import PathsurgeError, warn
from monitor.export import formats
from monitor.export.typeset import results
from monitor.export.typeset.articles import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_NEEDED_COLUMNS = {
    "analyze": {"series", "start", "end", "status", "passed", "nc", "ncp", "lgs", "ll", "score", "class"},
    "pairs": {
        *("series_a", "series_b", "verdict", "episodes_a", "episodes_b", "matched", "matched_a", "matched_b"),
        *("jaccard", "spearman", "kendall", "concordance"),
    },
    "simulate": {"regime", "statistic", "value", "paper", "standard_error", "reproduced", "table"},
}


def write_table(result: pd.DataFrame | Mapping[str, pd.DataFrame], output: Location) -> Path:
    """Write a result of `analyze`, `pairs` or `simulate` as LaTeX or Markdown, in the paper's layout.

    Parameters
    ----------
    result : DataFrame or dict of DataFrames
        The result, of which you may have kept only some rows. A dict gives several results
        of one analysis, each as a group of rows under its key.
    output : path
        The file to write, whose name ends in .tex or .md.

    Returns
    -------
    pathlib.Path
        The path of the file.

    Raises
    ------
    PathsurgeError
        If the result is of another analysis or lacks columns, or `output` cannot be written.

    Examples
    --------
    >>> import monitor, pandas as pd
    >>> stays = pd.Series([100, 112, 126, 142, 160, 181, 205], range(2015, 2022), name="stays")
    >>> groups = {"Strict": monitor.analyze(stays), "Loose": monitor.analyze(stays, gate=0.35)}
    >>> "B: Loose (empirical gate" in monitor.write_table(groups, "episodes.md").read_text("utf-8")
    True
    """
    path = Path(output)
    language = formats.implied(path)
    if language not in results.WRITERS:
        raise PathsurgeError(f"{path}: the name must end in .tex or .md")
    protected_files.refuse(path, {})
    titled = list(result.items()) if isinstance(result, Mapping) else [(None, result)]
    analyses = {_analysis_of(frame) for _, frame in titled}
    if len(analyses) != 1:
        raise PathsurgeError("a table is of one analysis; write the results of each into a file of their own")
    written = results.for_an_article([Result.of(frame, title and str(title)) for title, frame in titled], language)
    files.write(written.text, path)
    warn(written.notes)
    return path


def _analysis_of(frame: object) -> str:
    """Name the analysis that returned a frame, or raise an error if it has no layout."""
    analysis = frame.attrs.get("made_with", {}).get("analysis") if isinstance(frame, pd.DataFrame) else None
    if not isinstance(frame, pd.DataFrame) or analysis not in _NEEDED_COLUMNS:
        raise PathsurgeError("this is no result of `analyze`, `pairs` or `simulate`; give several results as a dict")
    if lacking := sorted(_NEEDED_COLUMNS[analysis] - set(frame.columns)):
        raise PathsurgeError(f"the result lacks the column '{lacking[0]}'; choose among its rows, and keep its columns")
    return str(analysis)


def plot_power(grid: pd.DataFrame, *, width: float | str | None = None, ax: "Axes | None" = None) -> "Figure":
    """Draw the power curves of a simulation, with bars of two standard errors.

    The power is the share of series that are detected, or of pairs that are co-explosive. It is
    drawn against the condition that has the most values, with a curve for each of the others.

    Parameters
    ----------
    grid : DataFrame
        A result of `simulate`, in which a number such as `rho` was given several values.
    width : float or str, optional
        The figure's width, as for `plot`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw into, in place of a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or that of `ax`.

    Raises
    ------
    PathsurgeError
        If no number of the simulation has several values.

    Examples
    --------
    >>> import monitor
    >>> grid = monitor.simulate(rho=[1.0, 1.02, 1.04], gate=[0.35, 0.7], replications=50)
    >>> monitor.plot_power(grid, width="8.5cm").savefig("power.pdf")
    """
    from monitor.report.figures import power  # tables need no matplotlib

    return power.curves(grid, width, ax)
