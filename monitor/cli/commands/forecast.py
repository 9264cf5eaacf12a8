"""Commands that look ahead."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import click

import monitor
from monitor.cli import options
from monitor.cli.help import Command
from monitor.cli.options import Files, one_series, series_and_files
from monitor.cli.output import Output
from monitor.results.figures import as_deserved, share
from monitor.results.plain_rows import rows_of
from monitor.results.rows import Row, Table
from monitor.results.telling import Telling

if TYPE_CHECKING:
    import pandas as pd

LEVELS = ("q05", "q25", "median", "q75", "q95")
# A table for people shows the forecasts of about so many series, and says under it when each is full.
MOST_TOLD = 10


@click.command(cls=Command)
@one_series
@click.option("--horizon", type=int, default=5, show_default=True, help="Years ahead.")
@click.option("--level", type=float, default=0.9, show_default=True, help="Coverage of the interval.")
@options.capacity("Say when this level is reached.")
@options.together(options.result, options.data)
def project(arguments: Files, **params: Any) -> None:
    """Extend a confirmed series, if its regime goes on."""
    output = Output.taken_from(params)
    series, files = series_and_files(arguments, params)
    frame = monitor.project(files, series, **options.keywords(params))
    if not len(frame):
        why_not = frame.attrs["notes"].pop()
        output.show(frame, empty=why_not)
        return
    # The caveat belongs with the figures, so for people it goes to the same stream.
    footer = frame.attrs.pop("notes") if output.for_people else ()
    output.show(frame, "period value low high", most=None, footer=footer)


@click.command(cls=Command)
@options.optional_series
@click.option("--horizon", type=click.IntRange(1, 10), default=5, show_default=True, help="Years ahead.")
@options.capacity("Give the chance of having reached this level by each year.")
@options.together(options.capacities, options.result, options.series, options.data)
def forecast(arguments: Files, **params: Any) -> None:
    """Say how far each series will go, in any state."""
    output = Output.taken_from(params)
    series, files = series_and_files(arguments, params)
    frame = monitor.forecast(files, series, **options.keywords(params))
    headings = "series period median q05:low_(5%) q25:25% q75:75% q95:high_(95%)"
    footer = []
    if "chance" in frame:
        headings = "series period median q05:low_(5%) q95:high_(95%) capacity chance"
        first_years = frame.dropna(subset="capacity").drop_duplicates(
            ["series", *frame.columns.intersection(["dataset"])]
        )
        names = frame.attrs.get("names", {}) if len(frame) > params["horizon"] else None
        changing = frame.attrs.get("changing_capacities", {})
        footer = [_when_reached(row, names, changing) for row in rows_of(first_years.head(MOST_TOLD))]
    if frame["unit"].notna().any():
        headings += " unit"
    output.show(
        _in_deserved_digits(frame) if output.for_people else frame,
        headings,
        empty="No forecasts: each series needs five observations, and must lie below any ceiling.",
        footer=footer,
    )


@click.command(cls=Command)
@options.optional_series
@click.option("--horizon", type=click.IntRange(1, 10), default=5, show_default=True, help="Years ahead.")
@click.option("--origins", type=click.IntRange(1), default=10, show_default=True, help="Start from so many years.")
@options.together(options.result, options.series, options.data)
def scorecard(arguments: Files, **params: Any) -> None:
    """Set each past forecast beside what came."""
    output = Output.taken_from(params)
    series, files = series_and_files(arguments, params)
    frame = monitor.scorecard(files, series, **options.keywords(params))
    summary = frame.attrs["summary"]
    headings = "series origin period median q05:low q95:high outcome inside"
    if frame["basis"].nunique() > 1:
        headings += " basis"
    if frame["unit"].notna().any():
        headings += " unit"
    if output.for_people:
        # The table may be cut short, and the latest outcomes are those that are asked about.
        frame = frame.sort_values(["period", "origin"], ascending=False, kind="stable")
    else:
        frame.attrs["notes"] += summary
    output.show(
        _in_deserved_digits(frame) if output.for_people else frame,
        headings,
        empty="Nothing to score: a series needs five years for a forecast, and a later one for its outcome.",
        footer=summary,
    )


def _in_deserved_digits(frame: "pd.DataFrame") -> Table:
    """Round each year's levels to the digits that its range deserves."""
    rows = list(rows_of(frame))
    for row in rows:
        row.update({name: as_deserved(row[name], row["q05"], row["q95"]) for name in LEVELS if name in row})
    return Table(tuple(frame.columns), rows, frame.attrs["notes"], names=frame.attrs.get("names", {}))


def _when_reached(first_year: Row, names: Mapping[str, str] | None, changing: Mapping[str, str]) -> str:
    """Say how full a series is and when it reaches its capacity, from the first row of its forecast.

    With `names`, which has those for people, the sentence begins with its name. `changing` has in words the
    capacities that are going to change.
    """
    if first_year["chance"] == 1:
        when = "reached already"
    elif first_year["median_year"]:
        when = f"more likely than not to be reached by {first_year['median_year']}"
    else:
        when = "unlikely to be reached within ten years"
    series = first_year["series"]
    capacity = changing.get(series) or Telling.under(first_year["unit"]).amount(first_year["capacity"])
    sentence = f"A capacity of {capacity} is {when}."
    if first_year["chance"] != 1:
        sentence += f" It is {share(first_year['share_of_capacity'])} full."
    return sentence if names is None else f"{names.get(series, series)}: {sentence}"
