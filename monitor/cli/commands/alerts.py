"""`pathsurge alerts`: the outbox, test messages and silences."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from monitor.cli import options, terminal
from monitor.cli.output import Output
from monitor.config.locations import database_of
from monitor.errors import PathsurgeError, did_you_mean
from monitor.results.rows import Row, Table
from monitor.text import counted

if TYPE_CHECKING:
    import sqlalchemy
    from sqlalchemy import Connection

    from alerts.channels.channel import Channel
    from alerts.payloads import Payload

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
SILENCE_COLUMNS = ("id", "pattern", "dataset", "until", "comment")
# A larger number would overflow the database's integer.
LARGEST_ID = 2**31

channel_option = click.option("--channel", metavar="NAME", help="Only this channel.")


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
@options.together(channel_option, options.result, options.database)
def list_(status: tuple[str, ...], channel: str | None, **given: Any) -> None:
    """Show each alert and whether it was delivered."""
    from storage.tables import outbox

    with database_of(given).reading() as connection:
        stored = outbox.listed(connection, status, channel)
    Output.taken_from(given).show(
        Table(COLUMNS, [_alert_row(alert) for alert in stored]),
        "channel status title:alert period attempts:failures last_error:last_error",
        "No alerts.",
        _undelivered_then_newest,
    )


def _alert_row(alert: "sqlalchemy.Row[Any]") -> Row:
    """Put an alert's data and its delivery into one row."""
    from storage import times

    row: Row = dict.fromkeys(COLUMNS)
    row.update(json.loads(alert.payload)["data"])
    row.update(alert._asdict())
    row["id"] = alert.alert_id
    row["number"] = alert.id
    for column in ("created_at", "sent_at", "next_attempt_at"):
        row[column] = times.to_seconds(row[column])
    return row


def _undelivered_then_newest(row: Mapping[str, Any]) -> tuple[bool, int]:
    from storage.tables import outbox

    return row["status"] not in outbox.UNDELIVERED, -row["number"]


@alerts.command()
@options.together(channel_option, options.database)
def send(channel: str | None, **given: Any) -> None:
    """Send the alerts that are due."""
    from alerts import delivery, orphaned
    from monitor.config import loading
    from storage.tables import outbox

    config = loading.load(given["config"], required=True)
    database = database_of(given)
    channels = _open_channels(given, channel)
    database.require()
    result = delivery.deliver(database, channels, refresh=True)
    with database.reading() as connection:
        waiting = outbox.listed(connection, outbox.UNDELIVERED, channel)
        errors = result.errors + orphaned.faults(connection, config.channels)

    summary = f"Sent {counted(result.sent, 'alert')}."
    if waiting:
        summary += f" {len(waiting):,} still wait; `pathsurge alerts retry` makes them due."
    terminal.say(summary)
    if errors:
        raise PathsurgeError("; ".join(dict.fromkeys(errors)))


@alerts.command()
@options.together(channel_option, options.database)
def retry(channel: str | None, **given: Any) -> None:
    """Make every undelivered alert due now, parked ones too."""
    from storage.tables import outbox

    database = database_of(given)
    database.require()
    with database.writing() as connection:
        ids = [row.id for row in outbox.listed(connection, outbox.UNDELIVERED, channel)]
        outbox.make_due(connection, ids)
    terminal.say(f"{counted(len(ids), 'alert')} now due; `pathsurge alerts send` or a running monitor sends them.")


@alerts.command()
@click.argument("old")
@click.argument("new")
@options.database
def move(old: str, new: str, **given: Any) -> None:
    """Give a renamed channel the alerts of its OLD name."""
    from alerts import orphaned

    # This fails unless the config has the new channel.
    _open_channels(given, new)
    with _writing_to_channel(old, given) as connection:
        count = orphaned.move(connection, old, new) if old != new else 0
    terminal.say(f"'{new}' now has what '{old}' was told, and its {counted(count, 'waiting alert')}.")


@alerts.command()
@click.argument("name")
@options.database
def drop(name: str, **given: Any) -> None:
    """Discard the alerts that wait for the channel NAME."""
    from alerts import orphaned

    with _writing_to_channel(name, given) as connection:
        count = orphaned.drop(connection, name)
    terminal.say(f"Dropped {counted(count, 'alert')}.")


