"""Commands that let people see a series."""

from pathlib import Path
from typing import Any

import click

import monitor
from monitor.cli import options, terminal
from monitor.cli.help import Command
from monitor.cli.options import Files, one_series, series_and_files
from monitor.cli.output import Output, refuse_protected
from monitor.export.plain import json_text
from monitor.files import usual_name
from monitor.results.rows import Table

PATH_COLUMNS = ("period", "value", "state", "reason", "nc", "lgs", "probability", "events")

_capacity = options.capacity("Show this level as the series' capacity.")


@click.command(cls=Command)
@click.option("--statistics", is_flag=True, help="Give the paper's statistics under the sustained rule too.")
@options.together(one_series, _capacity, options.capacities, options.result, options.data)
def explain(arguments: Files, statistics: bool, **params: Any) -> None:
    """Say why one series stands as it does.

    JSON has the whole explanation; the other formats have its year-by-year path.
    """
    from monitor.cli.narration import narrate

    output = Output.taken_from(params)
    series, files = series_and_files(arguments, params)
    explanation = monitor.explain(files, series, **_keywords(params))
    if output.format not in ("table", "json"):
        path = Table(PATH_COLUMNS, explanation.path, explanation.notes)
        output.show(path, "period value state probability:chance events", "No values.", footer=explanation.paragraphs)
        return
    with output.stream() as stream:
        if output.for_people:
            narrate(explanation, stream, statistics)
        else:
            print(json_text(explanation.as_dict(), indent=2), file=stream)
    terminal.show_notes(explanation.notes)


@click.command(cls=Command)
@options.optional_series
@click.option("--output", "-o", type=options.FILE, help="A .png, .svg or .pdf file.  [default: plot.png]")
@click.option("--log", is_flag=True, help="Use a log scale.")
@click.option(
    "--projection/--no-projection", default=None, help="Draw where it goes if its pace holds.  [default: not for booms]"
)
@click.option("--fan/--no-fan", default=None, help="Draw the forecast.  [default: fan]")
@click.option("--last-year", is_flag=True, help="Draw last year's forecast under the outcome.")
@click.option("--panels/--no-panels", default=None, help="Draw curvature and steadiness.  [default: not for booms]")
@options.together(options.width, _capacity, options.capacities, options.series, options.data)
def plot(arguments: Files, output: str | None, **params: Any) -> None:
    """Draw one series, or a timeline of many."""
    from monitor.report.figures import saving

    path = Path(output) if output else usual_name("plot.png", saving.SIGNATURE)
    refuse_protected(path)
    series, files = series_and_files(arguments, params)
    figure = monitor.plot(files, series, **_keywords(params))
    notes = saving.save(figure, path)
    terminal.show_notes(notes)
    terminal.say(f"Wrote {path}")


@click.command(cls=Command)
@click.option("--output", "-o", type=options.FILE, help="The file to write.  [default: report.html]")
@click.option("--title", help="The page's heading.")
@click.option("--brief", is_flag=True, help="Write only one printed page, on what needs attention.")
@click.option("--bulletin", is_flag=True, help="Write only one printed page, on what has changed in the stored data.")
@click.option(
    "--news-since", metavar="DATE", help="The day that the bulletin looks back to.  [default: the last release]"
)
@click.option("--intro", metavar="TEXT", help="A paragraph of your own, for the brief or the bulletin.")
@click.option("--rows", type=int, metavar="N", help="The most series that the brief lists.  [default: 10]")
@options.together(options.files(), options.sort, options.capacities, options.series, options.data)
def report(files: Files, **params: Any) -> None:
    """Write one HTML page to read or forward."""
    path = monitor.write_report(files or None, **options.keywords(params))
    terminal.say(f"Wrote {path}")


def _keywords(params: dict[str, Any]) -> dict[str, Any]:
    """Return the options as keywords, among which one `--capacity` is `capacities`."""
    keywords = options.keywords(params)
    if "capacity" in keywords:
        keywords["capacities"] = keywords.pop("capacity")
    return keywords
