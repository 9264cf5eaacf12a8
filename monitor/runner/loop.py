"""Running unattended: every source once, or each on its schedule until told to stop."""

import logging
import math
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import UTC
from functools import partial
from threading import Event

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler

from alerts import delivery
from monitor.config import secrets
from monitor.config.loading import Source
from monitor.config.locations import service_url
from monitor.desk import bulletins, health, outbox, publishing
from monitor.desk.desk import Desk, StorageError
from monitor.errors import PathsurgeError
from monitor.polling import records
from monitor.polling.turns import Poller, Turn, describe_failure, log, review_unfed_datasets
from monitor.providers.http import Client, NotModified
from monitor.runner.readers import Readers
from monitor.wording import health as health_words

# How often each channel is sent what is due, and how often it is reminded of what still stands.
DELIVERY_SECONDS = 2
REMINDER_SECONDS = 60
# How often the runner looks for sources that missed their time.
CATCH_UP_SECONDS = 30
# Alerts wait for sources that are being read, so that one digest covers them all. They wait no longer once no turn
# has begun or ended for this long, since only slow sources are left then.
DIGEST_PATIENCE_SECONDS = 60
# Sources on short schedules may never all be at rest, so a digest goes after this long in any case.
LONGEST_DIGEST_WAIT_SECONDS = 600
# A source that is being read gets this long to finish before a delivery goes ahead, or is put off.
_MOMENT_SECONDS = 0.5
# Healthchecks may drop more than five pings a minute.
PING_SECONDS = 15
# Threads beyond one for each channel: for the heartbeat, the report, the bulletins, and queueing sources.
_SPARE_THREADS = 4


