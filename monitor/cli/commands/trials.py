"""Commands that put the method itself to the test."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import monitor
from monitor.cli import options, terminal
from monitor.cli.help import Command
from monitor.cli.listings import NO_EPISODES
from monitor.cli.options import Files
from monitor.cli.output import Output, refuse_protected
from monitor.method.rules import RULES
from monitor.results.plain_rows import rows_of
from monitor.results.rows import Row
from monitor.series.periods import DAILY, FREQUENCIES
from monitor.text import as_sentence
from monitor.wording import backtests

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

CALIBRATION_STEPS = [name for name, per_year in FREQUENCIES.items() if per_year != DAILY]
# The headings of each table that `gsadf --show` can give.
GSADF_HEADINGS = {
    "summary": "series gsadf critical_95:5%_critical episodes why",
    "episodes": "series start end status direction peak",
    "sequence": "series period bsadf critical_95:5%_critical",
}


def _several(name: str, metavar: str, what: str) -> options.Decorator:
    return click.option(name, metavar=f"{metavar},…", multiple=True, help=what)


@click.command(cls=Command)
@_several("--rho", "ROOT", "The root of your own regime.  [default: the paper's regimes]")
@_several("--length", "N", "The periods of each series.  [default: 80]")
@_several("--noise", "SD", "The standard deviation of the shocks.  [default: 0.10]")
@_several("--correlation", "R", "Draw pairs, whose shocks have this correlation.")
@_several("--rho-b", "ROOT", "The root of a pair's second series.  [default: the first's]")
@_several("--rule", "RULE", f"{', '.join(RULES)}.  [default: paper]")
@_several("--gate", "GATE", "strict, empirical or a number.  [default: strict]")
@click.option("--burn-in", type=int, metavar="N", help="The periods discarded at the start.  [default: 50]")
@click.option("--table", type=click.IntRange(1, 2), metavar="1|2", help="Only the single series, or only the pairs.")
@click.option("--plot", "picture", type=options.FILE, help="Also draw the power curves, as .png, .svg or .pdf.")
@options.together(options.width, options.replications(500), options.seed, options.result, options.other_settings)
def simulate(picture: str | None, width: str | None, **params: Any) -> None:
    """Redo the paper's Tables 1 and 2, or simulate your own regimes.

    Several values of an option give a grid, with every combination.
    """
    output = Output.taken_from(params)
    if picture:
        refuse_protected(Path(picture))
    frame = monitor.simulate(**options.keywords(params))
    if picture:
        _save(monitor.plot_power(frame, width=width), picture)
    if "rule" not in frame:
        output.show(frame, "regime statistic value:ours standard_error:error paper reproduced", most=None)
        return
    varying = [name for name in ("length", "noise", "rule", "gate") if frame[name].nunique() > 1]
    power = frame[frame["statistic"].isin(["detected", "classified"])]
    footer = ["This is the power, in percent. --format csv has every statistic."]
    headings = " ".join(["regime", *varying, "statistic", "value:%", "standard_error:error"])
    output.show(frame, headings, most=None, footer=footer, reworded=power)


def _save(figure: "Figure", picture: str) -> None:
    from monitor.report.figures import saving

    for note in saving.save(figure, Path(picture)):
        terminal.note(note)
    terminal.note(f"Wrote {picture}")


@click.command(cls=Command)
@click.option("--length", type=int, default=64, show_default=True, help="Steps in each simulated series.")
@click.option(
    "--step",
    type=click.Choice(CALIBRATION_STEPS),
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
def calibrate(files: Files, saved: str | None, **params: Any) -> None:
    """Make score thresholds, by simulation or from your labels."""
    output = Output.taken_from(params)
    frame = monitor.calibrate(files or None, output=saved, **options.keywords(params))
    if saved:
        frame.attrs["notes"].append(f"wrote {saved}; use it with --thresholds, or as `thresholds` in the config")
    output.show(frame, "statistic threshold")


@click.command(cls=Command)
@options.together(options.seed, options.analysis)
def sensitivity(files: Files, **params: Any) -> None:
    """See how robust each verdict is, and which gate to use."""
    output = Output.taken_from(params)
    frame = monitor.sensitivity(files or None, **options.keywords(params))
    output.show(
        frame,
        "series start end passed robustness:robust marginal nearest_flip:flips_with advised_gate:gate",
        empty=NO_EPISODES,
        order=lambda episode: (not episode["passed"], episode["robustness"]),
    )


@click.command(cls=Command)
@click.option("--simulated", is_flag=True, help="Run the benchmark of planted take-offs instead.")
@options.together(options.replications(1000), options.seed, options.analysis)
def backtest(files: Files, **params: Any) -> None:
    """Measure how warnings and rules would have fared."""
    output = Output.taken_from(params)
    frame = monitor.backtest(files or None, **options.keywords(params))
    if params["simulated"]:
        percentages = " ".join(f"{method}:{method}_%" for method in (*RULES, "gsadf"))
        output.show(frame, f"row {percentages}")
    elif output.is_plain_text:
        _show_backtest(frame, output)
    else:
        output.show(frame)


def _show_backtest(frame: "pd.DataFrame", output: Output) -> None:
    """Show a backtest to people: the advice, a table that compares the rules, and the chief other findings."""
    general_rows, rule_rows = _split_off_rules(frame)
    *notes, advice = frame.attrs["notes"]
    findings = backtests.findings({row["measure"]: row for row in general_rows})
    has_booms = any(row["caught"] is not None for row in rule_rows)
    with output.stream() as stream:
        terminal.console(stream).print(as_sentence(advice))
        if has_booms:
            print(file=stream)
            terminal.print_table({column: column.replace("_", " ") for column in rule_rows[0]}, rule_rows, stream)
        print(file=stream)
        for line in [*findings, f"--format csv has all {len(frame)} measures, with the cases behind each."]:
            terminal.console(stream).print(line)
    terminal.show_notes(notes)


def _split_off_rules(frame: "pd.DataFrame") -> tuple[list[Row], list[Row]]:
    """Return a backtest's general rows, and one row for each rule that gathers the measures named after it."""
    general_rows = []
    row_of_rule: dict[str, Row] = {}
    for row in rows_of(frame):
        prefix, _, measure = row["measure"].partition("_")
        if prefix in (*RULES, "spreadsheet"):
            rule_row = row_of_rule.setdefault(prefix, {"rule": prefix})
            rule_row[measure] = row["value"]
        else:
            general_rows.append(row)
    return general_rows, list(row_of_rule.values())


