"""Commands that read files and analyse them."""

from typing import TYPE_CHECKING, Any

import click

import monitor
from monitor.cli import options, terminal
from monitor.cli.help import Command
from monitor.cli.listings import CLASS_NONE, NO_EPISODES, episode_headings, episode_order
from monitor.cli.options import Files
from monitor.cli.output import Output
from monitor.errors import PathsurgeError
from monitor.series.periods import FREQUENCIES
from monitor.text import counted

if TYPE_CHECKING:
    import pandas as pd

    from monitor.series.panel import Panel

# How many series `read` lists for people.
SERIES_SHOWN = 20
# `read --explain` shows a sheet so many columns at a time, with its cells cut to fit a screen.
COLUMNS_SHOWN = 6
LONGEST_CELL = 22
# The reading that is offered to edit where nothing could be guessed, and the options that no guess has.
NO_GUESS = "--range A1: --header-row 1 --period-column A --series-column B --value-column C:"
MORE_OPTIONS = """
Periods lie in a --period-column or a --period-row, or in two if years and months are apart. You can also give:
  --period-pattern 'CY {yy}'  how periods are written, with {yyyy} {yy} {q} {mm} {month} {ww} {dd}, and * for any text
                              {yy+1911} is a year of another era; one pattern covers years and months that are apart
  --period 2024               the period of the whole table; or --period C=B1, the cell that has the period of column C
  --range A5:M40              an end for the table, or --skip-row 17 to leave out a row
  --mark '@'                  a mark beside values, or --missing 'x' or --zero '-' for one in place of a value"""


@click.command(cls=Command)
@options.together(options.files(), options.result, options.choice, options.span, options.describing)
@options.together(options.terms, options.database, options.dataset, options.as_of, options.steps, options.reading)
@click.option(
    "--explain", is_flag=True, help="Show the cells, what they are taken for, and the options that correct that."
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
    """Show the files' cells and the roles of their rows and columns. A file that is refused is still a failure."""
    from monitor.desk.inputs import explaining
    from monitor.desk.inputs.options import Options
    from monitor.reading.advice import HOW_TO_STATE
    from monitor.reading.options import as_flags

    if not files:
        raise click.UsageError("--explain is about files; name one")
    inspections = explaining.inspected(files, Options.of(options.keywords(params)))
    table = explaining.as_table(inspections)
    on_screen = inspections if output.is_plain_text and output.path is None else []
    for found in on_screen:
        for corner in explaining.corners(found, COLUMNS_SHOWN, LONGEST_CELL):
            terminal.print_table({name: name for name in corner[0]}, corner)
            terminal.say()
    varying = [column for column in ("file", "sheet") if table[column].nunique() > 1]
    shown = table[table["role"] != explaining.STOPPED] if on_screen else table
    output.show(shown, " ".join([*varying, "where", "text", "role", "reason"]), most=None)
    for found in on_screen:
        terminal.say()
        has_several = found.reading and found.reading.explanation[0].table_count > 1
        subject = f"the first table of {found.source}" if has_several else found.source
        terminal.say(f"These options state how {subject} is read. Edit them, and give them to any command:")
        terminal.say(f"  {as_flags(found.options) if found.parts else NO_GUESS}")
        for line in found.outcome or ["They are only an example, as no periods were found."]:
            terminal.say(line)
    for line in MORE_OPTIONS.splitlines() if on_screen else ():
        terminal.say(line)
    if refusals := [f"{found.source}: {found.refusal}" for found in inspections if found.refusal]:
        remedy = "; to read it, start from the options above" if on_screen else ""
        raise PathsurgeError("; ".join(refusals).replace(f"; {HOW_TO_STATE}", remedy))


def _size_summary(panel: "Panel") -> str:
    """Say how many series and values a panel has, and how many of the series have gaps."""
    periods_spanned = panel.last - panel.first + 1
    has_gaps = (periods_spanned > panel.counts) & (panel.counts > 0)
    return f"{len(panel):,} series, {counted(len(panel.values), 'value')}; {int(has_gaps.sum()):,} series with gaps."


@click.command(cls=Command)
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
