"""`pathsurge alerts`: the outbox, test messages and silences."""

from typing import Any

import click

from monitor.cli import options, terminal
from monitor.cli.output import Output
from monitor.desk.desk import Desk
from monitor.errors import PathsurgeError
from monitor.text import counted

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
    from monitor.desk import outbox

    Output.taken_from(given).show(
        outbox.listed(Desk.of(given), status, channel),
        "channel status title:alert period attempts:failures last_error:last_error",
        "No alerts.",
        order=lambda row: (row["status"] not in outbox.UNDELIVERED, -row["number"]),
    )


@alerts.command()
@options.together(channel_option, options.database)
def send(channel: str | None, **given: Any) -> None:
    """Send the alerts that are due."""
    from monitor.desk import outbox

    result, waiting = outbox.send(Desk.of(given), channel)
    summary = f"Sent {counted(result.sent, 'alert')}."
    if waiting:
        summary += f" {waiting:,} still wait; `pathsurge alerts retry` makes them due."
    terminal.say(summary)
    if result.errors:
        raise PathsurgeError("; ".join(result.errors))


@alerts.command()
@options.together(channel_option, options.database)
def retry(channel: str | None, **given: Any) -> None:
    """Make every undelivered alert due now, parked ones too."""
    from monitor.desk import outbox

    count = outbox.retry(Desk.of(given), channel)
    terminal.say(f"{counted(count, 'alert')} now due; `pathsurge alerts send` or a running monitor sends them.")


@alerts.command()
@click.argument("old")
@click.argument("new")
@options.database
def move(old: str, new: str, **given: Any) -> None:
    """Give a renamed channel the alerts of its OLD name."""
    from monitor.desk import outbox

    count = outbox.move(Desk.of(given), old, new)
    terminal.say(f"'{new}' now has what '{old}' was told, and its {counted(count, 'waiting alert')}.")


@alerts.command()
@click.argument("name")
@options.database
def drop(name: str, **given: Any) -> None:
    """Discard the alerts that wait for the channel NAME."""
    from monitor.desk import outbox

    terminal.say(f"Dropped {counted(outbox.drop(Desk.of(given), name), 'alert')}.")


@alerts.command()
@options.together(channel_option, options.database)
def test(channel: str | None, **given: Any) -> None:
    """Send a test message to each channel."""
    from monitor.desk import outbox

    failed = 0
    for name, error in outbox.test(Desk.of(given), channel):
        terminal.say(f"FAILED  {name}: {error}" if error else f"ok      {name}")
        failed += bool(error)
    if failed:
        raise PathsurgeError(f"{counted(failed, 'channel')} failed")


@alerts.command()
@click.argument("pattern", required=False)
@click.option(
    "--for", "length", metavar="DURATION", default="30d", show_default=True, help="How long, such as 12h, 90d or 2y."
)
@click.option("--comment", default="", help="Why, for whoever finds it.")
@click.option("--remove", type=int, metavar="ID", help="End this silence now.")
@options.together(options.dataset, options.result, options.database)
def silence(pattern: str | None, length: str, comment: str, remove: int | None, **given: Any) -> None:
    """Silence series or sources that match PATTERN, or list the silences."""
    from monitor.desk import outbox

    desk = Desk.of(given)
    if remove:
        outbox.end_silence(desk, remove)
    if pattern:
        outbox.silence(desk, pattern, given["dataset"], length, comment)
    Output.taken_from(given).show(outbox.silences(desk), empty="Nothing is silenced.")
