"""Listening for requests, with waitress, until the process is told to stop."""

import logging
import os
import socket
from collections.abc import Callable
from contextlib import suppress
from threading import Event, Thread
from typing import Any
from urllib.parse import urlsplit

from waitress.server import create_server
from waitress.wasyncore import close_all

from monitor.desk.browsing.site import NoDatabase, Site
from monitor.desk.desk import Desk, StorageError
from monitor.errors import PathsurgeError
from monitor.runner import running
from monitor.runner.signals import listening
from monitor.web import app
from monitor.web.guards import EDITOR_VARIABLE, KEY_PARAMETER, PASSWORD_VARIABLE, Guard
from monitor.web.service import Service
from monitor.web.trial import sandbox

# Each takes a connection to the database. Further requests wait their turn.
THREADS = 8
# How often the index is brought up to date, so that a reader after a large ingest seldom has to wait for that.
REFRESH_SECONDS = 10
# Closing the sockets takes a moment, and a stop waits no longer than this for it.
CLOSING_SECONDS = 5


class Server:
    """A site that is bound to its port, and ready to serve."""

    def __init__(self, desk: Desk, host: str, port: int, runs: bool = False) -> None:
        """If it `runs`, it also reads the sources and sends the alerts."""
        self.site = Site(desk, runs)
        guard = Guard(host, self.site.config.base_url, os.getenv(PASSWORD_VARIABLE), os.getenv(EDITOR_VARIABLE))
        self.stop = Event()
        listener = _listen(guard.host, port)
        self.url = f"http://{_name_of(host)}:{listener.getsockname()[1]}/?{KEY_PARAMETER}={guard.key}"
        application = app.create(self.site, guard)
        self._service: Service = application.extensions["pathsurge"]
        logging.getLogger("waitress").setLevel(logging.ERROR)  # a request that waits, or is cut short, is no fault
        self._sockets: dict[int, Any] = {}
        self._waitress: Any = create_server(
            application,
            map=self._sockets,
            sockets=[listener],
            threads=THREADS,
            ident="pathsurge",
            clear_untrusted_proxy_headers=False,  # the guard must see them, and nothing else reads them
            url_prefix=urlsplit(guard.base_url or "").path,
            # Up to this size an upload that is too large gets our own explanation.
            max_request_body_size=4 * sandbox.LARGEST_UPLOAD,
        )

    def run(self, say: Callable[[str], None]) -> None:
        """Say where the pages are, and serve them until a signal asks for a stop."""
        listening(lambda: self._serve(say), self.stop)

    def _serve(self, say: Callable[[str], None]) -> None:
        """Serve until `stop` is set, and then free the port. A change that has been begun is finished first."""
        say(f"Open {self.url} in a browser. Press Ctrl-C to stop.")
        say("The key in that address lets you change things, so give others only the part before the question mark.")
        listener = Thread(target=self._waitress.run, daemon=True)
        listener.start()
        Thread(target=self._keep_index_fresh, daemon=True).start()
        try:
            if self.site.runs:
                running.keep_running(self.site.follower, self.stop)
            self.stop.wait()
        finally:
            self._close(listener)

    def _close(self, listener: Thread) -> None:
        # Only the thread that listens may close the sockets, and it ends with the last of them.
        self._waitress.trigger.pull_trigger(lambda: close_all(self._sockets))
        listener.join(CLOSING_SECONDS)
        self._waitress.task_dispatcher.shutdown(timeout=0)
        self._service.changes.finish()
        self._service.uploads.clear()

    def _keep_index_fresh(self) -> None:
        while not self.stop.is_set():
            # The next request meets the same failure, and reports it.
            with suppress(NoDatabase, StorageError, PathsurgeError):
                if self.site.is_upgraded():
                    with self.site.visit() as visit:
                        visit.leading_news()
            self._service.uploads.forget_old()
            self.stop.wait(REFRESH_SECONDS)


def _name_of(host: str) -> str:
    """Return what to type into a browser for the address that is listened on. One for all networks is none."""
    if host in ("0.0.0.0", "::"):
        return socket.gethostname().lower()
    return f"[{host}]" if ":" in host else host


def _listen(host: str, port: int) -> socket.socket:
    """Bind a socket. Left to waitress, a second server on Windows would take the same port without complaint."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = str(error.strerror).partition(" (while")[0]
        raise PathsurgeError(f"cannot listen on {host}, port {port} ({cause}); give another --port or --host") from None
