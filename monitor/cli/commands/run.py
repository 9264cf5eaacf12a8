"""Commands that set up and run the unattended monitor."""

import logging
import sys
from pathlib import Path
from typing import Any

import click

from monitor.cli import options, terminal
from monitor.cli.output import Output
from monitor.config.locations import CONFIG_NAME, database_of
from monitor.errors import PathsurgeError
from monitor.text import counted
from monitor.wording import sentences

BUNDLED = Path(__file__).parents[2] / "data"


@click.command()
@options.config
def init(config: str | None) -> None:
    """Write a commented pathsurge.toml, with example data."""
    path = Path(config or CONFIG_NAME)
    if path.exists():
        raise PathsurgeError(f"{path} exists already; edit it, or move it away first")
    path.write_bytes((BUNDLED / "starter.toml").read_bytes())
    if not (example := path.with_name("example.csv")).exists():
        example.write_bytes((BUNDLED / "example.csv").read_bytes())
    terminal.say(f"Wrote {path}, which watches {example}. Next: `pathsurge check`, then `pathsurge run --once`.")


@click.command()
@options.database
def check(**given: Any) -> None:
    """Try the config and each source, and store nothing."""
    from alerts.channel import Unavailable
    from monitor.config import loading
    from monitor.reading.reader import notes_of
    from monitor.runner import polling
    from monitor.runner.faults import stored_forecasts, waiting
    from monitor.series.panel import Panel

    loaded, faults = loading.load(given["config"], required=True), 0
    database = database_of(given)
    terminal.say(f"ok      database {database}{'' if database.stored_revision() else ' (to be created)'}")
    for name, source in loaded.sources.items():
        try:
            readings, receipt = polling.rehearse(database, loaded, source)
            if receipt.held or receipt.faults:
                raise PathsurgeError("; ".join([sentences.held(receipt.held)] if receipt.held else receipt.faults))
        except PathsurgeError as error:
            faults += 1
            terminal.say(f"FAILED  source {name}: {error}")
            continue
        panel = Panel.join([reading.panel for reading in readings]).folded()
        terminal.say(f"ok      source {name}: {len(panel):,} series, {counted(len(panel.values), 'value')}")
        for note in notes_of(readings) + receipt.notes:
            terminal.say(f"        {note}")
    if database.stored_revision():
        with database.reading() as connection:
            for fault in waiting(connection, loaded):
                faults += 1
                terminal.say(f"FAILED  {fault}")
            for note in stored_forecasts(connection):
                terminal.say(f"note    {note}")
    for name, channel in loaded.open_channels().items():
        faults += isinstance(channel, Unavailable)
        terminal.say(
            f"FAILED  channel {name}: {channel.cause}"
            if isinstance(channel, Unavailable)
            else f"ok      channel {name} (`pathsurge alerts test` sends to it)"
        )
    if faults:
        raise PathsurgeError(f"{counted(faults, 'check')} failed")


class _PlainLines(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        return terminal.printable(super().formatMessage(record))


@click.command()
@click.option("--once", is_flag=True, help="Read every source now, send alerts, and exit: 0 if all is well, else 1.")
@options.database
def run(once: bool, **given: Any) -> None:
    """Ingest each source on its schedule, and send alerts."""
    from monitor.config import loading
    from monitor.runner.loop import Runner
    from monitor.runner.signals import listening

    handler, log = logging.StreamHandler(sys.stderr), logging.getLogger("pathsurge")
    handler.setFormatter(_PlainLines("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    log.handlers, log.level, log.propagate = [handler], logging.INFO, False
    runner = Runner(database_of(given), loading.load(given["config"], required=True))
    if not once:
        listening(runner.forever, runner.stop)
    elif not listening(runner.once, runner.stop):
        sys.exit(1)


@click.command()
@options.together(options.result, options.database)
def sources(**given: Any) -> None:
    """Show each source's last success, last error and next run."""
    from monitor.config import loading
    from monitor.runner import health
    from storage import sources as stored

    loaded, database, records = loading.load(given["config"], required=True), database_of(given), {}
    if database.stored_revision():
        with database.reading() as connection:
            records = stored.every(connection)
    Output.taken_from(given).show(
        health.overview(loaded, records),
        "source status last_success:last_success next_run:next_run last_error:last_error",
        "The config has no sources.",
        lambda row: row["status"] == "ok",
    )
