"""Commands that set up and run the unattended monitor."""

import sys
from typing import Any

import click

from monitor.cli import options, terminal
from monitor.cli.help import Command
from monitor.cli.output import Output
from monitor.desk import starting
from monitor.desk.desk import Desk
from monitor.errors import PathsurgeError
from monitor.text import counted


@click.command(cls=Command)
@options.config
def init(config: str | None) -> None:
    """Write a commented pathsurge.toml, with example data."""
    path, example = starting.write_starter(config)
    terminal.say(f"Wrote {path}, which watches {example}. Next: `pathsurge check`, then `pathsurge run --once`.")


@click.command(cls=Command)
@options.database
def check(**params: Any) -> None:
    """Try the config and each source, and store nothing."""
    from monitor.desk import checking

    failures = 0
    for result, what, notes in checking.every(Desk.of(params)):
        terminal.say(f"{result:8}{what}")
        for note in notes:
            terminal.say(f"{'':8}{note}")
        failures += result == checking.FAILED
    if failures:
        raise PathsurgeError(f"{counted(failures, 'check')} failed")


@click.command(cls=Command)
@click.option("--once", is_flag=True, help="Read every source now, send alerts, and exit: 0 if all is well, else 1.")
@options.database
def run(once: bool, **params: Any) -> None:
    """Ingest each source on its schedule, and send alerts."""
    from monitor.cli import logs
    from monitor.runner import running

    logs.to_stderr()
    if not running.run(Desk.of(params), once):
        sys.exit(1)


@click.command(cls=Command)
@options.together(options.result, options.database)
def sources(**params: Any) -> None:
    """Show each source's last success, last error and next run."""
    from monitor.desk import health

    Output.taken_from(params).show(
        health.sources_table(Desk.of(params)),
        "source status last_success:last_success next_run:next_run last_error:last_error",
        empty="The config has no sources.",
        order=lambda source: source["status"] == "ok",  # those in trouble first
    )
