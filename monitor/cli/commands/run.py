"""Commands that set up and run the unattended monitor."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from monitor.cli import options, terminal
from monitor.cli.output import Output
from monitor.config.locations import CONFIG_NAME, database_of
from monitor.errors import PathsurgeError
from monitor.text import counted
from monitor.wording import sentences

if TYPE_CHECKING:
    from monitor.config.loading import Config
    from monitor.reading.reader import Reading
    from storage.database import Database

BUNDLED = Path(__file__).parents[2] / "data"


@click.command()
@options.config
def init(config: str | None) -> None:
    """Write a commented pathsurge.toml, with example data."""
    path = Path(config or CONFIG_NAME)
    if path.exists():
        raise PathsurgeError(f"{path} exists already; edit it, or move it away first")
    path.write_bytes((BUNDLED / "starter.toml").read_bytes())
    example = path.with_name("example.csv")
    if not example.exists():
        example.write_bytes((BUNDLED / "example.csv").read_bytes())
    terminal.say(f"Wrote {path}, which watches {example}. Next: `pathsurge check`, then `pathsurge run --once`.")


@click.command()
@options.database
def check(**params: Any) -> None:
    """Try the config and each source, and store nothing."""
    from monitor.config import loading

    config = loading.load(params["config"], required=True)
    database = database_of(params)
    if database.stored_revision():
        terminal.say(f"ok      database {database}")
    else:
        terminal.say(f"ok      database {database} (to be created)")
    standing, notes = _of_stored_data(database, config)
    readings = _check_sources(database, config, standing)
    failures = len(config.sources) - len(readings)
    failures += _check_derived(database, config, readings)
    failures += len(standing)
    for fault in standing:
        terminal.say(f"FAILED  {fault}")
    for note in notes:
        terminal.say(f"note    {note}")
    failures += _check_channels(database, config, readings)
    if failures:
        raise PathsurgeError(f"{counted(failures, 'check')} failed")


def _check_sources(database: "Database", config: "Config", standing: list[str]) -> dict[str, list["Reading"]]:
    """Rehearse the ingest of each source, print how it went, and return the readings of those that passed.

    The `standing` faults are the store's, and are not laid at a source's door.
    """
    from monitor.polling import turns as polling
    from monitor.reading.reader import notes_of
    from monitor.series.panel import Panel

    passed = {}
    for name, source in config.sources.items():
        try:
            readings, receipt = polling.rehearse(database, config, source)
            if receipt.held:
                raise PathsurgeError(sentences.held(receipt.held))
            if faults := [fault for fault in receipt.faults if fault not in standing]:
                raise PathsurgeError("; ".join(faults))
        except PathsurgeError as error:
            terminal.say(f"FAILED  source {name}: {error}")
            continue
        passed[name] = readings
        panel = Panel.join([reading.panel for reading in readings]).merged_duplicates()
        terminal.say(f"ok      source {name}: {len(panel):,} series, {counted(len(panel.values), 'value')}")
        for note in notes_of(readings) + receipt.notes:
            if note not in standing:
                terminal.say(f"        {note}")
    return passed


def _check_derived(database: "Database", config: "Config", readings: dict[str, list["Reading"]]) -> int:
    """Rehearse each derived dataset, print how it went, and return how many failed."""
    from monitor.polling import turns as polling

    if not config.derived:
        return 0
    failures = 0
    for receipt in polling.rehearse_derived(database, config, readings):
        if receipt.faults:
            failures += 1
            terminal.say(f"FAILED  dataset {receipt.dataset}: {'; '.join(receipt.faults)}")
            continue
        values = counted(receipt.new + receipt.revised + receipt.unchanged, "value")
        terminal.say(f"ok      dataset {receipt.dataset}: {receipt.series:,} series, {values}")
        for note in receipt.notes:
            terminal.say(f"        {note}")
    return failures


def _of_stored_data(database: "Database", config: "Config") -> tuple[list[str], list[str]]:
    """Return the faults and the notes that the database gives rise to, if it exists."""
    from monitor.desk.checking import stored_forecasts, unfed_datasets, waiting

    if not database.stored_revision():
        return [], []
    with database.reading() as connection:
        return waiting(connection, config), stored_forecasts(connection) + unfed_datasets(connection, config)


def _check_channels(database: "Database", config: "Config", readings: dict[str, list["Reading"]]) -> int:
    """Open each channel without sending to it, print how it went, and return how many failed."""
    from alerts.channels.channel import Unavailable
    from monitor.desk.checking import idle_filters
    from monitor.runner.attachments import open_channels

    # While a source fails, its series are unknown, and a filter may well be meant for them.
    idle = idle_filters(database, config, readings) if readings.keys() == config.sources.keys() else {}
    failures = 0
    for name, channel in open_channels(database, config).items():
        cause = channel.cause if isinstance(channel, Unavailable) else idle.get(name)
        if cause:
            failures += 1
            terminal.say(f"FAILED  channel {name}: {cause}")
        else:
            terminal.say(f"ok      channel {name} (`pathsurge alerts test` sends to it)")
    return failures


@click.command()
@click.option("--once", is_flag=True, help="Read every source now, send alerts, and exit: 0 if all is well, else 1.")
@options.database
def run(once: bool, **params: Any) -> None:
    """Ingest each source on its schedule, and send alerts."""
    from monitor.cli import logs
    from monitor.config import loading
    from monitor.runner.loop import Runner
    from monitor.runner.signals import listening

    logs.to_stderr()
    runner = Runner(database_of(params), loading.load(params["config"], required=True))
    if once:
        all_is_well = listening(runner.once, runner.stop)
        if not all_is_well:
            sys.exit(1)
    else:
        listening(runner.forever, runner.stop)


@click.command()
@options.together(options.result, options.database)
def sources(**params: Any) -> None:
    """Show each source's last success, last error and next run."""
    from monitor.config import loading
    from monitor.polling import records as health
    from storage.tables import sources as source_records

    config = loading.load(params["config"], required=True)
    database = database_of(params)
    records = {}
    if database.stored_revision():
        with database.reading() as connection:
            records = source_records.every(connection)
    Output.taken_from(params).show(
        health.overview(config, records),
        "source status last_success:last_success next_run:next_run last_error:last_error",
        empty="The config has no sources.",
        order=lambda source: source["status"] == "ok",  # those in trouble first
    )
