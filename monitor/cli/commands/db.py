"""`pathsurge db`: looking after the store."""

import json
from pathlib import Path
from typing import Any

import click

from monitor.cli import listings, options, terminal
from monitor.cli.output import Output
from monitor.config.locations import database_of
from monitor.errors import PathsurgeError
from monitor.text import counted


@click.group()
def db() -> None:
    """Verify, back up, rebuild or upgrade the database."""


@db.command()
@options.together(options.database, options.dataset)
def verify(**given: Any) -> None:
    """Check the database, and its state against a batch run."""
    faults = options.monitor_of(given).verify(dataset=given["dataset"])
    for fault in faults[:50]:
        terminal.say(fault)
    if faults:
        raise PathsurgeError(
            f"{counted(len(faults), 'fault')}; `pathsurge db rebuild` remakes states and episodes, "
            "and a damaged file needs its backup"
        )
    terminal.say("OK: the database is sound, and its states and episodes equal a batch run.")


@db.command()
@click.argument("file", required=False, type=options.FILE)
@click.option("--output", "-o", type=options.FILE, help="The same as FILE.")
@options.database
def backup(file: str | None, output: str | None, **given: Any) -> None:
    """Copy the database to a new SQLite FILE, even while it is written."""
    if not (target := file or output):
        raise click.UsageError("name the file to write, as in `pathsurge db backup copy.db`")
    options.monitor_of(given).backup(Path(target))
    terminal.say(f"Wrote {target}")


@db.command()
@options.together(options.database, options.dataset, options.method)
def rebuild(**given: Any) -> None:
    """Judge all history again, under new settings or the config's."""
    for receipt in options.monitor_of(given).rebuild(**options.keywords(given)):
        terminal.say(f"{receipt.dataset}: rebuilt {receipt.series:,} series; {receipt.events_summary()}")
        listings.show_events(receipt, Output("table", None))


@db.command()
@click.argument("dataset")
@click.argument("name")
@options.database
def rename(dataset: str, name: str, **given: Any) -> None:
    """Give a DATASET another NAME; the old one goes on working."""
    options.monitor_of(given).rename_dataset(dataset, name)
    terminal.say(f"The dataset '{dataset}' is now '{name}'.")


@db.command()
@click.argument("old")
@click.argument("new")
@options.database
def merge(old: str, new: str, **given: Any) -> None:
    """Move the dataset OLD into NEW, merging the series that both have."""
    count = options.monitor_of(given).merge_datasets(old, new)
    terminal.say(f"The dataset '{old}' is now part of '{new}'; {count:,} series that both had were merged.")


@db.command()
@click.option("--since", metavar="PERIOD", help="Withdraw all from this period on, ended or not.")
@options.together(options.database, options.dataset)
def trim(since: str | None, **given: Any) -> None:
    """Withdraw the values for periods that have not ended."""
    for receipt in options.monitor_of(given).trim(dataset=given["dataset"], since=since):
        terminal.say(f"{receipt.dataset}: withdrew {counted(receipt.withdrawn, 'value')}; {receipt.events_summary()}")


@db.command()
@options.database
def upgrade(**given: Any) -> None:
    """Bring the schema up to this version, or create it."""
    from monitor.store import datasets, upgrading

    database = database_of(given)
    before = database.stored_revision()
    with database.writing() as connection:
        for dataset in datasets.chosen(connection, None):
            upgrading.upgrade(connection, dataset)
    after = database.stored_revision()
    terminal.say(f"{database} is {'already' if before == after else 'now'} at schema {after}.")


@db.command()
@options.together(options.result, options.database, options.dataset)
def log(**given: Any) -> None:
    """List every ingest, with its vintage and counts."""
    from monitor.queries import present

    with database_of(given).reading() as connection:
        table = present.ingests(connection, given["dataset"])
    output = Output.taken_from(given)
    if output.for_people:
        table.rows = [{**row, "vintage": row["vintage"][:10]} for row in table.rows]
    output.show(
        table, "id vintage dataset source new revised withdrawn", "Nothing has been ingested.", lambda row: -row["id"]
    )


@db.command()
@click.argument("series")
@options.together(options.database, options.dataset)
def state(series: str, **given: Any) -> None:
    """Print what the detector remembers of one series, as JSON."""
    from monitor.queries import detector_state, lookup

    with database_of(given).reading() as connection:
        dataset, series_id, _ = lookup.find(connection, given["dataset"], series)
        click.echo(json.dumps(detector_state.described(connection, dataset, series_id), ensure_ascii=False, indent=2))
