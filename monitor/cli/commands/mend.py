"""Commands that change stored series by hand."""

from typing import TYPE_CHECKING, Any

import click

from monitor.cli import options, terminal
from monitor.cli.help import Command
from monitor.cli.listings import show_changes, show_events
from monitor.cli.options import monitor_of
from monitor.cli.output import Output
from monitor.desk.desk import Desk
from monitor.text import counted, some_of

if TYPE_CHECKING:
    from monitor.ingest.receipt import Receipt

# A question names so many series, and counts the rest.
MOST_NAMED = 20


@click.command(cls=Command)
@click.argument("release", type=int, required=False)
@options.together(options.yes, options.database, options.dataset)
def undo(release: int | None, yes: bool, **params: Any) -> None:
    """Take back a dataset's latest release, or another.

    RELEASE is an id from `pathsurge db log`. The history keeps both steps.
    """
    watch = monitor_of(params)
    if not yes:
        preview = watch.undo(release, dataset=params["dataset"], dry_run=True)
        assert preview.undone is not None
        terminal.say(f"This would take back {_undone(preview)}")
        show_changes(preview)
        show_events(preview, Output())
        terminal.confirm("Undo it?")
        release = preview.undone.id  # another may have come meanwhile
    receipt = watch.undo(release, dataset=params["dataset"])
    terminal.say(f"Took back {_undone(receipt)}")
    if yes:
        show_changes(receipt)
        show_events(receipt, Output())


def _undone(receipt: "Receipt") -> str:
    """Say which release an undoing is of, and what it changes."""
    assert receipt.undone is not None
    release_id, source, day, added = receipt.undone
    parts = [
        f"{counted(receipt.withdrawn, 'value')} withdrawn",
        f"{receipt.revised + receipt.new:,} put back",
        *([f"{added:,} series that it added removed"] if added else []),
    ]
    return f"release {release_id} of '{receipt.dataset}' ({source}, stored on {day}): {', '.join(parts)}."


@click.command(cls=Command)
@click.argument("series", nargs=-1, required=True)
@click.option("--undo", is_flag=True, help="Watch removed series again.")
@options.together(options.yes, options.database, options.dataset)
def remove(series: tuple[str, ...], yes: bool, undo: bool, **params: Any) -> None:
    """Stop watching some series; their history is kept.

    Give each one's whole name, or a pattern with * as a wildcard.
    """
    watch = monitor_of(params)
    if not (yes or undo):
        terminal.confirm(f"Stop watching {_listed(watch.remove(series, dataset=params['dataset'], dry_run=True))}?")
    names = watch.remove(series, dataset=params["dataset"], undo=undo)
    if undo:
        terminal.say(f"Watching {_listed(names)} again, with the releases that came meanwhile.")
    else:
        terminal.say(f"No longer watching {_listed(names)}; --undo takes that back.")


def _listed(names: list[str]) -> str:
    quoted = some_of([f"'{name}'" for name in names], MOST_NAMED)
    return quoted if len(names) == 1 else f"{len(names):,} series ({quoted})"


@click.command(cls=Command)
@click.argument("series", nargs=-1)
@click.option("--keep", is_flag=True, help="The levels that wait are right as they are written.")
@click.option("--convert", is_flag=True, help="They are in the old unit, so multiply them as their series were.")
@options.together(options.result, options.database, options.dataset)
def levels(series: tuple[str, ...], keep: bool, convert: bool, **params: Any) -> None:
    """List or settle capacities and the like after a new unit.

    --keep and --convert act on the levels of these SERIES, or of all.
    """
    if (keep and convert) or (series and not (keep or convert)):
        raise click.UsageError("give either --keep or --convert")
    output = Output.taken_from(params)
    watch = monitor_of(params)
    if keep or convert:
        count = watch.settle_levels(series or None, convert=convert, dataset=params["dataset"])
        terminal.say(f"{'Converted' if convert else 'Kept'} {counted(count, 'level')}.")
    output.show(
        watch.levels(dataset=params["dataset"]),
        "series level written counts_as:counts_as why",
        empty="Every level counts as it is written.",
        order=lambda row: not row["waits"],
    )


@click.command(cls=Command)
@click.argument("series")
@click.argument("name")
@options.together(options.database, options.dataset)
def rename(series: str, name: str, **params: Any) -> None:
    """Show a series under another NAME; the old one goes on working."""
    monitor_of(params).rename(series, name, dataset=params["dataset"])
    terminal.say(f"'{series}' is now '{name}'.")


@click.command(cls=Command)
@click.argument("old")
@click.argument("new")
@options.together(options.database, options.dataset)
def merge(old: str, new: str, **params: Any) -> None:
    """Make one series of two, under the name of NEW."""
    receipt = monitor_of(params).merge(old, new, dataset=params["dataset"])
    terminal.say(f"'{old}' and '{new}' are now one series; {receipt.events_summary()}")
    show_events(receipt, Output())


@click.command(cls=Command)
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
    from monitor.desk import answers

    table = answers.held(Desk.of(params), params["dataset"])
    Output.taken_from(params).show(table, "series source periods why", empty="Nothing is held back.")


@held.command()
@click.argument("series", nargs=-1)
@click.option("--replace", is_flag=True, help="Withdraw stored periods that the held values lack.")
@click.option("--factor", type=float, help="Link the stored periods that they lack, by multiplying them by this.")
@options.together(options.database, options.dataset)
def accept(series: tuple[str, ...], replace: bool, factor: float | None, **params: Any) -> None:
    """Store what is held, of these SERIES or of all."""
    for receipt in monitor_of(params).accept(series or None, dataset=params["dataset"], replace=replace, factor=factor):
        terminal.say(f"{receipt.dataset}: {receipt}")
        show_events(receipt, Output())


@held.command()
@click.argument("series", nargs=-1)
@options.together(options.database, options.dataset)
def drop(series: tuple[str, ...], **params: Any) -> None:
    """Discard what is held, of these SERIES or of all."""
    count = monitor_of(params).drop(series or None, dataset=params["dataset"])
    terminal.say(f"Dropped what was held of {count:,} series; the same values will be passed over from now on.")