@click.command(cls=Command)
@click.option(
    "--show",
    type=click.Choice(list(GSADF_HEADINGS)),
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
@options.together(options.width, options.replications(2000), options.seed, options.analysis)
def gsadf(files: Files, picture: str | None, width: str | None, **params: Any) -> None:
    """Get a second opinion from the GSADF test."""
    output = Output.taken_from(params)
    if picture:
        _save_bsadf_plot(files, picture, width, params)
    frame = monitor.gsadf(files or None, **options.keywords(params))
    table_name = params["show"]
    order = None if table_name == "sequence" else _gsadf_order
    output.show(frame, GSADF_HEADINGS[table_name], empty="No explosive episodes by this test.", order=order)


def _save_bsadf_plot(files: Files, picture: str, width: str | None, params: dict[str, Any]) -> None:
    """Draw one series' BSADF statistic into the file `picture`."""
    refuse_protected(Path(picture))
    keywords = options.keywords(params)
    del keywords["show"]
    _save(monitor.plot_gsadf(files or None, width=width, **keywords), picture)


def _gsadf_order(row: Row) -> tuple[bool, bool]:
    """Return a sort key for summaries and episodes alike: the ongoing first, and then the explosive."""
    is_ongoing = row.get("ongoing") or row.get("status") == "ongoing"
    return not is_ongoing, not row.get("explosive")
