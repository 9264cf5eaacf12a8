"""What is said of the monitor's own health: briefly for readers, and with the remedy for whoever runs it."""

from collections.abc import Sequence

from monitor.results.health import ChannelHealth, Health, SourceHealth, SourceStatus
from monitor.text import counted, day_of, some_of, without_paths
from monitor.wording import board, sentences

_MOST_NAMED = 3


def failures(health: Health) -> list[str]:
    """Say what is failing, without any folder or address."""
    found = []
    if failing := health.sources_that_are(SourceStatus.FAILING):
        found.append(f"{counted(len(failing), 'source')} could not be read: {some_of(failing, _MOST_NAMED)}.")
    if overdue := health.sources_that_are(SourceStatus.OVERDUE):
        named = some_of(overdue, _MOST_NAMED)
        found.append(f"{counted(len(overdue), 'source')} should have been read long ago: {named}.")
    if health.stuck_alerts:
        named = some_of([channel.name for channel in health.channels if channel.stuck], _MOST_NAMED)
        found.append(f"{counted(health.stuck_alerts, 'alert')} could not be delivered to {named}.")
    if health.derived:
        found.append("A derived dataset cannot be kept up to date.")
    return found


def waiting(health: Health) -> list[str]:
    """Say what only waits for a person."""
    found = []
    if stale := health.sources_that_are(SourceStatus.STALE):
        found.append(f"Nothing new has come for a long time from {some_of(stale, _MOST_NAMED)}.")
    if health.held:
        found.append(board.held(len(health.held)))
    if health.levels:
        found.append("A capacity or another level may be in an old unit, and is not used until you decide.")
    return found


def troubles(health: Health) -> list[str]:
    """Say what is failing, and then what waits."""
    return failures(health) + waiting(health)


def to_settle(health: Health) -> list[str]:
    """Describe, each with its remedy, the alerts whose channel is gone, the held series and the levels that wait."""
    held = [sentences.held({row["series"]: row["why"] for row in health.held})] if health.held else []
    return [*orphans(health.channels), *held, *health.levels]


def orphans(channels: Sequence[ChannelHealth]) -> list[str]:
    """Describe, with the remedy, each channel that alerts wait for though the config no longer has it."""
    return [
        f"{counted(channel.stuck, 'alert')} {'waits' if channel.stuck == 1 else 'wait'} for the channel "
        f"'{channel.name}', which the config no longer has; use `pathsurge alerts move {channel.name} NEW_NAME`, "
        f"or `pathsurge alerts drop {channel.name}`"
        for channel in channels
        if channel.is_orphaned and channel.stuck
    ]


def of_source(source: SourceHealth) -> str:
    """Say how one source fares, for a cell of a table."""
    return {
        SourceStatus.FAILING: f"✗ {without_paths(source.last_error or '')}",
        SourceStatus.OVERDUE: f"✗ not tried since {day_of(source.last_attempt)}, so the runner may have stopped",
        SourceStatus.STALE: "✗ no new data for a long time",
        SourceStatus.NEVER_RUN: "not read yet",
        SourceStatus.OK: "✓ ok",
    }[source.status]


def of_channel(channel: ChannelHealth) -> str:
    """Say how one channel fares, for a cell of a table."""
    if channel.error:
        return f"✗ {without_paths(channel.error)}"
    return "✗ the config no longer has it" if channel.stuck else "✓ ok"
