"""A dataset's stored settings, and the moments that `--vintage` and `--as-of` name."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time
from functools import cache
from typing import Any

from sqlalchemy import Connection

from monitor.errors import PathsurgeError, did_you_mean
from monitor.method.settings import Settings
from storage import datasets, times

DEFAULT = "default"
Moment = str | date | datetime


@dataclass(frozen=True)
class Dataset:
    id: int
    name: str
    settings: Settings


def dumped(settings: Settings) -> str:
    return json.dumps(settings.as_dict())


@cache
def loaded(text: str) -> Settings:
    return Settings(**json.loads(text))


def for_monitoring(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    """A monitor cannot stop after so many episodes, so that part of a preset is dropped."""
    return replace(settings.changed(changes), max_episodes=0)


def chosen(connection: Connection, name: str | None) -> list[Dataset]:
    """That dataset, or all of them."""
    every = datasets.every(connection)
    if name is not None:
        if (row := datasets.find(connection, name)) is None:
            hint = did_you_mean(name, [each.name for each in every]) if every else "ingest a file first"
            raise PathsurgeError(f"there is no dataset '{name}'; {hint}")
        every = [row]
    return [Dataset(row.id, row.name, loaded(row.settings)) for row in every]


def checked_name(name: str) -> str:
    if not name.strip() or not name.isprintable():
        raise PathsurgeError("a name must be plain text, and not empty")
    return name


def for_ingest(connection: Connection, name: str, changes: Mapping[str, Any]) -> Dataset:
    """The dataset, created if it is new. Settings other than its own are refused."""
    row = datasets.find(connection, checked_name(name))
    if row is None:
        settings = for_monitoring(Settings(), changes)
        return Dataset(datasets.create(connection, name, dumped(settings)), name, settings)
    stored = loaded(row.settings)
    refuse_other_settings(name, stored, changes)
    return Dataset(row.id, row.name, stored)


def refuse_other_settings(name: str, stored: Settings, changes: Mapping[str, Any]) -> None:
    wanted = for_monitoring(stored, changes)
    if different := stored.differences(wanted):
        said = ", ".join(f"{each} is {getattr(stored, each)}, not {getattr(wanted, each)}" for each in different)
        raise PathsurgeError(
            f"dataset '{name}' has other settings ({said}); apply the new ones to all of its history with "
            "`pathsurge db rebuild`, or use another --dataset"
        )


def record_ingest(connection: Connection, dataset: Dataset, vintage: str, **details: Any) -> int:
    """An old release takes the settings of its time."""
    releases, settings = datasets.releases(connection, dataset.id), dumped(dataset.settings)
    if releases and releases[-1].vintage > vintage:
        settings = [releases[0], *(each for each in releases if each.vintage <= vintage)][-1].settings
    now = times.stamp(times.now())
    return datasets.record_ingest(
        connection, dataset_id=dataset.id, recorded_at=now, vintage=vintage, settings=settings, **details
    )


def present_vintage(releases: Sequence[Any]) -> str:
    """Now, but never before a release stored by a host whose clock is ahead."""
    return max([times.stamp(times.now()), *(release.vintage for release in releases)])


def moment(value: Moment) -> str:
    """A date stands for the end of that day, in UTC."""
    text = str(value).strip()
    try:
        exact = (
            datetime.combine(date.fromisoformat(text), time.max) if len(text) <= 10 else datetime.fromisoformat(text)
        )
    except ValueError:
        raise PathsurgeError(f"'{value}' is not a date; write it as 2024-04-30 or 2024-04-30T12:00") from None
    if len(text) > 10 and not exact.microsecond:
        exact = exact.replace(microsecond=999_999)  # times are shown to the second, and can be typed back
    return times.stamp(exact if exact.tzinfo else exact.replace(tzinfo=UTC))
