"""Queueing each channel's bulletin when it is due, and only once."""

import json
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection

from alerts import kinds, payloads
from alerts.channels.bulletin import as_text
from alerts.queueing import AlertQueue
from alerts.subjects import BulletinSubject
from monitor.config import schedule
from monitor.config.channels import AFTER_EACH_RELEASE
from monitor.config.loading import Config
from monitor.desk.desk import Desk
from monitor.notices import channel_filters
from monitor.store import datasets, ingest_log
from monitor.text import day_in_words
from storage import times
from storage.tables import datasets as stored_datasets
from storage.tables import outbox

_SUBJECT = BulletinSubject()


class _Last(NamedTuple):
    """A channel's last bulletin."""

    made_at: str
    stored_until: str


def queue_due(desk: Desk) -> None:
    """Queue a bulletin for each channel that is owed one. However long it has been, that is one bulletin."""
    for name, channel in desk.config.channels.items():
        if channel.bulletin is None:
            continue
        with desk.database.reading() as connection:
            last = _last(connection, name)
            data = _written(connection, desk, name, last) if _is_due(connection, desk.config, name, last) else None
        if data is None:
            continue
        with desk.database.writing() as connection:
            if _last(connection, name) == last:  # else another runner has queued it meanwhile
                queue = AlertQueue(connection, [_SUBJECT])
                queue.add(name, _SUBJECT, data, None, None)
                queue.save()


def _last(connection: Connection, channel: str) -> _Last | None:
    row = outbox.last_on(connection, channel, _SUBJECT.key)
    return row and _Last(row.created_at, json.loads(row.payload)["data"]["stored_until"])


def _is_due(connection: Connection, config: Config, channel: str, last: _Last | None) -> bool:
    """Say whether a channel's time has come, or a release that concerns it. The first is due once there are data."""
    when = config.channels[channel].bulletin or AFTER_EACH_RELEASE
    if last is None or when == AFTER_EACH_RELEASE:
        return _has_release(connection, config, channel, last.stored_until if last else "")
    trigger = schedule.trigger(when, config.general.timezone)
    return schedule.next_after(trigger, datetime.fromisoformat(last.made_at)) <= times.now()


def _has_release(connection: Connection, config: Config, channel: str, after: str) -> bool:
    """Say whether a release was stored after a moment, in a dataset of which the channel hears."""
    for dataset in datasets.chosen(connection, None):
        later = [entry for entry in stored_datasets.releases(connection, dataset.id) if entry.recorded_at > after]
        if ingest_log.latest_release(later) is None:
            continue
        wants = channel_filters.resolved(connection, dataset, config.audience)[channel]
        about = {"dataset": dataset.name, "former_datasets": stored_datasets.former_names(connection, dataset.id)}
        if wants.admits_names(about) and wants.series != frozenset():
            return True
    return False


def _written(connection: Connection, desk: Desk, channel: str, last: _Last | None) -> payloads.BulletinData | None:
    """Write a channel's bulletin, if it hears of any series."""
    # These load pandas, and most of the time no bulletin is due.
    from monitor.desk import publishing
    from monitor.queries import movement
    from monitor.report.briefing import parts

    config = desk.config
    found = parts.named(publishing.studies(connection, desk, channel), config.brief.series)
    if not found:
        return None
    if last is None:
        moved = movement.since_day(connection, found, config.capacities, None)
    else:
        day = config.day_at(datetime.fromisoformat(last.made_at))
        words = f"since the bulletin of {day_in_words(day)}"
        moved = movement.since_stored(connection, found, config.capacities, last.stored_until, words)
    bulletin = publishing.bulletin_of(connection, desk, found, config.brief, moved)
    content = bulletin.content
    return {
        "kind": kinds.BULLETIN,
        "state": payloads.CLOSED,
        "source": "pathsurge",
        "dataset": None,
        "since": last and last.made_at,
        "stored_until": stored_datasets.last_recorded(connection),
        "why": content["opening"][0],
        "headline": "Bulletin",
        "title": f"{content['heading']}: {bulletin.summary}",
        "summary": bulletin.summary,
        "text": as_text(content),
        "content": content,
        "page": bulletin.page() if bulletin.has_news else None,
    }
