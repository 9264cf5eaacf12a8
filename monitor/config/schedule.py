"""Durations, time zones and schedules. A schedule means what it does to cron, and becomes an APScheduler trigger."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from apscheduler.triggers.base import BaseTrigger
from apscheduler.triggers.interval import IntervalTrigger
from cronsim import CronSim, CronSimError

from monitor.errors import PathsurgeError, did_you_mean

# The seconds in each unit, by its first letter.
_UNITS = {"s": 1, "m": 60, "h": 3600, "d": 86_400, "w": 604_800, "y": 31_557_600}
_DURATION = re.compile(
    r"(?P<number>\d{1,6}(?:\.\d+)?) ?(?P<unit>s|sec|seconds?|m|min|minutes?|h|hours?|d|days?|w|weeks?|y|years?)"
)
# A duration must be under 200 years, which keeps the dates that follow from it in range.
_TOO_MANY_SECONDS = 200 * _UNITS["y"]
_INSTANT = timedelta(microseconds=1)
_NAMED_SCHEDULES = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
}
_CRON_FIELDS = 5
# A range of days may end on Sunday, which the library knows there only as 7.
_RANGE_TO_SUNDAY = re.compile(r"(?<!sun)(?<!0)-(sun|0)\b")


def duration(text: str) -> timedelta:
    """Parse a duration such as `30m`, `12h` or `2 years`."""
    match = _DURATION.fullmatch(text.strip().lower())
    if match:
        unit = match["unit"]
        seconds = float(match["number"]) * _UNITS[unit[0]]
        if 0 < seconds < _TOO_MANY_SECONDS:
            return timedelta(seconds=seconds)
    raise PathsurgeError(f"'{text}' is not a duration; write it as 30m, 12h, 90d or 2y")


def zone(name: str) -> ZoneInfo:
    """Return the time zone of this name, such as `Europe/Madrid`."""
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        hint = did_you_mean(name, sorted(available_timezones()))
        raise PathsurgeError(f"there is no time zone '{name}'; {hint}") from None


class _CronTrigger(BaseTrigger):  # type: ignore[misc]
    """A trigger that follows Debian's cron.

    A time that a clock change skips runs right after the change, and one that it repeats runs once.
    """

    def __init__(self, expression: str, timezone: ZoneInfo) -> None:
        self.expression = expression
        self.timezone = timezone

    def get_next_fire_time(self, previous: datetime | None, now: datetime) -> datetime:
        """Return the first time after the previous one or, if there was none, from now on."""
        # Moments are compared in UTC, where no hour comes twice.
        after = (previous or now - _INSTANT).astimezone(UTC)
        local_moments = CronSim(self.expression, after.astimezone(self.timezone))
        moments = (moment.astimezone(UTC) for moment in local_moments)
        return next(moment for moment in moments if moment > after)


def trigger(schedule: str, timezone: str) -> BaseTrigger:
    """Build the trigger for a schedule: five cron fields, a name such as `@daily`, or an interval as in `every 6h`."""
    local_zone = zone(timezone)
    text = schedule.strip().lower().removeprefix("every ")
    if _DURATION.fullmatch(text):
        # Counted from one fixed moment, a Monday's midnight, so that every runner agrees on when it is due.
        start = datetime(2000, 1, 3, tzinfo=local_zone).astimezone(UTC)
        return IntervalTrigger(seconds=duration(text).total_seconds(), start_date=start, timezone=UTC)

    fields = _NAMED_SCHEDULES.get(text, text).split()
    if len(fields) == _CRON_FIELDS:
        fields[-1] = _RANGE_TO_SUNDAY.sub("-7", fields[-1])
        cron = _CronTrigger(" ".join(fields), local_zone)
        with suppress(CronSimError, StopIteration):
            cron.get_next_fire_time(None, datetime.now(UTC))
            return cron
    raise PathsurgeError(
        f"'{schedule}' is not a schedule, or names a day that never comes; write five cron fields, as in '0 6 * * *', "
        "or 'every 6h'"
    )


def next_after(when: BaseTrigger, moment: datetime) -> datetime:
    """Return a trigger's first time that is strictly after a moment, in UTC."""
    following: datetime = when.get_next_fire_time(None, moment + _INSTANT)
    return following.astimezone(UTC)
