"""The alerts that were queued: sending them, listing, retrying, moving and dropping them, and silences."""

import json
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from sqlalchemy import Connection

from alerts import delivery, kinds, orphaned, payloads
from alerts.channels.channel import Attachment, Channel, DeliveryError
from alerts.delivery import Delivery
from alerts.names import any_fits
from monitor.config import schedule
from monitor.config.channels import Site
from monitor.desk import bulletins, health
from monitor.desk.desk import Desk, StorageError
from monitor.errors import PathsurgeError, did_you_mean, require_among, warn
from monitor.queries import lookup
from monitor.results.rows import Row, Table
from monitor.series.choosing import selection
from monitor.store import datasets
from monitor.wording import alert_reasons
from monitor.wording import health as health_words
from storage import times
from storage.tables import outbox, sources
from storage.tables.outbox import UNDELIVERED as UNDELIVERED

ALERT_COLUMNS = (
    *("id", "channel", "status", "kind", "dataset", "series", "period", "attempts"),
    *("created_at", "sent_at", "next_attempt_at", "last_error", "title", "text"),
)
SILENCE_COLUMNS = ("id", "pattern", "dataset", "until", "comment")


def channels(desk: Desk, only: str | None = None) -> dict[str, Channel]:
    """Set up all the config's channels, or only the one that is named."""
    config = desk.config
    if only is not None and only not in config.channels:
        raise PathsurgeError(f"there is no channel '{only}'; {did_you_mean(only, config.channels)}")

    def site(name: str) -> Site:
        write_page = partial(_attachment, desk, name)
        return Site(config.folder, config.network, write_page, config.base_url, config.general.mail_server)

    return {name: channel.open(site(name)) for name, channel in config.channels.items() if only in (None, name)}


def _attachment(desk: Desk, channel: str, kind: str) -> Attachment | None:
    """Write the report or the brief, on just the series that a channel asks for, once any of them is stored."""
    from monitor.desk import publishing  # which loads pandas, and most channels attach nothing

    try:
        page = publishing.attached_page(desk, channel, brief=kind == "brief") if desk.has_database else None
    except (PathsurgeError, StorageError) as error:
        raise DeliveryError(str(error)) from None
    return Attachment(f"{kind}.html", page) if page else None


def send_after_write(desk: Desk) -> list[str]:
    """Send the alerts that are due, and return a note on each failure. The write before it stands in any case."""
    if not desk.is_alerting or desk.transaction is not None or desk.config.path is None:
        return []
    try:
        bulletins.queue_due(desk)
        errors = delivery.deliver(desk.database, channels(desk)).errors
        with desk.reading() as connection:
            fared = health.of_channels(connection, desk.config)
    except StorageError as error:
        return [f"the changes are stored, but their alerts may wait, and `pathsurge alerts send` sends them: {error}"]
    # An alert that failed before, and is not yet due again, is no more delivered than one that just did.
    errors = errors or [f"channel {each.name}: {each.error}" for each in fared if each.error and not each.is_orphaned]
    notes = [f"{error}; the alerts are kept for `pathsurge alerts send`" for error in dict.fromkeys(errors)]
    return notes + health_words.orphans(fared)


def send(desk: Desk, channel: str | None) -> tuple[Delivery, int]:
    """Send the alerts and the bulletins that are due. Return how that went, and how many still wait."""
    config = desk.required_config()
    opened = channels(desk, channel)
    desk.require_database()
    _tell_new_channels(desk)
    bulletins.queue_due(desk)
    result = delivery.deliver(desk.database, opened, refresh=True)
    with desk.reading() as connection:
        fared = health.of_channels(connection, config)
    result.errors = list(dict.fromkeys(result.errors + health_words.orphans(fared)))
    return result, sum(each.undelivered for each in fared if channel in (None, each.name))


def _tell_new_channels(desk: Desk) -> None:
    """Queue what stands, if any channel has never had an alert."""
    with desk.reading() as connection:
        if {row.channel for row in outbox.counts(connection)} >= set(desk.config.channels):
            return
    from monitor.notices import review  # which loads numpy

    with desk.writing() as connection:
        for dataset in datasets.chosen(connection, None):
            review.tell_channels(connection, dataset, desk.config.audience)


def listed(desk: Desk, statuses: Sequence[str], channel: str | None) -> Table:
    """List each alert with how its delivery went, the oldest first. Each row also has its `number` in that order."""
    for status in statuses:
        require_among("status", status, outbox.STATUSES)
    with desk.reading() as connection:
        stored = outbox.listed(connection, statuses, channel)
    rows = []
    for alert in stored:
        row: Row = dict.fromkeys(ALERT_COLUMNS) | json.loads(alert.payload)["data"] | alert._asdict()
        moments = {name: times.to_seconds(row[name]) for name in ("created_at", "sent_at", "next_attempt_at")}
        rows.append(row | moments | {"id": alert.alert_id, "number": alert.id})
    return Table(ALERT_COLUMNS, rows)


