"""The `pathsurge db` commands, which look after the store."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import click

from monitor.cli import listings, options, terminal
from monitor.cli.help import Command
from monitor.cli.output import Output
from monitor.desk.desk import Desk
from monitor.errors import PathsurgeError
from monitor.export.plain import json_text
from monitor.results.rows import Row
from monitor.text import counted, day_of

# `verify` prints this many faults, and only counts the rest.
FAULTS_SHOWN = 50


@click.group()
def db() -> None:
    """Verify, back up, restore, copy, rebuild or upgrade the database."""


@db.command(cls=Command)
@options.together(options.database, options.dataset)
def verify(**params: Any) -> None:
    """Check the database, and its state against a batch run."""
    from monitor.desk import upkeep

    desk = Desk.of(params)
    faults = upkeep.verify(desk, params["dataset"])
    for fault in faults[:FAULTS_SHOWN]:
        terminal.say(fault)
    if faults:
        raise PathsurgeError(
            f"{counted(len(faults), 'fault')}; `pathsurge db rebuild` remakes states and episodes, "
            "and a damaged file needs its backup"
        )
    if upkeep.is_empty(desk):
        raise PathsurgeError(f"{desk.database} is empty; if it should hold data, restore it from a backup")
    terminal.say("OK: the database is sound, and its states and episodes equal a batch run.")


@db.command(cls=Command)
@click.argument("file", required=False, type=options.FILE)
@click.option("--output", "-o", type=options.FILE, help="The same as FILE.")
@options.database
def backup(file: str | None, output: str | None, **params: Any) -> None:
    """Copy the database to a new SQLite FILE, even while it is written."""
    target = file or output
    if not target:
        raise click.UsageError("name the file to write, as in `pathsurge db backup copy.db`")
    options.monitor_of(params).backup(target)
    terminal.say(f"Wrote {target}")


@db.command(cls=Command)
@click.argument("file", type=options.FILE)
@options.database
def restore(file: str, **params: Any) -> None:
    """Put the backup FILE in the store's place, and keep the store as it was."""
    kept = options.monitor_of(params).restore(file)
    terminal.say(f"Restored {file}.")
    if kept:
        terminal.say(f"The store as it was until now is kept in {kept}.")


@db.command(cls=Command)
@click.argument("target", type=options.LOCATION)
@options.database
def copy(target: str, **params: Any) -> None:
    """Copy the whole store to a new SQLite file or an empty PostgreSQL database."""
    options.monitor_of(params).copy(target)
    terminal.say(f"Copied the store to {Desk.open(target).database}; name that as the database from now on.")


@db.command(cls=Command)
@options.together(options.database, options.dataset, options.stated, options.method)
def rebuild(**params: Any) -> None:
    """Judge all history again, under new settings or kinds, or the config's."""
    for receipt in options.monitor_of(params).rebuild(**options.keywords(params)):
        terminal.say(f"{receipt.dataset}: rebuilt {receipt.series:,} series; {receipt.events_summary()}")
        listings.show_events(receipt, Output())


@db.command(cls=Command)
@click.argument("dataset")
@click.argument("name")
@options.database
def rename(dataset: str, name: str, **params: Any) -> None:
    """Give a DATASET another NAME; the old one goes on working."""
    options.monitor_of(params).rename_dataset(dataset, name)
    terminal.say(f"The dataset '{dataset}' is now '{name}'.")


@db.command(cls=Command)
@click.argument("old")
@click.argument("new")
@options.database
def merge(old: str, new: str, **params: Any) -> None:
    """Move the dataset OLD into NEW, merging the series that both have."""
    count = options.monitor_of(params).merge_datasets(old, new)
    terminal.say(f"The dataset '{old}' is now part of '{new}'; {count:,} series that both had were merged.")


@db.command(cls=Command)
@click.argument("dataset")
@options.together(options.yes, options.database)
def delete(dataset: str, yes: bool, **params: Any) -> None:
    """Delete a DATASET, with all of its history."""
    watch = options.monitor_of(params)
    if not yes:
        count = watch.delete_dataset(dataset, dry_run=True)
        terminal.confirm(f"Delete the dataset '{dataset}', with its {count:,} series and their history, for good?")
    count = watch.delete_dataset(dataset)
    terminal.say(f"Deleted the dataset '{dataset}', with its {count:,} series.")


@db.command(cls=Command)
@click.option("--since", metavar="PERIOD", help="Withdraw all from this period on, ended or not.")
@options.together(options.database, options.dataset)
def trim(since: str | None, **params: Any) -> None:
    """Withdraw the values for periods that have not ended."""
    for receipt in options.monitor_of(params).trim(dataset=params["dataset"], since=since):
        terminal.say(f"{receipt.dataset}: withdrew {counted(receipt.withdrawn, 'value')}; {receipt.events_summary()}")


@db.command(cls=Command)
@options.database
def upgrade(**params: Any) -> None:
    """Bring the schema up to this version, or create it."""
    from monitor.desk import upkeep

    desk = Desk.of(params)
    before, revision = upkeep.upgrade(desk)
    terminal.say(f"{desk.database} is {'already' if revision == before else 'now'} at schema {revision}.")


@db.command(cls=Command)
@options.together(options.result, options.database, options.dataset)
def log(**params: Any) -> None:
    """List every ingest, with its vintage and counts."""
    from monitor.desk import answers

    table = answers.log(Desk.of(params), params["dataset"])
    output = Output.taken_from(params)
    output.show(
        table,
        "id vintage dataset source new revised withdrawn held",
        empty="Nothing has been ingested.",
        order=lambda ingest: -ingest["id"],
        reworded=replace(table, rows=list(map(_entry_for_people, table.rows))),
    )


def _entry_for_people(row: Mapping[str, Any]) -> Row:
    """Cut an entry's vintage to its day, and mark one that has been taken back."""
    source = f"{row['source']} (undone)" if row["undone_by"] else row["source"]
    return {**row, "vintage": day_of(row["vintage"]), "source": source}


@db.command(cls=Command)
@click.argument("series")
@options.together(options.database, options.dataset)
def state(series: str, **params: Any) -> None:
    """Print what the detector remembers of one series, as JSON."""
    from monitor.desk import answers

    click.echo(json_text(answers.state(Desk.of(params), params["dataset"], series), indent=2))
