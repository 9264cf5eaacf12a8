"""Schedules as cron means them, as APScheduler's triggers."""

import re
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from apscheduler.triggers.base import BaseTrigger
from apscheduler.triggers.interval import IntervalTrigger
from cronsim import CronSim, CronSimError

from monitor.errors import PathsurgeError, did_you_mean

_UNITS = {"s": 1, "m": 60, "h": 3600, "d": 86_400, "w": 604_800, "y": 31_557_600}
_DURATION = re.compile(r"(\d{1,6}(?:\.\d+)?) ?(s|sec|seconds?|m|min|minutes?|h|hours?|d|days?|w|weeks?|y|years?)")
_NAMED = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
}
_WEEKDAYS = ["sun", "mon", "tue", "wed", "thu", "fri", "sat"]
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_FIELDS = [(0, 59, None), (0, 23, None), (1, 31, None), (1, 12, _MONTHS), (0, 7, _WEEKDAYS)]


def duration(text: str) -> timedelta:
    match = _DURATION.fullmatch(text.strip().lower())
    if not match or not 0 < (seconds := float(match[1]) * _UNITS[match[2][0]]) < 200 * _UNITS["y"]:
        raise PathsurgeError(f"'{text}' is not a duration; write it as 30m, 12h, 90d or 2y")
    return timedelta(seconds=seconds)


def zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise PathsurgeError(
            f"there is no time zone '{name}'; {did_you_mean(name, sorted(available_timezones()))}"
        ) from None


class _Cron(BaseTrigger):  # type: ignore[misc]
    """As in Debian's cron, a time that a clock change skips runs right after it, and one that it repeats runs once."""

    def __init__(self, expression: str, where: ZoneInfo) -> None:
        self.expression, self.where = expression, where

    def get_next_fire_time(self, previous: datetime | None, now: datetime) -> datetime:
        after = (previous or now - timedelta(microseconds=1)).astimezone(UTC)
        moments = (moment.astimezone(UTC) for moment in CronSim(self.expression, after.astimezone(self.where)))
        return next(moment for moment in moments if moment > after)


def trigger(schedule: str, timezone: str) -> BaseTrigger:
    text, where = schedule.strip().lower(), zone(timezone)
    if _DURATION.fullmatch(text := text.removeprefix("every ")):
        # Counted from one fixed moment, so that every runner agrees on when it is due.
        start = datetime(2000, 1, 3, tzinfo=where).astimezone(UTC)
        return IntervalTrigger(seconds=duration(text).total_seconds(), start_date=start, timezone=UTC)
    try:
        fields = [
            _listed(field, *limits) for field, limits in zip(_NAMED.get(text, text).split(), _FIELDS, strict=True)
        ]
    except ValueError:
        raise PathsurgeError(
            f"'{schedule}' is not a schedule; write five cron fields, as in '0 6 * * *', or 'every 6h'"
        ) from None
    try:
        (built := _Cron(" ".join(fields), where)).get_next_fire_time(None, datetime.now(UTC))
    except (CronSimError, StopIteration):
        raise PathsurgeError(f"the schedule '{schedule}' names a day that never comes; correct it") from None
    return built


def _listed(field: str, low: int, high: int, names: list[str] | None = None) -> str:
    """A cron field as a plain list of numbers; but a leading star stays, since it changes the meaning."""
    numbers: set[int] = set()
    for part in field.split(","):
        span, slash, step = part.partition("/")
        ends = (
            [low, high]
            if span == "*"
            else [names.index(end) + low if names and end in names else int(end) for end in span.split("-", 1)]
        )
        last = high if (slash and len(ends) == 1) or (names is _WEEKDAYS and ends[0] > ends[-1] == 0) else ends[-1]
        if not low <= ends[0] <= last <= high or int(step or 1) < 1:
            raise ValueError(field)
        numbers |= set(range(ends[0], last + 1, int(step or 1)))
    return ",".join([field.split(",")[0]] * field.startswith("*") + list(map(str, sorted(numbers))))


def next_after(when: BaseTrigger, moment: datetime) -> datetime:
    following: datetime = when.get_next_fire_time(None, moment + timedelta(microseconds=1))
    return following.astimezone(UTC)
