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
from monitor.runner.signals import listening
from monitor.web import app
from monitor.web.guards import KEY_PARAMETER, PASSWORD_VARIABLE, Guard
from monitor.web.trial import sandbox

# Each takes a connection to the database. Further requests wait their turn.
THREADS = 8
# How often the index is brought up to date, so that a reader after a large ingest seldom has to wait for that.
REFRESH_SECONDS = 10
# Closing the sockets takes a moment, and a stop waits no longer than this for it.
CLOSING_SECONDS = 5


class Server:
    """A site that is bound to its port, and ready to serve."""

    def __init__(self, desk: Desk, host: str, port: int) -> None:
        self.site = Site(desk)
        guard = Guard(host, self.site.config.base_url, os.environ.get(PASSWORD_VARIABLE))
        self.stop = Event()
        listener = _listen(guard.host, port)
        host = f"[{guard.host}]" if ":" in guard.host else guard.host
        self.url = f"http://{host}:{listener.getsockname()[1]}/"
        if guard.needs_key:
            self.url += f"?{KEY_PARAMETER}={guard.key}"
        logging.getLogger("waitress").setLevel(logging.ERROR)  # a request that waits, or is cut short, is no fault
        self._sockets: dict[int, Any] = {}
        self._waitress: Any = create_server(
            app.create(self.site, guard),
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
        """Serve until `stop` is set, and then free the port. Nothing is written, so no request need be finished."""
        say(f"Open {self.url} in a browser. Press Ctrl-C to stop.")
        listener = Thread(target=self._waitress.run, daemon=True)
        listener.start()
        Thread(target=self._keep_index_fresh, daemon=True).start()
        self.stop.wait()
        # Only the thread that listens may close the sockets, and it ends with the last of them.
        self._waitress.trigger.pull_trigger(lambda: close_all(self._sockets))
        listener.join(CLOSING_SECONDS)
        self._waitress.task_dispatcher.shutdown(timeout=0)

    def _keep_index_fresh(self) -> None:
        while not self.stop.is_set():
            # The next request meets the same failure, and reports it.
            with suppress(NoDatabase, StorageError, PathsurgeError):
                if self.site.is_upgraded():
                    with self.site.visit() as visit:
                        visit.news()
            self.stop.wait(REFRESH_SECONDS)


def _listen(host: str, port: int) -> socket.socket:
    """Bind a socket. Left to waitress, a second server on Windows would take the same port without complaint."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = str(error.strerror).partition(" (while")[0]
        raise PathsurgeError(f"cannot listen on {host}, port {port} ({cause}); give another --port or --host") from None
