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


@click.command()
@options.optional_series
@click.option("--horizon", type=click.IntRange(1, 10), default=5, show_default=True, help="Years ahead.")
@click.option("--capacity", type=float, help="Give the chance of having reached this level by each year.")
@options.together(options.result, options.series, options.data)
def forecast(arguments: Files, **params: Any) -> None:
    """Say how far each series will go, in any state."""
    output = Output.taken_from(params)
    series, files = series_and_files(arguments, params)
    frame = monitor.forecast(files, series, **options.keywords(params))
    headings = "series period q05 q25 median q75 q95"
    footer = []
    has_capacity = "chance" in frame
    if has_capacity:
        headings = "series period q05 median q95 chance median_year:median_year"
        is_one_series = frame["series"].nunique() == 1 and len(frame) == params["horizon"]
        if is_one_series:
            first_year = next(rows_of(frame))
            footer.append(_when_reached(first_year))
    output.show(
        frame,
        headings,
        empty="No forecasts: each series needs five observations, and must lie below any ceiling.",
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
