"""Commands that look ahead."""

from typing import Any

import click

import monitor
from monitor.cli import options
from monitor.cli.options import Files, one_series, series_and_files
from monitor.cli.output import Output, rows_of
from monitor.results.rows import Row
from monitor.text import compact


@click.command()
@one_series
@click.option("--horizon", type=int, default=5, show_default=True, help="Years ahead.")
@click.option("--level", type=float, default=0.9, show_default=True, help="Coverage of the interval.")
@click.option("--capacity", type=float, help="Say when this level is reached.")
@options.together(options.result, options.data)
def project(arguments: Files, **given: Any) -> None:
    """Extend a confirmed series, if its regime goes on."""
    output, (series, files) = Output.taken_from(given), series_and_files(arguments, given)
    frame = monitor.project(files, series, **options.keywords(given))
    # The caveat belongs with the figures, so for people it goes to the same stream.
    notes = frame.attrs["notes"]
    if not len(frame):
        output.show(frame, "", notes.pop())
    else:
        output.show(
            frame, "period value low high", "", most=None, footer=frame.attrs.pop("notes") if output.for_people else ()
        )


@click.command()
@click.argument("arguments", metavar="[SERIES] [FILES]...", nargs=-1, type=click.Path(readable=False))
@click.option("--horizon", type=click.IntRange(1, 10), default=5, show_default=True, help="Years ahead.")
@click.option("--capacity", type=float, help="Give the chance of having reached this level by each year.")
@options.together(options.result, options.series, options.data)
def forecast(arguments: Files, **given: Any) -> None:
    """Say how far each series will go, in any state."""
    output, (series, files) = Output.taken_from(given), series_and_files(arguments, given)
    frame = monitor.forecast(files, series, **options.keywords(given))
    reach = "chance" in frame
    alone = frame["series"].nunique() == 1 and len(frame) == given["horizon"]
    footer = [_when_reached(next(rows_of(frame)))] if alone and reach else []
    headings = (
        "series period q05 median q95 chance median_year:median_year"
        if reach
        else "series period q05 q25 median q75 q95"
    )
    output.show(
        frame,
        headings,
        "No forecasts: each series needs five observations, and must lie below any ceiling.",
        footer=footer,
    )


def _when_reached(first_year: Row) -> str:
    """Say when one series reaches its capacity, from the first row of its forecast."""
    if first_year["chance"] == 1:
        when = "reached already"
    elif first_year["median_year"]:
        when = f"more likely than not to be reached by {first_year['median_year']}"
    else:
        when = "unlikely to be reached within ten years"
    return f"A capacity of {compact(first_year['capacity'])} is {when}."