def retry(desk: Desk, channel: str | None) -> int:
    """Make every undelivered alert due now, and return how many there are."""
    desk.require_database()
    with desk.writing() as connection:
        ids = [row.id for row in outbox.listed(connection, UNDELIVERED, channel)]
        outbox.make_due(connection, ids)
    return len(ids)


def move(desk: Desk, old: str, new: str) -> int:
    """Give a renamed channel the alerts of its old name, and return how many of them wait."""
    require_among("channel", new, desk.required_config().channels)
    with _writing_to_channel(desk, old) as connection:
        return orphaned.move(connection, old, new) if old != new else 0


def drop(desk: Desk, channel: str) -> int:
    """Discard the alerts that wait for a channel, and return how many there were."""
    with _writing_to_channel(desk, channel) as connection:
        return orphaned.drop(connection, channel)


@contextmanager
def _writing_to_channel(desk: Desk, name: str) -> Iterator[Connection]:
    """Open the database for writing, and fail unless its outbox has had an alert for this channel."""
    desk.require_database()
    with desk.writing() as connection:
        known = sorted({row.channel for row in outbox.counts(connection)})
        if name not in known:
            hint = f"; {did_you_mean(name, known)}" if known else ""
            raise PathsurgeError(f"no alert was ever for '{name}'{hint}")
        yield connection


def test(desk: Desk, only: str | None) -> Iterator[tuple[str, str | None]]:
    """Send a test message to each channel in turn, and yield its name with the cause of any failure."""
    if not desk.required_config().channels:
        raise PathsurgeError("the config has no channels; add a [channels.NAME] table")
    for name, channel in channels(desk, only).items():
        failures = []
        for recipient in channel.by_recipient().values():
            try:
                recipient.deliver([_test_payload()])
            except DeliveryError as error:
                failures.append(str(error))
        yield name, "; ".join(dict.fromkeys(failures)) or None


def _test_payload() -> payloads.Payload:
    """Build a test message, with a new id so that no receiver drops it as a repeat."""
    alert_id = f"msg_{uuid.uuid4().hex}"
    data: payloads.ChannelTestData = {
        "kind": kinds.TEST,
        "state": kinds.TEST,
        "source": "pathsurge",
        "dataset": None,
        "why": alert_reasons.CHANNEL_TEST,
        "headline": alert_reasons.CHANNEL_TEST_HEADLINE,
        "title": f"{alert_reasons.CHANNEL_TEST_HEADLINE}: pathsurge",
        "text": alert_reasons.CHANNEL_TEST,
        "thread": alert_id,
        "previous_state": payloads.CLOSED,
    }
    return payloads.payload(alert_id, times.stamp(times.now()), data)


def silences(desk: Desk) -> Table:
    """List the silences that are in force."""
    with desk.reading() as connection:
        active = outbox.active_silences(connection, times.stamp(times.now()))
    return Table(SILENCE_COLUMNS, [row._asdict() | {"until": times.to_seconds(row.until)} for row in active])


def silence(desk: Desk, pattern: str, dataset: str | None, length: str, comment: str) -> None:
    """Silence the series and the sources that fit a pattern, in the datasets that fit another."""
    until = times.stamp(times.now() + schedule.duration(length))
    desk.require_database()
    with desk.writing() as connection:
        for name in _names_to_silence(connection, pattern, dataset or "*"):
            outbox.add_silence(connection, name, dataset or "*", until, comment)


def end_silence(desk: Desk, silence_id: int) -> None:
    """End a silence now."""
    if silence_id not in [row["id"] for row in silences(desk).rows]:
        raise PathsurgeError(f"there is no silence {silence_id}; `pathsurge alerts silence` lists them")
    with desk.writing() as connection:
        outbox.remove_silence(connection, silence_id)


def _names_to_silence(connection: Connection, typed: str, dataset_pattern: str) -> list[str]:
    """Return what was typed if it fits a name as it is, and else the names of the series with that label."""
    known = [each for each in lookup.named_series(connection, None) if any_fits([each.dataset.name], [dataset_pattern])]
    names = [each.name for each in known]
    if any_fits([*names, *sources.every(connection)], [typed]):
        return [typed]
    found = [names[row] for row in selection.called_or_coded(typed, selection.Names.of_each(known))]
    if not found:
        warn([f"this silences nothing yet, as {selection.none_called(typed, names)}"])
    return list(dict.fromkeys(found)) or [typed]
