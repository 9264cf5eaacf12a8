"""Durations, time zones and schedules. A schedule means what it does to cron, and becomes an APScheduler trigger."""

import re
from datetime import UTC, datetime, timedelta
from typing import NamedTuple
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


class _CronField(NamedTuple):
    """What one of cron's five fields may hold."""

    low: int
    high: int
    names: tuple[str, ...] = ()  # of its numbers, from `low` upward

    def number(self, text: str) -> int:
        """Return the number that a text spells or names."""
        if text in self.names:
            return self.low + self.names.index(text)
        return int(text)


_MINUTE = _CronField(0, 59)
_HOUR = _CronField(0, 23)
_DAY = _CronField(1, 31)
_MONTH = _CronField(1, 12, ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"))
_WEEKDAY = _CronField(0, 7, ("sun", "mon", "tue", "wed", "thu", "fri", "sat"))  # Sunday is both 0 and 7
_FIELDS = (_MINUTE, _HOUR, _DAY, _MONTH, _WEEKDAY)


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

    written_fields = _NAMED_SCHEDULES.get(text, text).split()
    try:
        plain_fields = [_as_list(written, field) for written, field in zip(written_fields, _FIELDS, strict=True)]
    except ValueError:
        raise PathsurgeError(
            f"'{schedule}' is not a schedule; write five cron fields, as in '0 6 * * *', or 'every 6h'"
        ) from None

    cron = _CronTrigger(" ".join(plain_fields), local_zone)
    try:
        cron.get_next_fire_time(None, datetime.now(UTC))
    except (CronSimError, StopIteration):
        raise PathsurgeError(f"the schedule '{schedule}' names a day that never comes; correct it") from None
    return cron


def _as_list(text: str, field: _CronField) -> str:
    """Rewrite a cron field as a plain list of numbers, or raise ValueError."""
    parts = text.split(",")
    numbers: set[int] = set()
    for part in parts:
        numbers.update(_numbers(part, field))
    items = [str(number) for number in sorted(numbers)]
    # A leading star stays, since it decides whether a day must match both of the day fields, or either.
    if text.startswith("*"):
        items.insert(0, parts[0])
    return ",".join(items)


def _numbers(part: str, field: _CronField) -> range:
    """Return the numbers that one part of a cron field stands for, such as `5`, `mon-fri` or `*/15`."""
    span, slash, step_text = part.partition("/")
    step = int(step_text or 1)
    if span == "*":
        first, last = field.low, field.high
    elif "-" in span:
        first, last = map(field.number, span.split("-", 1))
        ends_on_sunday = field is _WEEKDAY and first > 0 and last == 0
        if ends_on_sunday:
            last = field.high
    else:
        first = field.number(span)
        last = field.high if slash else first
    if not field.low <= first <= last <= field.high or step < 1:
        raise ValueError(part)
    return range(first, last + 1, step)


def next_after(when: BaseTrigger, moment: datetime) -> datetime:
    """Return a trigger's first time that is strictly after a moment, in UTC."""
    following: datetime = when.get_next_fire_time(None, moment + _INSTANT)
    return following.astimezone(UTC)
