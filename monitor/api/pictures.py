"""Plots and the report."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from monitor.analysis.study import combined
from monitor.api.inputs import Data, studies
from monitor.errors import PathsurgeError
from monitor.report import files, page
from monitor.service.locations import Location, database_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot(
    data: Data | None = None,
    series: str | list[str] | None = None,
    *,
    log: bool = False,
    ax: "Axes | None" = None,
    **options: Any,
) -> "Figure":
    """One series with its evidence or, for several, a timeline of their episodes."""
    from monitor.report import plots  # the report needs no matplotlib

    study = combined(studies(data, options | {"series": series}))
    if len(study.panel) != 1:
        return plots.timeline(study, ax)
    if not len(study.panel.values):
        raise PathsurgeError(f"'{study.panel.names[0]}' has no complete year to draw; try --frequency native")
    activity = _activity(data, options | {"dataset": study.dataset})
    raised = (
        study.events()
        if activity is None
        else [event for event in activity.events if event["series"] == study.panel.names[0]]
    )
    return plots.series(study, raised, log, ax)


def write_report(
    data: Data | None = None, *, output: Location = "report.html", title: str = "Take-off report", **options: Any
) -> Path:
    """Write one self-contained HTML page, and return its path."""
    files.write(page.render(studies(data, options), _activity(data, options), title), Path(output))
    return Path(output)


def _activity(data: Data | None, options: dict[str, Any]) -> page.Activity | None:
    """What the database logged, unless the options ask about something other than what it watched."""
    asked = {name for name, value in options.items() if value not in (None, ())}
    if data is not None or asked - {"db", "config", "dataset", "series"}:
        return None
    from monitor.service import publishing

    with database_of(options).reading() as connection:
        return publishing.activity(connection, options.get("dataset"))
