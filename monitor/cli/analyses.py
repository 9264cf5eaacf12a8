"""Commands that ask a question of files or of the database, and answer with a table."""

from collections import Counter
from pathlib import Path
from typing import Any

import click

import monitor
from monitor.analysis.rows import Row
from monitor.cli import options, terminal
from monitor.cli.output import Output
from monitor.method.periods import FREQUENCIES
from monitor.method.wording import counted

Files = tuple[str, ...]
EPISODE_HEADINGS = "series start end status passed growth type class why"
CLASS_NONE = "class measures intensification, so steady geometric growth passes the gate with class None"
NO_EPISODES = "No episodes: no series had a run of accelerations that grew or fell by the minimum."


def episode_order(row: Row) -> tuple[Any, ...]:
    """Those that passed, then those still open, then the latest."""
    return not row["passed"], row["status"] != "ongoing", [-ord(char) for char in row["end"].zfill(4)]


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
        f"Shape: {', '.join(reading.shapes)}; {kinds}. {len(panel):,} series, {counted(len(panel.values), 'value')}; {gaps:,} series with gaps."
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
            f"{counted(len(frame), 'episode')} in {frame['series'].nunique():,} series; {frame['passed'].sum():,} passed the gate"
        )
        frame.attrs["notes"] += [CLASS_NONE] * bool((frame["passed"] & (frame["class"] == "None")).any())
    output.show(frame, EPISODE_HEADINGS, NO_EPISODES, episode_order)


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
@options.analysis
def pairs(files: Files, **given: Any) -> None:
    """Find series that take off together."""
    output = Output.taken_from(given)
    frame = monitor.pairs(files or None, **options.keywords(given))
    counts = Counter(frame["verdict"])
    frame.attrs["notes"].append(
        f"{counts['co-explosive']:,} co-explosive and {counts['borderline']:,} borderline, of {counted(len(frame), 'pair')} compared"
    )
    output.show(
        frame,
        "series_a:series series_b:with verdict jaccard:J spearman matched_a:episodes",
        "No pairs: no two series have passing episodes that overlap.",
    )


@click.command()
@click.option("--max-lead", type=int, default=5, show_default=True, help="The longest lead to look for, in years.")
@click.option(
    "--false-discoveries", type=float, default=0.05, show_default=True, help="The share of findings that may be false."
)
@options.together(options.seed, options.analysis)
def leadlag(files: Files, **given: Any) -> None:
    """Test whether some series take off before others."""
    output = Output.taken_from(given)
    frame = monitor.leadlag(files or None, **options.keywords(given))
    output.show(
        frame,
        "leader follower lead cycles p_value:p q_value:q verdict",
        "Too few: no two series share a cycle.",
        most=25,
    )


@click.command()
@click.option("--significance", type=float, default=0.03, show_default=True, help="The largest p-value that counts.")
@click.option("--permutations", type=click.IntRange(1), default=999, show_default=True, help="Draws from the null.")
@options.together(options.seed, options.analysis)
def components(files: Files, **given: Any) -> None:
    """Count a panel's common explosive components."""
    output = Output.taken_from(given)
    frame = monitor.components(files or None, **options.keywords(given))
    output.show(
        frame, "component start end size p_value:p members", "No components: take-offs coincide no more than by chance."
    )


@click.command()
@options.together(options.replications(500), options.seed, options.result)
def simulate(**given: Any) -> None:
    """Redo the paper's Tables 1 and 2."""
    output = Output.taken_from(given)
    output.show(
        monitor.simulate(**given), "regime statistic value:ours standard_error:error paper reproduced", "", most=None
    )


@click.command()
@click.option("--length", type=int, default=64, show_default=True, help="Steps in each simulated series.")
@click.option(
    "--step",
    type=click.Choice(list(FREQUENCIES)[:-1]),
    default="annual",
    show_default=True,
    help="The frequency of those steps.",
)
@click.option(
    "--labels", type=options.FILE, help="A CSV of series,start,end: calibrate on these episodes of your data."
)
@click.option("--percentile", type=float, default=75, show_default=True, help="Of each statistic over the episodes.")
@click.option("--output", "-o", "saved", type=options.FILE, help="Save them to this file, for --thresholds.")
@options.together(
    options.files(), options.replications(20_000), options.seed, options.result_format, options.series, options.data
)
def calibrate(files: Files, saved: str | None, **given: Any) -> None:
    """Make score thresholds, by simulation or from your labels."""
    output = Output.taken_from(given)
    frame = monitor.calibrate(files or None, output=saved, **options.keywords(given))
    frame.attrs["notes"] += [f"wrote {saved}; use it with --thresholds, or as `thresholds` in the config"] * bool(saved)
    output.show(frame, "statistic threshold", "")


@click.command()
@options.together(options.seed, options.analysis)
def sensitivity(files: Files, **given: Any) -> None:
    """See how robust each verdict is, and which gate to use."""
    output = Output.taken_from(given)
    frame = monitor.sensitivity(files or None, **options.keywords(given))
    output.show(
        frame,
        "series start end passed robustness:robust nearest_flip:flips_with advised_gate:gate",
        NO_EPISODES,
        lambda row: (not row["passed"], row["robustness"]),
    )


@click.command()
@click.option("--simulated", is_flag=True, help="Run the benchmark of planted take-offs instead.")
@options.together(options.replications(1000), options.seed, options.analysis)
def backtest(files: Files, **given: Any) -> None:
    """Measure how the warnings would have fared."""
    output = Output.taken_from(given)
    headings = (
        "row paper:paper_% adaptive:adaptive_% gsadf:gsadf_% adaptive_years:years_(adaptive)"
        if given["simulated"]
        else "measure value expected count"
    )
    output.show(monitor.backtest(files or None, **options.keywords(given)), headings, "")


@click.command()
@click.option(
    "--show",
    type=click.Choice(["summary", "episodes", "sequence"]),
    default="summary",
    show_default=True,
    help="Which table to give.",
)
@click.option(
    "--lag", type=click.IntRange(0, 24), default=0, show_default=True, help="Lagged differences in the regression."
)
@click.option(
    "--min-window", type=int, help="Regression rows in the smallest window.  [default: (0.01 + 1.8/sqrt(T)) T]"
)
@options.together(options.replications(2000), options.seed, options.analysis)
def gsadf(files: Files, **given: Any) -> None:
    """Get a second opinion from the GSADF test."""
    output = Output.taken_from(given)
    headings = {
        "summary": "series gsadf critical_95:5%_critical episodes why",
        "episodes": "series start end status peak",
        "sequence": "series period bsadf critical_95:5%_critical",
    }
    order = (
        None
        if given["show"] == "sequence"
        else lambda row: (not (row.get("ongoing") or row.get("status") == "ongoing"), not row.get("explosive"))
    )
    output.show(
        monitor.gsadf(files or None, **options.keywords(given)),
        headings[given["show"]],
        "No explosive episodes by this test.",
        order,
    )
