"""Moments as text that sorts in time order, since SQLite would drop a time zone."""

from datetime import UTC, datetime


def now() -> datetime:
    """Return the present moment in UTC. Tests replace this function to set the clock."""
    return datetime.now(UTC)


def stamp(moment: datetime) -> str:
    """Write a moment as ISO 8601 text in UTC, to the microsecond."""
    return moment.astimezone(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")


def to_seconds(stamped: str | None) -> str | None:
    """Cut a stamp to whole seconds, for showing. None stays None."""
    if not stamped:
        return stamped
    return stamped[: len("YYYY-MM-DDTHH:MM:SS")] + "Z"
