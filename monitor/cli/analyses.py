"""Commands that read files, analyse them and project a series."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import click

import monitor
from monitor.analysis.rows import Row
from monitor.cli import options, terminal
from monitor.cli.output import Output, rows_of
from monitor.method.periods import FREQUENCIES
from monitor.method.wording import counted
from monitor.text import compact

Files = tuple[str, ...]
CLASS_NONE = "class measures intensification, so steady geometric growth passes the gate with class None"
NO_EPISODES = "No episodes: no series had a window that counts under this rule."


def episode_headings(columns: Collection[str]) -> str:
    gate = "path_explosive:path-explosive" if "path_explosive" in columns else "passed"
    return f"series start end status {gate} growth type class why"


def episode_order(row: Row) -> tuple[Any, ...]:
    """Booms and those that passed, then those still open, then the latest."""
    return (
        not (row["passed"] or row.get("windows") == "sustained"),
        row["status"] != "ongoing",
        [-ord(char) for char in row["end"].zfill(4)],
    )


def series_and_files(arguments: Files, given: dict[str, Any]) -> tuple[str | None, Files | None]:
    """`SERIES [FILE...]`; people also write the file first, or name the series with --series."""
    if (wanted := given.pop("series", None)) or not arguments:
        return wanted, arguments or None
    names = [each for each in arguments if each != "-" and not Path(each[:250]).is_file()]
    if not names:
        return None, arguments
    return names[0], tuple(each for each in arguments if each is not names[0]) or None


one_series = options.together(
    click.argument("arguments", metavar="SERIES [FILES]...", nargs=-1, type=click.Path(readable=False)),
    click.option("--series", metavar="NAME", help="The series, if it is not the first argument."),
)


@click.command()
@options.together(
    options.files(required=True), options.result, options.series, options.span, options.steps, options.reading
)
def read(files: Files, **given: Any) -> None:
    """Show how files are understood.

    The table has a row per series; CSV and JSON have every value, as series,period,value. FILES may be
    CSV, Excel, JSON, zip and more, or - for standard input.
    """
    from monitor.analysis import tables
    from monitor.analysis.study import Study
    from monitor.api.inputs import Options

    output, chosen = Output.taken_from(given), Options.of(options.keywords(given))
    reading = chosen.read(files)
    study = Study.of(reading.panel, monitor.Settings.of(**chosen.settings), notes=reading.notes)
    panel = study.panel
    gaps = int(((panel.last - panel.first + 1 > panel.counts) & (panel.counts > 0)).sum())
    kinds = ", ".join(name for name, number in FREQUENCIES.items() if number in reading.panel.frequency)
    terminal.note(
        f"Shape: {', '.join(reading.shapes)}; {kinds}. {len(panel):,} series, "
        f"{counted(len(panel.values), 'value')}; {gaps:,} series with gaps."
    )
    frame = tables.overview(panel) if output.for_people else tables.observations(panel)
    output.show(
        tables.with_notes(frame, study.notes), "series start end frequency values gaps latest", "No values.", most=20
    )


@click.command()
@options.analysis
def analyze(files: Files, **given: Any) -> None:
    """Find and judge every episode, in retrospect.

    Without FILES it analyses the database.
    """
    output = Output.taken_from(given)
    frame = monitor.analyze(files or None, **options.keywords(given))
    if len(frame):
        frame.attrs["notes"].append(
            f"{counted(len(frame), 'episode')} in {frame['series'].nunique():,} series; "
            f"{frame['passed'].sum():,} {'are also path-explosive' if 'windows' in frame else 'passed the gate'}"
        )
        frame.attrs["notes"] += [CLASS_NONE] * bool((frame["passed"] & (frame["class"] == "None")).any())
    output.show(frame, episode_headings(frame.columns), NO_EPISODES, episode_order)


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
    alone, reach = frame["series"].nunique() == 1 and len(frame) == given["horizon"], "chance" in frame
    footer = []
    if alone and reach:
        year, first = next(rows_of(frame))["median_year"], int(frame["period"][0])
        when = (
            "reached already"
            if year and year < first
            else f"more likely than not to be reached by {year}"
            if year
            else None
        )
        footer = [f"A capacity of {compact(given['capacity'])} is {when or 'unlikely to be reached within ten years'}."]
    headings = (
        "series period q05 median q95 chance median_year:median_year"
        if reach
        else "series period q05 q25 median q75 q95"
    )
    output.show(frame, headings, "No forecasts: each series needs five observations.", footer=footer)