@contextmanager
def _writing_to_channel(name: str, given: dict[str, Any]) -> Iterator["sqlalchemy.Connection"]:
    """Open the database for writing, and fail unless its outbox has had an alert for this channel."""
    from storage.tables import outbox

    database = database_of(given)
    database.require()
    with database.writing() as connection:
        known = sorted({row.channel for row in outbox.counts(connection)})
        if name not in known:
            hint = f"; {did_you_mean(name, known)}" if known else ""
            raise PathsurgeError(f"no alert was ever for '{name}'{hint}")
        yield connection


@alerts.command()
@options.together(channel_option, options.database)
def test(channel: str | None, **given: Any) -> None:
    """Send a test message to each channel."""
    from alerts.channels.channel import DeliveryError

    channels = _open_channels(given, channel)
    if not channels:
        raise PathsurgeError("the config has no channels; add a [channels.NAME] table")
    failed = 0
    for name, receiver in channels.items():
        try:
            receiver.deliver([_test_payload()])
            terminal.say(f"ok      {name}")
        except DeliveryError as error:
            failed += 1
            terminal.say(f"FAILED  {name}: {error}")
    if failed:
        raise PathsurgeError(f"{counted(failed, 'channel')} failed")


def _open_channels(given: dict[str, Any], only: str | None) -> dict[str, "Channel"]:
    """Set up the config's channels, or only the one that is named."""
    from monitor.config import loading
    from monitor.runner.attachments import open_channels

    return open_channels(database_of(given), loading.load(given["config"], required=True), only)


def _test_payload() -> "Payload":
    """Build a test message, with a new id so that no receiver drops it as a repeat."""
    import uuid

    from alerts import kinds, payloads
    from monitor.wording import alert_reasons
    from storage import times

    alert_id = f"msg_{uuid.uuid4().hex}"
    data: payloads.ChannelTestData = {
        "kind": kinds.TEST,
        "state": kinds.TEST,
        "source": "pathsurge",
        "dataset": None,
        "why": alert_reasons.CHANNEL_TEST,
        "title": alert_reasons.CHANNEL_TEST_TITLE,
        "text": alert_reasons.CHANNEL_TEST,
        "thread": alert_id,
        "previous_state": "quiet",
    }
    return payloads.payload(alert_id, times.stamp(times.now()), data)


@alerts.command()
@click.argument("pattern", required=False)
@click.option(
    "--for", "length", metavar="DURATION", default="30d", show_default=True, help="How long, such as 12h, 90d or 2y."
)
@click.option("--comment", default="", help="Why, for whoever finds it.")
@click.option("--remove", type=click.IntRange(1, LARGEST_ID), metavar="ID", help="End this silence now.")
@options.together(options.dataset, options.result, options.database)
def silence(pattern: str | None, length: str, comment: str, remove: int | None, **given: Any) -> None:
    """Silence series or sources that match PATTERN, or list the silences."""
    from monitor.config.schedule import duration
    from storage import times
    from storage.tables import outbox

    database = database_of(given)
    database.require()
    if pattern or remove:
        with database.writing() as connection:
            if remove and not outbox.remove_silence(connection, remove):
                raise PathsurgeError(f"there is no silence {remove}; `pathsurge alerts silence` lists them")
            if pattern:
                until = times.stamp(times.now() + duration(length))
                for name in _names_to_silence(connection, pattern, given["dataset"] or "*"):
                    outbox.add_silence(connection, name, given["dataset"] or "*", until, comment)

    with database.reading() as connection:
        silences = outbox.active_silences(connection, times.stamp(times.now()))
    rows = [row._asdict() | {"until": times.to_seconds(row.until)} for row in silences]
    Output.taken_from(given).show(Table(SILENCE_COLUMNS, rows), " ".join(SILENCE_COLUMNS), "Nothing is silenced.")


def _names_to_silence(connection: "Connection", typed: str, dataset_pattern: str) -> list[str]:
    """Return what was typed if it fits a name as it is, and else the names of the series with that label."""
    from alerts.names import any_fits
    from monitor.queries import lookup
    from monitor.series.choosing import selection
    from storage.tables import sources

    known = [each for each in lookup.named_series(connection, None) if any_fits([each.dataset.name], [dataset_pattern])]
    names = [each.name for each in known]
    if any_fits([*names, *sources.every(connection)], [typed]):
        return [typed]
    found = [names[row] for row in selection.called_or_coded(typed, names, [each.label for each in known])]
    if not found:
        terminal.show_notes([f"this silences nothing yet, as {selection.none_called(typed, names)}"])
    return list(dict.fromkeys(found)) or [typed]
