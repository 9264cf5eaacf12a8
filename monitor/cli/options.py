"""Options that mean the same on every command."""

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import click

import monitor
from monitor.cli import paths
from monitor.cli.paths import ShellPath
from monitor.config.locations import config_path
from monitor.errors import PathsurgeError, did_you_mean
from monitor.export.formats import FORMATS
from monitor.method.rules import RULES
from monitor.method.settings import NAMES, PRESETS, Settings
from monitor.reading.options import CHOICES
from monitor.series.measure import BY_KIND, STATED_KINDS, WAYS

Command = TypeVar("Command", bound=Callable[..., Any])
Decorator = Callable[[Any], Any]
Files = tuple[str, ...]

FILE = ShellPath(dir_okay=False)
# A path, or something that stands in for one, such as a database's URL or a dataset's name.
LOCATION = ShellPath(readable=False)
# Only so much of an argument is tried as a file's name, since the system refuses to look up a very long one.
LONGEST_FILE_NAME = 250
# As in `Guests=flow`. The sign in a unit such as `2015=100` names no series.
_FOR_SOME_SERIES = re.compile(r"(.+)=(?! *\d+\)?$)(.*)")
_KINDS_OF_QUANTITIES = [word for word, (_, over) in STATED_KINDS.items() if over is None]


def together(*decorators: Decorator) -> Callable[[Command], Command]:
    """Combine decorators into one, which acts as if they were stacked in this order."""

    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def _check_setting(ctx: click.Context, parameter: click.Parameter, value: str | None) -> str | None:
    """Refuse a value that the setting of the same name cannot take, as a mistake of usage."""
    try:
        Settings.of(**{str(parameter.name): value})
    except PathsurgeError as error:
        raise click.BadParameter(str(error)) from None
    return value


