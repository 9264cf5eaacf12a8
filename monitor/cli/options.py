"""Options that mean the same on every command."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

import monitor
from monitor.config.locations import config_path
from monitor.errors import PathsurgeError, did_you_mean
from monitor.method.rules import RULES
from monitor.method.settings import NAMES, PRESETS, Settings
from monitor.reading.options import CHOICES

Command = TypeVar("Command", bound=Callable[..., Any])
Decorator = Callable[[Any], Any]
FILE = click.Path(dir_okay=False)


def together(*decorators: Decorator) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def _checked(ctx: click.Context, parameter: click.Parameter, value: str | None) -> str | None:
    try:
        Settings.of(**{str(parameter.name): value})
    except PathsurgeError as error:
        raise click.BadParameter(str(error)) from None
    return value


def _other_settings(ctx: click.Context, parameter: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    changes = {name.strip().replace("-", "_"): value for name, _, value in (pair.partition("=") for pair in pairs)}
    for name in (name for name in changes if name not in NAMES):
        raise click.BadParameter(f"there is no setting '{name}'; {did_you_mean(name, NAMES)}")
    return changes


def keywords(options: dict[str, Any]) -> dict[str, Any]:
    """The options that were given, as the Python functions take them."""
    given = {
        name: value
        for name, value in options.items()
        if value not in (None, ()) and (name, value) != ("include_forecasts", False)
    }
    return {**given.pop("set", {}), **given}


config = click.option("--config", type=FILE, help="The config file.  [default: pathsurge.toml]")
database = together(
    click.option(
        "--db", metavar="PATH|URL", help="The database.  [default: PATHSURGE_DB, the config's, or pathsurge.db]"
    ),
    config,
)
dataset = click.option("--dataset", metavar="NAME", help="Only this dataset.")
as_of = click.option("--as-of", metavar="DATE", help="Use the stored data as they stood at the end of that day.")
series = click.option(
    "--series", metavar="NAME", multiple=True, help="Only this series; repeat it, or use * as a wildcard."
)
span = together(
    click.option("--since", metavar="PERIOD", help="Start at this period."),
    click.option("--until", metavar="PERIOD", help="Stop at this period."),
)
seed = click.option("--seed", type=click.IntRange(0), default=0, show_default=True, help="Seed of the random draws.")
result_format = click.option(
    "--format",
    type=click.Choice(["table", "csv", "json"]),
    help="A table for people, or every row and column.  [default: table]",
)
result = together(
    result_format,
    click.option(
        "--output",
        "-o",
        type=click.Path(dir_okay=False, path_type=Path),
        help="Write to this file; .csv or .json sets the format.",
    ),
)

steps = together(
    click.option(
        "--frequency",
        type=click.Choice(["annual", "native"]),
        help="Reduce finer data to years, or judge each period.  [default: annual]",
    ),
    click.option(
        "--annual", type=click.Choice(["mean", "sum", "last"]), help="How finer data become a year.  [default: mean]"
    ),
)
method = together(
    click.option(
        "--gate",
        metavar="strict|empirical|NUMBER",
        callback=_checked,
        help="How steady growth must be: 0.70, 0.35 or any.  [default: strict]",
    ),
    click.option(
        "--preset", type=click.Choice(list(PRESETS)), help="'paper' keeps two episodes a series, and allows decline."
    ),
    click.option(
        "--windows",
        type=click.Choice(list(RULES)),
        help="'paper' and 'adaptive' ask if growth is geometric; 'sustained' catches booms.  [default: paper]",
    ),
    click.option(
        "--pace",
        metavar="RATE",
        callback=_checked,
        help="The growth a year that makes a boom, such as 0.05 or 5%.  [default: 10%]",
    ),
    click.option(
        "--peak-years",
        metavar="YEARS",
        callback=_checked,
        help="For how long an old peak keeps a rise from being a boom.  [default: for ever]",
    ),
    click.option(
        "--ceiling",
        metavar="LEVEL",
        callback=_checked,
        help="A level that no forecast passes, such as 100 for a share.",
    ),
    steps,
    click.option("--thresholds", type=FILE, help="Score thresholds from `calibrate`."),
    click.option(
        "--set",
        metavar="NAME=VALUE",
        multiple=True,
        callback=_other_settings,
        help="Any other setting, such as min_root=1.05.",
    ),
)
reading = together(
    click.option("--sheet", metavar="NAME", help="The sheet or zip member, by name or number."),
    click.option("--name", help="What the file measures, if it does not say."),
    click.option("--include-forecasts", is_flag=True, help="Keep values marked as forecasts."),
    click.option("--layout", type=click.Choice(CHOICES["layout"]), help="Which way the periods run."),
    click.option("--header-row", type=click.IntRange(1), metavar="ROW", help="The row of headings, from 1."),
    click.option("--period-column", metavar="COLUMN", help="The column of periods, by heading or number."),
    click.option(
        "--value-column",
        "value_columns",
        metavar="COLUMN",
        multiple=True,
        help="A column of values; repeat it for more.",
    ),
    click.option(
        "--series-column",
        "series_columns",
        metavar="COLUMN",
        multiple=True,
        help="A column that names series; repeat it for more.",
    ),
    click.option(
        "--missing", metavar="TEXT", multiple=True, help="A mark for a missing value, such as -999; repeat it for more."
    ),
    click.option("--decimal", type=click.Choice(CHOICES["decimal"]), help="The decimal mark."),
    click.option("--date-order", type=click.Choice(CHOICES["date_order"]), help="How to read 01/02/2024."),
    click.option(
        "--input-frequency", type=click.Choice(CHOICES["input_frequency"]), help="The frequency of dated rows."
    ),
    click.option("--separator", metavar="CHARACTER", help="The separator, or 'tab'."),
    click.option("--encoding", metavar="NAME", help="The text encoding, such as cp1251."),
)


def files(required: bool = False) -> Decorator:
    return click.argument("files", nargs=-1, required=required, type=click.Path(allow_dash=True, readable=False))


def replications(default: int) -> Decorator:
    return click.option(
        "--replications", "-n", type=int, default=default, show_default=True, help="How many series to simulate."
    )


# Every analysis takes files or a database alike.
data = together(database, dataset, as_of, span, method, reading)
analysis = together(files(), result, series, data)


Files = tuple[str, ...]


def series_and_files(arguments: Files, given: dict[str, Any]) -> tuple[str | None, Files | None]:
    """`SERIES [FILE...]`; people also write the file first, or name the series with --series."""
    if (wanted := given.pop("series", None)) or not arguments:
        return wanted, arguments or None
    names = [each for each in arguments if each != "-" and not Path(each[:250]).is_file()]
    if not names:
        return None, arguments
    return names[0], tuple(each for each in arguments if each is not names[0]) or None


one_series = together(
    click.argument("arguments", metavar="SERIES [FILES]...", nargs=-1, type=click.Path(readable=False)),
    click.option("--series", metavar="NAME", help="The series, if it is not the first argument."),
)


def monitor_of(given: dict[str, Any]) -> "monitor.Monitor":
    """The commands find the config by themselves; Python callers name it."""
    return monitor.Monitor(given.pop("db"), config=config_path(given.pop("config")))
