"""The command that lets the stored data leave."""

from typing import Any

import click

from monitor.cli import options, terminal
from monitor.cli.help import Command


@click.command(cls=Command)
@click.argument("target", type=options.LOCATION)
@click.option(
    "--format",
    type=click.Choice(["sqlite", "csv", "parquet"]),
    help="[default: sqlite for a name such as tables.db, and else csv]",
)
@options.together(options.database, options.dataset)
def export(target: str, **params: Any) -> None:
    """Write the store as plain tables, for Power BI or Datasette.

    TARGET is a SQLite file, or a folder for CSV or Parquet files. An earlier export there is replaced.
    """
    options.monitor_of(params).export(target, **params)
    terminal.say(f"Wrote {target}")
