"""Commands that put the method itself to the test."""

from pathlib import Path
from typing import Any

import click

import monitor
from monitor.cli import options, terminal
from monitor.cli.listings import NO_EPISODES
from monitor.cli.options import Files
from monitor.cli.output import Output, rows_of
from monitor.method.rules import RULES
from monitor.results.rows import Row
from monitor.series.periods import FREQUENCIES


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
        "series start end passed robustness:robust marginal nearest_flip:flips_with advised_gate:gate",
        NO_EPISODES,
        lambda row: (not row["passed"], row["robustness"]),
    )


@click.command()
@click.option("--simulated", is_flag=True, help="Run the benchmark of planted take-offs instead.")
@options.together(options.replications(1000), options.seed, options.analysis)
def backtest(files: Files, **given: Any) -> None:
    """Measure how warnings and rules would have fared."""
    output = Output.taken_from(given)
    frame = monitor.backtest(files or None, **options.keywords(given))
    if given["simulated"]:
        output.show(frame, "row paper:paper_% adaptive:adaptive_% sustained:sustained_% gsadf:gsadf_%", "")
        return
    if not output.for_people:
        output.show(frame, "", "")
        return
    rules: dict[str, Row] = {}
    warnings = []
    for row in rows_of(frame):
        rule, _, measure = row["measure"].partition("_")
        if rule in (*RULES, "spreadsheet"):
            rules.setdefault(rule, {"rule": rule})[measure] = row["value"]
        else:
            warnings.append(row)
    *notes, advice = frame.attrs["notes"]
    with output.stream() as stream:
        terminal.table({name: name for name in frame.columns}, warnings, stream)
        print(file=stream)
        terminal.table({name: name.replace("_", " ") for name in rules["paper"]}, list(rules.values()), stream)
        terminal.console(stream).print(f"{advice[0].upper()}{advice[1:]}.")
    for note in notes:
        terminal.note(f"Note: {note}")


@click.command()
@click.option(
    "--show",
    type=click.Choice(["summary", "episodes", "sequence"]),
    default="summary",
    show_default=True,
    help="Which table to give.",
)
@click.option(
    "--lag", metavar="N|aic|bic", default="0", show_default=True, help="Lagged differences in the regression."
)
@click.option(
    "--max-lag", type=click.IntRange(0, 24), default=4, show_default=True, help="The most that aic or bic tries."
)
@click.option("--log", is_flag=True, help="Test the logarithms.")
@click.option(
    "--critical",
    type=click.Choice(["simulated", "wild"]),
    default="simulated",
    show_default=True,
    help="'wild' allows for changing volatility.",
)
@click.option("--plot", "picture", type=options.FILE, help="Also draw one series' BSADF, as .png, .svg or .pdf.")
@click.option(
    "--min-window", type=int, help="Regression rows in the smallest window.  [default: (0.01 + 1.8/sqrt(T)) T]"
)
@options.together(options.replications(2000), options.seed, options.analysis)
def gsadf(files: Files, **given: Any) -> None:
    """Get a second opinion from the GSADF test."""
    output = Output.taken_from(given)
    if picture := given.pop("picture"):
        from monitor.report import plots

        chosen = {name: value for name, value in options.keywords(given).items() if name != "show"}
        for note in [*plots.save(monitor.plot_gsadf(files or None, **chosen), Path(picture)), f"Wrote {picture}"]:
            terminal.note(note)
    headings = {
        "summary": "series gsadf critical_95:5%_critical episodes why",
        "episodes": "series start end status direction peak",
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
