"""Listening for requests, with waitress, until the process is told to stop."""

import logging
import socket
from contextlib import suppress
from threading import Event, Thread
from urllib.parse import urlsplit

from waitress.server import create_server

from monitor.errors import PathsurgeError
from monitor.web import app
from monitor.web.guards import KEY_PARAMETER, Guard
from monitor.web.site import NoDatabase, Site
from monitor.web.trial import sandbox
from storage.database import StorageError
from storage.schema import REVISION

# Each takes a connection to the database. Further requests wait their turn.
THREADS = 8
# How often the index is brought up to date, so that a reader after a large ingest seldom has to wait for that.
REFRESH_SECONDS = 10


class Server:
    """A site that is bound to its port, and ready to serve."""

    def __init__(self, site: Site, guard: Guard, port: int) -> None:
        self.site = site
        self.stop = Event()
        listener = _listen(guard.host, port)
        host = f"[{guard.host}]" if ":" in guard.host else guard.host
        self.url = f"http://{host}:{listener.getsockname()[1]}/"
        if guard.needs_key:
            self.url += f"?{KEY_PARAMETER}={guard.key}"
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a request that waits is no fault
        self._waitress = create_server(
            app.create(site, guard),
            sockets=[listener],
            threads=THREADS,
            ident="pathsurge",
            clear_untrusted_proxy_headers=False,  # the guard must see them, and nothing else reads them
            url_prefix=urlsplit(guard.base_url or "").path,
            # Up to this size an upload that is too large gets our own explanation.
            max_request_body_size=4 * sandbox.LARGEST_UPLOAD,
        )

    def forever(self) -> None:
        """Serve until `stop` is set. Nothing is ever written, so no request need be finished."""
        Thread(target=self._waitress.run, daemon=True).start()
        Thread(target=self._keep_index_fresh, daemon=True).start()
        self.stop.wait()

    def _keep_index_fresh(self) -> None:
        while not self.stop.is_set():
            # The next request meets the same failure, and reports it.
            with suppress(NoDatabase, StorageError, PathsurgeError):
                # A database of an earlier schema is copied each time that it is read.
                if self.site.database.stored_revision() == REVISION:
                    with self.site.visit() as visit:
                        visit.index.news(visit.connection)
            self.stop.wait(REFRESH_SECONDS)


def _listen(host: str, port: int) -> socket.socket:
    """Bind a socket. Left to waitress, a second server on Windows would take the same port without complaint."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = str(error.strerror).partition(" (while")[0]
        raise PathsurgeError(f"cannot listen on {host}, port {port} ({cause}); give another --port or --host") from None
