"""Commands that read files, analyse them and project a series."""

from typing import Any

import click

import monitor
from monitor.cli import options, terminal
from monitor.cli.listings import CLASS_NONE, NO_EPISODES, episode_headings, episode_order
from monitor.cli.options import Files
from monitor.cli.output import Output
from monitor.series.periods import FREQUENCIES
from monitor.text import counted


@click.command()
@options.together(
    options.files(required=True), options.result, options.series, options.span, options.steps, options.reading
)
def read(files: Files, **given: Any) -> None:
    """Show how files are understood.

    The table has a row per series; CSV and JSON have every value, as series,period,value. FILES may be
    CSV, Excel, JSON, zip and more, or - for standard input.
    """
    from monitor.analysis.study import Study
    from monitor.api.inputs import Options
    from monitor.results import frames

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
    frame = frames.overview(panel) if output.for_people else frames.observations(panel)
    output.show(
        frames.with_notes(frame, study.notes), "series start end frequency values gaps latest", "No values.", most=20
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
