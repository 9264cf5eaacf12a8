"""`pathsurge alerts`: the outbox, test messages and silences."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from monitor.cli import options, terminal
from monitor.cli.output import Output
from monitor.config.locations import database_of
from monitor.errors import PathsurgeError, did_you_mean
from monitor.results.rows import Table
from monitor.text import counted

COLUMNS = (
    "id",
    "channel",
    "status",
    "kind",
    "dataset",
    "series",
    "period",
    "attempts",
    "created_at",
    "sent_at",
    "next_attempt_at",
    "last_error",
    "title",
    "text",
)
channel = click.option("--channel", metavar="NAME", help="Only this channel.")


@click.group()
def alerts() -> None:
    """List, send, retry, move, test or silence alerts."""


@alerts.command("list")
@click.option(
    "--status",
    type=click.Choice(["pending", "sent", "parked", "silenced"]),
    multiple=True,
    help="Only alerts in this state.",
)
@options.together(channel, options.result, options.database)
def list_(status: tuple[str, ...], channel: str | None, **given: Any) -> None:
    """Show each alert and whether it was delivered."""
    from storage import outbox, times

    with database_of(given).reading() as connection:
        stored = [row for row in outbox.listed(connection, status) if channel in (None, row.channel)]
    rows = [
        dict.fromkeys(COLUMNS)
        | json.loads(row.payload)["data"]
        | row._asdict()
        | {"id": row.alert_id, "number": row.id}
        | {name: times.to_seconds(getattr(row, name)) for name in COLUMNS if name.endswith("_at")}
        for row in stored
    ]
    Output.taken_from(given).show(
        Table(COLUMNS, rows),
        "channel status title:alert period attempts:failures last_error:last_error",
        "No alerts.",
        lambda row: (row["status"] not in outbox.UNDELIVERED, -row["number"]),
    )


@alerts.command()
@options.together(channel, options.database)
def send(channel: str | None, **given: Any) -> None:
    """Send the alerts that are due."""
    from alerts import delivery, orphaned
    from monitor.config import loading
    from storage import outbox

    config, database = loading.load(given["config"], required=True), database_of(given)
    channels = config.open_channels(channel)
    database.require()
    result = delivery.deliver(database, channels, refresh=True)
    with database.reading() as connection:
        waiting = [row for row in outbox.listed(connection, outbox.UNDELIVERED) if channel in (None, row.channel)]
        result.errors += orphaned.faults(connection, config.channels)
    terminal.say(
        f"Sent {counted(result.sent, 'alert')}."
        + f" {len(waiting):,} still wait; `pathsurge alerts retry` makes them due." * bool(waiting)
    )
    if result.errors:
        raise PathsurgeError("; ".join(dict.fromkeys(result.errors)))


@alerts.command()
@options.together(channel, options.database)
def retry(channel: str | None, **given: Any) -> None:
    """Make every undelivered alert due now, parked ones too."""
    from storage import outbox

    database = database_of(given)
    database.require()
    with database.writing() as connection:
        ids = [row.id for row in outbox.listed(connection, outbox.UNDELIVERED) if channel in (None, row.channel)]
        outbox.make_due(connection, ids)
    terminal.say(f"{counted(len(ids), 'alert')} now due; `pathsurge alerts send` or a running monitor sends them.")


@alerts.command()
@click.argument("old")
@click.argument("new")
@options.database
def move(old: str, new: str, **given: Any) -> None:
    """Give a renamed channel the alerts of its OLD name."""
    from alerts import orphaned
    from monitor.config import loading

    loading.load(given["config"], required=True).open_channels(new)
    with _knowing(old, given) as connection:
        count = orphaned.move(connection, old, new) if old != new else 0
    terminal.say(f"'{new}' now has what '{old}' was told, and its {counted(count, 'waiting alert')}.")


@alerts.command()
@click.argument("name")
@options.database
def drop(name: str, **given: Any) -> None:
    """Discard the alerts that wait for the channel NAME."""
    from alerts import orphaned

    with _knowing(name, given) as connection:
        count = orphaned.drop(connection, name)
    terminal.say(f"Dropped {counted(count, 'alert')}.")


@contextmanager
def _knowing(name: str, given: dict[str, Any]) -> Iterator[Any]:
    """A writer's connection, to an outbox that has that channel."""
    from storage import outbox

    database = database_of(given)
    database.require()
    with database.writing() as connection:
        if name not in (known := sorted({row.channel for row in outbox.counts(connection)})):
            raise PathsurgeError(f"no alert was ever for '{name}'" + f"; {did_you_mean(name, known)}" * bool(known))
        yield connection


@alerts.command()
@options.together(channel, options.database)
def test(channel: str | None, **given: Any) -> None:
    """Send a test message to each channel."""
    from alerts import record
    from alerts.channel import DeliveryError
    from monitor.config import loading

    channels, failed = loading.load(given["config"], required=True).open_channels(channel), 0
    if not channels:
        raise PathsurgeError("the config has no channels; add a [channels.NAME] table")
    for name, each in channels.items():
        try:
            each.send([record.test_payload()])
            terminal.say(f"ok      {name}")
        except DeliveryError as error:
            failed += 1
            terminal.say(f"FAILED  {name}: {error}")
    if failed:
        raise PathsurgeError(f"{counted(failed, 'channel')} failed")


@alerts.command()
@click.argument("pattern", required=False)
@click.option(
    "--for", "length", metavar="DURATION", default="30d", show_default=True, help="How long, such as 12h, 90d or 2y."
)
@click.option("--comment", default="", help="Why, for whoever finds it.")
@click.option("--remove", type=click.IntRange(1, 2**31), metavar="ID", help="End this silence now.")
@options.together(options.dataset, options.result, options.database)
def silence(pattern: str | None, length: str, comment: str, remove: int | None, **given: Any) -> None:
    """Silence series or sources that match PATTERN, or list the silences."""
    from monitor.config.schedule import duration
    from storage import outbox, times

    database = database_of(given)
    database.require()
    if pattern or remove:
        with database.writing() as connection:
            if remove and not outbox.remove_silence(connection, remove):
                raise PathsurgeError(f"there is no silence {remove}; `pathsurge alerts silence` lists them")
            if pattern:
                outbox.add_silence(
                    connection,
                    pattern=pattern,
                    dataset=given["dataset"] or "*",
                    until=times.stamp(times.now() + duration(length)),
                    comment=comment,
                )
    with database.reading() as connection:
        rows = [
            row._asdict() | {"until": times.to_seconds(row.until)}
            for row in outbox.active_silences(connection, times.stamp(times.now()))
        ]
    columns = ("id", "pattern", "dataset", "until", "comment")
    Output.taken_from(given).show(Table(columns, rows), " ".join(columns), "Nothing is silenced.")
