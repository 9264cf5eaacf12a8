"""Commands that change stored series by hand."""

from typing import Any

import click

from monitor.cli import options, terminal
from monitor.cli.listings import show_events
from monitor.cli.options import monitor_of
from monitor.cli.output import Output
from monitor.config.locations import database_of
from monitor.text import printable


@click.command()
@click.argument("series")
@click.option("--yes", "-y", is_flag=True, help="Do not ask first.")
@click.option("--undo", is_flag=True, help="Watch a removed series again.")
@options.together(options.database, options.dataset)
def remove(series: str, yes: bool, undo: bool, **params: Any) -> None:
    """Stop watching a series; its history is kept."""
    from monitor.queries import lookup

    with database_of(params).reading() as connection:
        dataset, _, name = lookup.find(connection, params["dataset"], series, removed=undo)
    if not (yes or undo):
        question = f"Stop watching '{name}' in dataset '{dataset.name}'?"
        click.confirm(printable(question), abort=True, err=True)
    monitor_of(params).remove(name, dataset=dataset.name, undo=undo)
    if undo:
        terminal.say(f"'{name}' is watched again, and catches up at the next ingest.")
    else:
        terminal.say(f"'{name}' is no longer watched; --undo brings it back.")


@click.command()
@click.argument("series")
@click.argument("name")
@options.together(options.database, options.dataset)
def rename(series: str, name: str, **params: Any) -> None:
    """Show a series under another NAME; the old one goes on working."""
    monitor_of(params).rename(series, name, dataset=params["dataset"])
    terminal.say(f"'{series}' is now '{name}'.")


@click.command()
@click.argument("old")
@click.argument("new")
@options.together(options.database, options.dataset)
def merge(old: str, new: str, **params: Any) -> None:
    """Make one series of two, under the name of NEW."""
    receipt = monitor_of(params).merge(old, new, dataset=params["dataset"])
    terminal.say(f"'{old}' and '{new}' are now one series; {receipt.events_summary()}")
    show_events(receipt, Output())


@click.command()
@click.argument("series")
@click.option("--factor", type=float, help="Multiply the linked values by this instead.")
@click.option("--before", metavar="PERIOD", help="Make a new link, of all values before this period.")
@click.option("--undo", is_flag=True, help="Put the linked values back as they were.")
@options.together(options.database, options.dataset)
def link(series: str, **params: Any) -> None:
    """Undo a series' link, or give its factor by hand."""
    watch = monitor_of(params)
    receipt = watch.link(series, **params)
    terminal.say(f"{receipt.dataset}: {receipt}")
    show_events(receipt, Output())


@click.group()
def held() -> None:
    """List, accept or drop data that were held back."""


@held.command("list")
@options.together(options.result, options.database, options.dataset)
def list_held(**params: Any) -> None:
    """Show which series are held back, and why."""
    from monitor.queries import present

    with database_of(params).reading() as connection:
        table = present.held_back(connection, params["dataset"])
    Output.taken_from(params).show(table, "series source values why", empty="Nothing is held back.")


@held.command()
@click.argument("series", nargs=-1)
@click.option("--replace", is_flag=True, help="Withdraw stored periods that the held values lack.")
@click.option("--factor", type=float, help="Link the stored periods that they lack, by multiplying them by this.")
@options.together(options.database, options.dataset)
def accept(series: tuple[str, ...], replace: bool, factor: float | None, **params: Any) -> None:
    """Store what is held, of these SERIES or of all."""
    for receipt in monitor_of(params).accept(series, dataset=params["dataset"], replace=replace, factor=factor):
        terminal.say(f"{receipt.dataset}: {receipt}")
        show_events(receipt, Output())


@held.command()
@click.argument("series", nargs=-1)
@options.together(options.database, options.dataset)
def drop(series: tuple[str, ...], **params: Any) -> None:
    """Discard what is held, of these SERIES or of all."""
    count = monitor_of(params).drop(series, dataset=params["dataset"])
    terminal.say(f"Dropped what was held of {count:,} series; the same values will be passed over from now on.")