def _parse_settings(ctx: click.Context, parameter: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    """Turn the NAME=VALUE pairs of --set into a dictionary, and refuse a name that is no setting."""
    settings = {}
    for pair in pairs:
        typed_name, _, value = pair.partition("=")
        name = typed_name.strip().replace("-", "_")
        if name not in NAMES:
            raise click.BadParameter(f"there is no setting '{name}'; {did_you_mean(name, NAMES)}")
        settings[name] = value
    return settings


# --- Which data to use, and where the result goes ---

config = click.option("--config", type=FILE, help="The config file.  [default: pathsurge.toml]")
database = together(
    click.option(
        "--db",
        metavar="PATH|URL",
        type=LOCATION,
        help="The database.  [default: PATHSURGE_DB, the config's, or pathsurge.db]",
    ),
    config,
)
dataset = click.option("--dataset", metavar="NAME", help="Only this dataset.")
yes = click.option("--yes", "-y", is_flag=True, help="Do not ask first.")
as_of = click.option("--as-of", metavar="DATE", help="Use the stored data as they stood at the end of that day.")
sort = click.option(
    "--sort",
    metavar="ORDER",
    help="Such as growth, recent, value, full or name.  [default: by what needs attention]",
)
series = click.option(
    "--series", metavar="NAME", multiple=True, help="Only this series; repeat it, or use * as a wildcard."
)
narrowing = together(
    click.option("--country", metavar="NAME", help="Only this country's series, however each publisher spells it."),
    click.option(
        "--exclude", metavar="NAME", multiple=True, help="Not this series; repeat it, or use * as a wildcard."
    ),
    click.option(
        "--aggregates/--no-aggregates", default=None, help="Keep or leave out World, EU27, income groups and the like."
    ),
    click.option("--min-size", metavar="VALUE", type=float, help="Only series whose latest year is at least this."),
)
choice = together(series, narrowing)
capacities = click.option(
    "--capacities", type=FILE, help="A CSV of series,capacity to show.  [default: for stored data, the config's]"
)
span = together(
    click.option("--since", metavar="PERIOD", help="Start at this period."),
    click.option("--until", metavar="PERIOD", help="Stop at this period."),
)
seed = click.option("--seed", type=click.IntRange(0), default=0, show_default=True, help="Seed of the random draws.")
width = click.option("--width", metavar="LENGTH", help="The picture's width, such as 8.5cm, 3.3in or column.")
result_format = click.option(
    "--format",
    type=click.Choice(FORMATS),
    help="csv, json and xlsx have every column; the others are for people.  [default: table]",
)
result = together(
    result_format,
    click.option(
        "--output",
        "-o",
        type=ShellPath(dir_okay=False, path_type=Path),
        help="Write to this file; .xlsx, .csv, .json, .md or .tex sets the format.",
    ),
)

# --- What the series are ---


def _by_series(ctx: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> dict[str, str] | None:
    """Turn texts such as `flow` and `Guests=flow` into a dictionary by series, in which `*` stands for all."""
    matches = [_FOR_SOME_SERIES.fullmatch(text) for text in given]
    pairs = [match.groups() if match else ("*", text) for text, match in zip(given, matches, strict=True)]
    return {name.strip(): text.strip() for name, text in pairs} or None


def _statement(name: str, metavar: str, what: str) -> Decorator:
    return click.option(name, metavar=f"[NAME=]{metavar}", multiple=True, callback=_by_series, help=what)


stated = together(
    _statement("--series-kind", "KIND", f"What the series are, or the named one: {', '.join(STATED_KINDS)}."),
    _statement("--unit", "TEXT", "The unit, such as 'thousand nights'."),
    _statement("--prices", "current|constant", "Whether sums of money have inflation in them."),
    _statement("--measures", "TEXT", "What is measured, as documents should say it."),
    _statement("--place", "COUNTRY|total|other", "Where it is measured."),
    _statement("--use", "watched|divisor", "Whether it is judged, or only there to divide by."),
)
describing = together(
    stated, click.option("--chain", is_flag=True, default=None, help="Chain rates of change into indices.")
)

# --- Real terms, per head, and shares ---


def _divisor(kind: str, what: str) -> Decorator:
    """Return the option that gives one kind of divisor, with those that say how to read and pair it."""
    return together(
        click.option(f"--{kind}", metavar="FILE|DATASET", type=LOCATION, help=what),
        click.option(f"--{kind}-sheet", metavar="NAME", help="Its sheet or zip member."),
        click.option(f"--{kind}-series", metavar="NAME", multiple=True, help="Its series to use; one serves all."),
        click.option(f"--{kind}-partners", type=FILE, help="A CSV of series,partner to pair them by."),
    )


terms = together(
    _divisor("deflate", "A price index, to put the values into real terms."),
    _divisor("inflation", "Inflation in percent a year, to do the same."),
    click.option("--base-year", type=int, metavar="YEAR", help="Whose prices to use.  [default: the latest]"),
    _divisor("per", "A quantity to divide by, such as the population."),
    click.option("--per-name", metavar="WORD", help="What answers say after 'per', such as dwelling."),
    click.option("--per-kind", type=click.Choice(_KINDS_OF_QUANTITIES), help="Its kind, if it does not say."),
)

# --- The method's settings ---

steps = together(
    click.option(
        "--frequency",
        type=click.Choice(["annual", "native"]),
        help="Reduce finer data to years, or judge each period.  [default: annual]",
    ),
    click.option(
        "--annual",
        type=click.Choice([BY_KIND, *WAYS]),
        help="How finer data become a year.  [default: auto, by their kind]",
    ),
    click.option("--year-start", metavar="MONTH", callback=_check_setting, help="The first month of such a year."),
)
other_settings = together(
    click.option("--thresholds", type=FILE, help="Score thresholds from `calibrate`."),
    click.option(
        "--set",
        metavar="NAME=VALUE",
        multiple=True,
        callback=_parse_settings,
        help="Any other setting, such as min_root=1.05.",
    ),
)
method = together(
    click.option(
        "--gate",
        metavar="strict|empirical|NUMBER",
        callback=_check_setting,
        help="How steady growth must be: 0.70, 0.35 or any.  [default: strict]",
    ),
    click.option(
        "--preset", type=click.Choice(list(PRESETS)), help="'paper' keeps two episodes a series, and allows decline."
    ),
    click.option(
        "--rule",
        "--windows",
        "windows",
        type=click.Choice(list(RULES)),
        help="'paper' and 'adaptive' ask if growth is geometric; 'sustained' catches booms.  [default: paper]",
    ),
    click.option(
        "--pace",
        metavar="RATE",
        callback=_check_setting,
        help="The growth a year that makes a boom, such as 0.05 or 5%.  [default: 10%]",
    ),
    click.option(
        "--peak-years",
        metavar="YEARS",
        callback=_check_setting,
        help="For how long an old peak keeps a rise from being a boom.  [default: for ever]",
    ),
    click.option(
        "--ceiling",
        metavar="LEVEL",
        callback=_check_setting,
        help="A level that no forecast passes, such as 100 for a share.",
    ),
    steps,
    other_settings,
)

# --- How to read a file ---

reading = together(
    click.option("--sheet", metavar="NAME", help="The sheet or zip member, by name or number."),
    click.option("--name", help="What the file measures, if it does not say."),
    click.option("--include-forecasts", is_flag=True, help="Keep values marked as forecasts."),
    click.option("--layout", type=click.Choice(CHOICES["layout"]), help="Which way the periods run."),
    click.option("--range", metavar="CELLS", help="Where the table lies, such as B4:M40, or B4: for all from there."),
    click.option("--header-row", metavar="ROW", help="The row of headings, from 1; or several, as 3-5; or none."),
    click.option(
        "--period-column",
        metavar="COLUMN",
        multiple=True,
        help="The column of periods, by heading, number or letter; repeat it for years and months.",
    ),
    click.option("--period-row", metavar="ROW", multiple=True, help="The row of periods; repeat it likewise."),
    click.option(
        "--period-pattern", metavar="TEXT", help="How periods are written, such as 'CY {yy}' or '{yyyy}{mm}'."
    ),
    click.option(
        "--period",
        metavar="[COLUMN=]PERIOD",
        multiple=True,
        help="The period of the table or of a column, or the cell that has it, such as 2024 or C=B1.",
    ),
    click.option(
        "--value-column",
        "value_columns",
        metavar="COLUMN",
        multiple=True,
        help="A column of values, or several, as C:F or C:; repeat it for more.",
    ),
    click.option(
        "--series-column",
        "series_columns",
        metavar="COLUMN",
        multiple=True,
        help="A column that names series; repeat it for more.",
    ),
    click.option(
        "--skip-row", "skip_rows", metavar="ROW", multiple=True, help="A row to leave out, by number or first cell."
    ),
    click.option("--zero", metavar="TEXT", multiple=True, help="A mark that stands for zero, such as -."),
    click.option("--mark", "marks", metavar="TEXT", multiple=True, help="A mark beside values, such as @, to ignore."),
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


# --- Arguments, and whole sets of options ---


def files(required: bool = False) -> Decorator:
    """Return the FILES argument, in which - stands for standard input."""
    return click.argument(
        "files",
        nargs=-1,
        required=required,
        type=click.Path(allow_dash=True, readable=False),
        callback=lambda ctx, parameter, typed: paths.matching_files(typed),
    )


def capacity(what: str) -> Decorator:
    """Return the --capacity option, with this help."""
    return click.option("--capacity", metavar="LEVEL", type=_level, help=f"{what} Write it as 30000000 or 30m.")


def _level(typed: str) -> float:
    """Read a number as Python does, or else as people write it."""
    from monitor.capacities.given import typed_level

    with suppress(ValueError):
        return float(typed)
    try:
        return typed_level(typed)
    except PathsurgeError as error:
        raise click.BadParameter(str(error)) from None


def replications(default: int) -> Decorator:
    """Return the --replications option, with this default."""
    return click.option(
        "--replications", "-n", type=int, default=default, show_default=True, help="How many series to simulate."
    )


# Every analysis takes files or a database alike.
data = together(narrowing, database, dataset, as_of, span, describing, terms, method, reading)
analysis = together(files(), result, series, data)

# `series_and_files` tells the series from the files in these arguments.
one_series = together(
    click.argument("arguments", metavar="SERIES [FILES]...", nargs=-1, type=click.Path(readable=False)),
    click.option("--series", metavar="NAME", help="The series, if it is not the first argument."),
)
optional_series = click.argument("arguments", metavar="[SERIES] [FILES]...", nargs=-1, type=click.Path(readable=False))


# --- Using what click has parsed ---


def keywords(params: dict[str, Any]) -> dict[str, Any]:
    """Return the options that the user gave, as the Python functions take them. A named option wins over --set."""
    named = {name: value for name, value in params.items() if _was_given(name, value)}
    from_set = named.pop("set", {})
    return {**from_set, **named}


def _was_given(name: str, value: Any) -> bool:
    if name in ("include_forecasts", "chain"):
        return bool(value)  # an absent flag is False, not None
    return value not in (None, ())


def series_and_files(arguments: Files, params: dict[str, Any]) -> tuple[str | None, Files | None]:
    """Split `SERIES [FILE...]` into the series and the files, and remove --series from `params`.

    People also write the file first, or name the series with --series. So the series is the first argument that is
    no file, unless that option names it.
    """
    series_option = params.pop("series", None)
    if series_option or not arguments:
        return series_option, paths.matching_files(arguments) or None
    names = [argument for argument in arguments if not _is_file(argument)]
    if not names:
        return None, paths.matching_files(arguments)
    name = names[0]
    others = [argument for argument in arguments if argument is not name]
    return name, paths.matching_files(others) or None


def _is_file(argument: str) -> bool:
    """Say whether an argument names files. A pattern does only with an extension, so `Spain*` is a series."""
    if argument == "-" or Path(argument[:LONGEST_FILE_NAME]).is_file():
        return True
    has_extension = Path(argument).suffix[1:].isalnum()
    return has_extension and paths.matching_files([argument]) != (argument,)


def monitor_of(params: dict[str, Any]) -> "monitor.Monitor":
    """Remove --db and --config from `params`, and return the monitor that they lead to.

    The commands find the config by themselves; Python callers name it.
    """
    return monitor.Monitor(params.pop("db"), config=config_path(params.pop("config")))
