"""Running unattended: every source once, or each on its schedule until told to stop."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC
from functools import partial
from threading import Event, Lock

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler

from alerts import delivery
from monitor.config import secrets
from monitor.config.loading import Config, Source
from monitor.config.locations import expanded
from monitor.errors import PathsurgeError
from monitor.notices import review
from monitor.providers.http import Client, NotModified
from monitor.runner import faults, health, publishing
from monitor.runner.polling import Turn, log, poll
from monitor.store import datasets
from storage import outbox, sources, times
from storage.database import Database, StorageError

DELIVERY_SECONDS, CATCH_UP_SECONDS, REMINDER_SECONDS = 2, 30, 60
# How long alerts wait for sources that are still being read, so that one digest covers them all.
DIGEST_PATIENCE_SECONDS = 60
# Healthchecks may drop more than five pings a minute.
PING_SECONDS = 15


class Runner:
    def __init__(self, database: Database, config: Config) -> None:
        if not config.sources:
            raise PathsurgeError("the config has no sources; add a [sources.NAME] table")
        self.database, self.config, self.channels = database, config, config.open_channels()
        self.stop = Event()
        self._polling: dict[str, float] = {}
        self._reminded = dict.fromkeys(self.channels, -float("inf"))
        self._finishing = Lock()
        self._news: bool | None = None  # for the heartbeat, since its last ping: whether something is failing
        self._pinged = -float("inf")
        # This also creates or upgrades the schema, and fails early on a database that cannot be used.
        with database.writing() as connection:
            fed = {source.dataset for source in config.sources.values()}
            for dataset in datasets.chosen(connection, None):
                if dataset.name not in fed and dataset.name not in sources.every(connection):
                    review.after(connection, dataset, config.audience)

    def once(self) -> bool:
        """Read every source now and send what is due. Returns whether all is well."""
        failed = [
            name
            for name, source in self.config.sources.items()
            if poll(self.database, self.config, source, self.stop) is not Turn.DONE
        ]
        self._log(delivery.deliver(self.database, self.channels, refresh=True))
        with self.database.reading() as connection:
            waiting = [
                row
                for row in outbox.listed(connection, outbox.UNDELIVERED)
                if row.attempts and row.channel in self.channels
            ]
        if waiting:
            log.error("%d alerts are undelivered; see `pathsurge alerts list`", len(waiting))
        finished = self._finish()
        self._beat(failing=bool(failed))
        return finished and not (failed or waiting or self.stop.is_set())

    def forever(self) -> None:
        """Until `stop` is set. An ingest that has begun is finished first."""
        logging.getLogger("apscheduler").setLevel(logging.ERROR)
        pool = ThreadPoolExecutor(len(self.config.sources) + len(self.channels) + 2)
        # By default a job more than a second late is skipped; here it runs, once.
        scheduler = BackgroundScheduler(
            timezone=UTC, executors={"default": pool}, job_defaults={"coalesce": True, "misfire_grace_time": None}
        )
        for name, source in self.config.sources.items():
            scheduler.add_job(_guarded, source.trigger, [partial(self._poll, source)], id=f"source {name}")
        for name in self.channels:
            scheduler.add_job(_guarded, "interval", [partial(self._deliver, name)], seconds=DELIVERY_SECONDS)
        scheduler.add_job(_guarded, "interval", [self._beat], seconds=1)
        scheduler.start()
        log.info("watching %s, with %s", ", ".join(self.config.sources), self.database)
        try:
            while not self.stop.is_set():
                _guarded(partial(self._catch_up, scheduler))
                self.stop.wait(CATCH_UP_SECONDS)
        finally:
            self.stop.set()
            scheduler.shutdown(wait=True)
        log.info("stopped")

    def _catch_up(self, scheduler: BackgroundScheduler) -> None:
        """Sources that missed their time, or are to be tried again after a failure, run now."""
        with self.database.reading() as connection:
            records = sources.every(connection)
        for name, source in self.config.sources.items():
            if name not in self._polling and health.is_due(source, records.get(name)):
                scheduler.modify_job(f"source {name}", next_run_time=times.now())

    def _poll(self, source: Source) -> None:
        self._polling[source.name] = time.monotonic()
        try:
            turn = poll(self.database, self.config, source, self.stop, only_if_due=True)
        finally:
            del self._polling[source.name]
        if turn is not Turn.SKIPPED and not self.stop.is_set():
            self._finish()

    def _deliver(self, name: str) -> None:
        now = time.monotonic()
        began = min(self._polling.copy().values(), default=None)
        if began is not None and now - began < DIGEST_PATIENCE_SECONDS:
            self.stop.wait(0.5)
            if self._polling and self.channels[name].digests:
                return
        remind = now - self._reminded[name] >= REMINDER_SECONDS
        self._reminded[name] = now if remind else self._reminded[name]
        self._log(delivery.deliver_to(self.database, name, self.channels[name], remind, self.stop))

    def _log(self, result: delivery.Delivery) -> None:
        if result.sent:
            log.info("alerts sent: %d", result.sent)
        for error in result.errors:
            log.error("%s", error)

    def _finish(self) -> bool:
        """Refresh the report. Returns whether it is written, and nothing waits for a person."""
        general, written = self.config.general, True
        with self._finishing:
            with self.database.reading() as connection:
                failing = any(
                    record["failures"]
                    for name, record in sources.every(connection).items()
                    if name in self.config.sources
                )
                failing |= any(
                    row.attempts and row.channel in self.channels
                    for row in outbox.listed(connection, outbox.UNDELIVERED)
                )
                waiting = faults.waiting(connection, self.config)
            for fault in waiting:
                log.error("%s", fault)
            if general.report:
                written = _guarded(lambda: publishing.refresh(self.database, self.config), "report: ")
            self._news = failing or bool(waiting)
        return written and not waiting

    def _beat(self, failing: bool = False) -> None:
        """One ping for all the turns since the last."""
        if self.config.general.heartbeat and self._news is not None and time.monotonic() - self._pinged >= PING_SECONDS:
            failing, self._news, self._pinged = failing or self._news, None, time.monotonic()
            _guarded(lambda: self._ping(failing), "heartbeat: ")

    def _ping(self, failing: bool) -> None:
        address, mark, query = expanded(self.config.general.heartbeat).partition("?")
        client = Client(
            self.config.network,
            seconds=10,
            megabytes=1,
            retries=2,
            redact=secrets.redactor({"secret": address.replace("/", " ")}),
            stop=self.stop,
        )
        with suppress(NotModified):
            client.get((address.rstrip("/") + "/fail" if failing else address) + mark + query)


def _guarded(job: Callable[[], object], prefix: str = "") -> bool:
    """A job that fails is logged, and the runner goes on."""
    try:
        job()
    except (PathsurgeError, StorageError, OSError) as error:
        log.error("%s%s", prefix, error)
        return False
    return True