class Runner:
    """The process that reads a config's sources, sends their alerts, and keeps the report and heartbeat fresh."""

    def __init__(self, desk: Desk, is_outdated: Callable[[], bool] = lambda: False) -> None:
        """`is_outdated` says whether the config has changed since, so that nothing more may be stored under it."""
        self.desk = desk
        self.config = desk.required_config()
        self._is_outdated = is_outdated
        self.database = desk.database
        self.channels = outbox.channels(desk)
        self.stop = Event()
        # Times are those of `time.monotonic`.
        self._delivered_at = dict.fromkeys(self.channels, time.monotonic())
        self._reminded_at = dict.fromkeys(self.channels, -math.inf)
        self._pinged_at = -math.inf
        self._bulletins_made_at = time.monotonic()
        self._bulletins_sought_at = -math.inf
        # Whether the next ping reports a failure; None if no turn has ended since the last ping.
        self._ping_is_failure: bool | None = None
        self._turn_has_ended = Event()  # since the report was last written
        # This also creates or upgrades the schema, and fails early on a database that cannot be used.
        review_unfed_datasets(self.database, self.config)

    def once(self) -> bool:
        """Read every source now, send what is due, and return whether all is well."""
        turns: list[Turn] = []
        with Readers(self.stop, in_order=True) as readers:
            poller = Poller(self.database, self.config, self.stop, readers.let_earlier_pass)
            for source in self.config.sources.values():
                readers.add(source, lambda source: turns.append(_logging_failure(poller.poll_now, source)))
            while not readers.wait(DELIVERY_SECONDS):
                if not readers.moved_within(DIGEST_PATIENCE_SECONDS):
                    _guarded(lambda: _log_delivery(delivery.deliver(self.database, self.channels)))
        all_read = turns.count(Turn.DONE) == len(self.config.sources)

        bulletins_made = _guarded(partial(bulletins.queue_due, self.desk), "bulletin: ")
        _log_delivery(delivery.deliver(self.database, self.channels, refresh=True))
        finished_well = self._finish()
        self._heartbeat(failing=not all_read)
        return all_read and bulletins_made and finished_well and not self.stop.is_set()

    def forever(self, changed: Collection[str] = ()) -> None:
        """Run each source on its schedule until `stop` is set. An ingest that has begun is finished first.

        The sources that have just `changed` are read at once.
        """
        with Readers(self.stop) as readers:
            scheduler = self._build_scheduler(readers)
            scheduler.start()
            log.info("watching %s, with %s", ", ".join(self.config.sources) or "what is stored", self.database)
            for name in changed:
                self._queue(self.config.sources[name], readers, Poller.poll_now)
            if not self.config.sources:
                self._turn_has_ended.set()  # no turn will refresh the report
            try:
                while not self.stop.is_set():
                    _guarded(partial(self._catch_up, readers))
                    self.stop.wait(CATCH_UP_SECONDS)
            finally:
                self.stop.set()
                scheduler.shutdown(wait=True)

    def _build_scheduler(self, readers: Readers) -> BackgroundScheduler:
        """Build a scheduler that queues each source, and has a job for each channel, the report and the heartbeat."""
        logging.getLogger("apscheduler").setLevel(logging.ERROR)
        pool = ThreadPoolExecutor(len(self.channels) + _SPARE_THREADS)
        # By default a job more than a second late is skipped; here it runs, once.
        scheduler = BackgroundScheduler(
            timezone=UTC, executors={"default": pool}, job_defaults={"coalesce": True, "misfire_grace_time": None}
        )
        for source in self.config.sources.values():
            scheduler.add_job(self._queue, source.trigger, [source, readers])
        for name in self.channels:
            scheduler.add_job(_guarded, "interval", [partial(self._deliver, name, readers)], seconds=DELIVERY_SECONDS)
        queue_bulletins = partial(self._queue_bulletins, readers)
        scheduler.add_job(_guarded, "interval", [queue_bulletins, "bulletin: "], seconds=DELIVERY_SECONDS)
        scheduler.add_job(_guarded, "interval", [self._finish_turns], seconds=1)
        scheduler.add_job(_guarded, "interval", [self._heartbeat], seconds=1)
        return scheduler

    def _catch_up(self, readers: Readers) -> None:
        """Queue the sources that missed their time, or are to be tried again after a failure."""
        stored = health.source_records(self.desk)
        for name, source in self.config.sources.items():
            if records.is_due(source, stored.get(name)):
                self._queue(source, readers)

    def _queue(
        self, source: Source, readers: Readers, poll: Callable[[Poller, Source], Turn] = Poller.poll_if_due
    ) -> None:
        """Queue a source for a turn, which by default it takes only if it is still due by then."""
        poller = Poller(self.database, self.config, self.stop, readers.let_earlier_pass, self._is_outdated)

        def take_turn(source: Source) -> None:
            if _logging_failure(partial(poll, poller), source) is not Turn.SKIPPED:
                self._turn_has_ended.set()
                self._bulletins_sought_at = -math.inf

        readers.add(source, take_turn)

    def _deliver(self, name: str, readers: Readers) -> None:
        """Send one channel what is due, unless its digest should wait for sources that are being read."""
        channel = self.channels[name]
        now = time.monotonic()
        may_wait = now - self._delivered_at[name] < LONGEST_DIGEST_WAIT_SECONDS
        if may_wait and readers.moved_within(DIGEST_PATIENCE_SECONDS):
            all_are_read = readers.wait(_MOMENT_SECONDS)
            if channel.digests and not all_are_read:
                return
        self._delivered_at[name] = now
        remind = now - self._reminded_at[name] >= REMINDER_SECONDS
        if remind:
            self._reminded_at[name] = now
        _log_delivery(delivery.deliver_to(self.database, name, channel, remind, self.stop))

    def _queue_bulletins(self, readers: Readers) -> None:
        """Queue the bulletins that are due, once the sources are at rest, so that each tells of all that has come."""
        now = time.monotonic()
        if now - self._bulletins_sought_at < CATCH_UP_SECONDS:
            return
        may_wait = now - self._bulletins_made_at < LONGEST_DIGEST_WAIT_SECONDS
        if may_wait and readers.moved_within(DIGEST_PATIENCE_SECONDS) and not readers.wait(_MOMENT_SECONDS):
            return
        self._bulletins_sought_at = self._bulletins_made_at = now
        bulletins.queue_due(self.desk)

    def _finish_turns(self) -> None:
        """Finish, all in one, the turns that have ended since this was last done."""
        if self._turn_has_ended.is_set() and not self.stop.is_set():
            self._turn_has_ended.clear()
            self._finish()

    def _finish(self) -> bool:
        """End a turn: log what waits for a person, refresh the report, and decide what the next ping says.

        Return whether nothing fails or waits, and the report and the export, if there are any, were written.
        """
        fared = health.of(self.desk)
        if fared.stuck_alerts:
            log.error("%d alerts are undelivered; see `pathsurge alerts list`", fared.stuck_alerts)
        for fault in health_words.to_settle(fared) + fared.derived:
            log.error("%s", fault)
        written = _guarded(lambda: publishing.refresh_report(self.desk), "report: ")
        written &= _guarded(lambda: publishing.refresh_export(self.desk), "export: ")
        self._ping_is_failure = fared.is_failing
        return written and not fared.is_failing and not fared.is_waiting

    def _heartbeat(self, failing: bool = False) -> None:
        """Send one ping for all the turns since the last, if there were any and it is not too soon."""
        if not self.config.general.heartbeat or self._ping_is_failure is None:
            return
        now = time.monotonic()
        if now - self._pinged_at < PING_SECONDS:
            return
        is_failure = failing or self._ping_is_failure
        self._ping_is_failure = None
        self._pinged_at = now
        _guarded(lambda: self._ping(is_failure), "heartbeat: ")

    def _ping(self, is_failure: bool) -> None:
        """Call the heartbeat's URL, or its `/fail`."""
        address, question_mark, query = service_url(self.config.general.heartbeat or "").partition("?")
        # The address ends in its token, and the last word of a secret is hidden too.
        redact = secrets.redactor({"secret": address.replace("/", " ")})
        client = Client(self.config.network, seconds=10, megabytes=1, retries=2, redact=redact, stop=self.stop)
        if is_failure:
            address = address.rstrip("/") + "/fail"
        with suppress(NotModified):
            client.get(address + question_mark + query)


def _logging_failure(poll: Callable[[Source], Turn], source: Source) -> Turn:
    """Give a source its turn. Whatever goes wrong is logged, so that the other sources go on."""
    try:
        return poll(source)
    except Exception as error:
        log.error("%s: %s", source.name, describe_failure(error))
        return Turn.FAILED


def _log_delivery(result: delivery.Delivery) -> None:
    """Log how many alerts were sent, and each error."""
    if result.sent:
        log.info("alerts sent: %d", result.sent)
    for error in result.errors:
        log.error("%s", error)


def _guarded(job: Callable[[], object], prefix: str = "") -> bool:
    """Run a job, and return whether it succeeded. A failure is logged, so that the runner goes on."""
    try:
        job()
    except (PathsurgeError, StorageError, OSError) as error:
        log.error("%s%s", prefix, error)
        return False
    return True
