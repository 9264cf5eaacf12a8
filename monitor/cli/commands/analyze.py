"""Commands that read files and analyse them."""

from typing import TYPE_CHECKING, Any

import click

import monitor
from monitor.cli import options, terminal
from monitor.cli.listings import CLASS_NONE, NO_EPISODES, episode_headings, episode_order
from monitor.cli.options import Files
from monitor.cli.output import Output
from monitor.series.periods import FREQUENCIES
from monitor.text import counted

if TYPE_CHECKING:
    import pandas as pd

    from monitor.series.panel import Panel

# How many series `read` lists for people.
SERIES_SHOWN = 20


@click.command()
@options.together(options.files(), options.result, options.choice, options.span, options.describing)
@options.together(options.terms, options.database, options.dataset, options.as_of, options.steps, options.reading)
@click.option(
    "--explain", is_flag=True, help="Show where each table lies, and what its rows and columns are taken for."
)
def read(files: Files, explain: bool, **params: Any) -> None:
    """Show how files are understood, or else the stored values.

    The table has a row per series; CSV and JSON have every value, as series,period,value. FILES may be
    CSV, Excel, JSON, zip and more, or - for standard input.
    """
    from monitor.analysis.study import side_by_side
    from monitor.desk.inputs.options import Options
    from monitor.desk.inputs.studies import studies, study_of_reading
    from monitor.results import frames

    output = Output.taken_from(params)
    if explain:
        _explain_reading(files, output, params)
        return
    if files:
        inputs = Options.of(options.keywords(params))
        reading = inputs.read(files)
        study = study_of_reading(reading, inputs)
        frequencies = [name for name, per_year in FREQUENCIES.items() if per_year in reading.panel.frequency]
        terminal.note(f"Shape: {', '.join(reading.shapes)}; {', '.join(frequencies)}. {_size_summary(study.panel)}")
    else:
        study = side_by_side(studies(None, options.keywords(params)))
        terminal.note(f"Stored: {_size_summary(study.panel)}")
    overview = frames.overview(study.panel, study.described) if output.has_part_for_people else None
    frame = overview if overview is not None and output.for_people else frames.observations(study.panel)
    output.show(
        frames.with_notes(frame, study.notes),
        "series start end frequency values gaps latest kind",
        empty="No values.",
        most=SERIES_SHOWN,
        reworded=overview,
    )


def _explain_reading(files: Files, output: Output, params: dict[str, Any]) -> None:
    """Show the roles of the files' rows and columns. People see the file and the sheet only if there are several."""
    from monitor.desk.inputs.options import Options
    from monitor.desk.inputs.studies import explained

    if not files:
        raise click.UsageError("--explain is about files; name one")
    table = explained(Options.of(options.keywords(params)).read(files))
    varying = [column for column in ("file", "sheet") if table[column].nunique() > 1]
    output.show(table, " ".join([*varying, "where", "text", "role", "reason"]), most=None)


def _size_summary(panel: "Panel") -> str:
    """Say how many series and values a panel has, and how many of the series have gaps."""
    periods_spanned = panel.last - panel.first + 1
    has_gaps = (periods_spanned > panel.counts) & (panel.counts > 0)
    return f"{len(panel):,} series, {counted(len(panel.values), 'value')}; {int(has_gaps.sum()):,} series with gaps."


@click.command()
@options.analysis
def analyze(files: Files, **params: Any) -> None:
    """Find and judge every episode, in retrospect.

    Without FILES it analyses the database.
    """
    output = Output.taken_from(params)
    episodes = monitor.analyze(files or None, **options.keywords(params))
    if len(episodes):
        episodes.attrs["notes"] += _episode_notes(episodes)
    output.show(episodes, episode_headings(episodes.columns), empty=NO_EPISODES, order=episode_order)


def _episode_notes(episodes: "pd.DataFrame") -> list[str]:
    """Count the episodes, and explain class None if one that passed has it."""
    passed = episodes["passed"]
    has_booms = "windows" in episodes  # the column is there only under a rule that confirms booms
    verdict = "are also path-explosive" if has_booms else "passed the gate"
    series_count = episodes["series"].nunique()
    notes = [f"{counted(len(episodes), 'episode')} in {series_count:,} series; {passed.sum():,} {verdict}"]
    if (passed & (episodes["class"] == "None")).any():
        notes.append(CLASS_NONE)
    return notes
