"""Commands that let people see a series."""

import json
from pathlib import Path
from typing import Any

import click

import monitor
from monitor.cli import options, terminal
from monitor.cli.options import Files, one_series, series_and_files
from monitor.cli.output import Output
from monitor.results.rows import Table

PATH_COLUMNS = ("period", "value", "state", "reason", "nc", "lgs", "probability", "events")


@click.command()
@options.together(one_series, options.result, options.data)
def explain(arguments: Files, **params: Any) -> None:
    """Say why one series stands as it does.

    JSON has the whole explanation; CSV has its year-by-year path.
    """
    from monitor.cli.narration import narrate

    output = Output.taken_from(params)
    series, files = series_and_files(arguments, params)
    explanation = monitor.explain(files, series, **options.keywords(params))
    if output.format == "csv":
        output.show(Table(PATH_COLUMNS, explanation.path), empty="No values.")
        return
    with output.stream() as stream:
        if output.for_people:
            narrate(explanation, stream)
        else:
            print(json.dumps(explanation.as_dict(), ensure_ascii=False, indent=2), file=stream)
    terminal.show_notes(explanation.notes)


@click.command()
@options.optional_series
@click.option(
    "--output", "-o", type=options.FILE, default="plot.png", show_default=True, help="A .png, .svg or .pdf file."
)
@click.option("--log", is_flag=True, help="Use a log scale.")
@options.together(options.series, options.data)
def plot(arguments: Files, output: str, **params: Any) -> None:
    """Draw one series, or a timeline of many."""
    from monitor.report import plots

    series, files = series_and_files(arguments, params)
    figure = monitor.plot(files, series, **options.keywords(params))
    notes = plots.save(figure, Path(output))
    terminal.show_notes(notes)
    terminal.say(f"Wrote {output}")


@click.command()
@click.option("--output", "-o", type=options.FILE, default="report.html", show_default=True, help="The file to write.")
@click.option("--title", default="Take-off report", show_default=True, help="The page's heading.")
@options.together(options.files(), options.series, options.data)
def report(files: Files, **params: Any) -> None:
    """Write one HTML page to read or forward."""
    path = monitor.write_report(files or None, **options.keywords(params))
    terminal.say(f"Wrote {path}")
