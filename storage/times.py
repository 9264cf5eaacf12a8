"""Moments as text that sorts in time order, since SQLite would drop a time zone."""

from datetime import UTC, datetime


def now() -> datetime:
    return datetime.now(UTC)


def stamp(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")


def to_seconds(stamped: str | None) -> str | None:
    return stamped and stamped[:19] + "Z"
