"""The application: its addresses, its guards, and what becomes of an error."""

import logging
from collections.abc import Iterable
from http import HTTPStatus
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask, Response, abort, request
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from monitor.desk.browsing.site import NoDatabase, Site
from monitor.desk.desk import StorageError
from monitor.errors import PathsurgeError
from monitor.text import as_sentence
from monitor.web import changes, guards, rendering, templates
from monitor.web.guards import Guard
from monitor.web.jobs import StillWorking
from monitor.web.service import Service
from monitor.web.trial import sandbox
from monitor.web.views import (
    api,
    briefing,
    countries,
    datasets,
    health,
    listing,
    metrics,
    one_series,
    overview,
    recipients,
    trying,
)

log = logging.getLogger("pathsurge")
_ASSETS = {
    "site.css": "text/css",
    "site.js": "text/javascript",
    "trial/trial.js": "text/javascript",
    "icon.svg": "image/svg+xml",
}
_FOR_MACHINES = ("/api/", "/healthz", "/metrics")


def create(site: Site, guard: Guard) -> Flask:
    """Build the application that serves a site."""
    app = Flask("pathsurge", static_folder=None)
    app.extensions["pathsurge"] = Service(site, guard)
    app.wsgi_app = _with_bare_prefix(app.wsgi_app)  # type: ignore[assignment]
    app.config["MAX_CONTENT_LENGTH"] = sandbox.LARGEST_UPLOAD
    app.before_request(guard.check)
    app.before_request(_refuse_null_characters)
    app.after_request(guard.remember_key)
    app.after_request(guards.protect)
    pages = (overview, listing, one_series, briefing, countries, datasets, health, recipients, trying)
    for view in (*pages, api, metrics):
        app.register_blueprint(view.routes)
    app.register_blueprint(changes.routes)
    app.add_url_rule("/assets/<path:name>", view_func=_asset)
    app.register_error_handler(StillWorking, _show_progress)
    app.register_error_handler(Exception, _explain)
    return app


def _with_bare_prefix(application: WSGIApplication) -> WSGIApplication:
    """Serve `/monitor` as `/monitor/`. A redirection would not know that a proxy speaks HTTPS."""

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        environ["PATH_INFO"] = environ.get("PATH_INFO") or "/"
        return application(environ, start_response)

    return serve


def _show_progress(working: StillWorking) -> Response:
    """Answer with a page that says what is being done, and asks again."""
    response = rendering.page("working.html", status=HTTPStatus.ACCEPTED, job=working.job)
    response.headers["Refresh"] = "1"
    return response


def _refuse_null_characters() -> None:
    """Refuse the one character that no name has, and that PostgreSQL cannot be asked about."""
    if b"%00" in request.query_string:
        raise PathsurgeError("the address has a null character in it; take that out")


def _asset(name: str) -> Response:
    """Answer with the style sheet, the script or the icon, unless the browser has it already."""
    if name not in _ASSETS:
        abort(HTTPStatus.NOT_FOUND)
    response = Response(templates.environment().get_template(name).render(), mimetype=_ASSETS[name])
    response.headers["Cache-Control"] = "private, no-cache"
    response.add_etag()
    response.make_conditional(request)
    return response


def _explain(error: Exception) -> Response:
    """Answer with what went wrong. What could show a path, a secret or the database's address goes to the log alone."""
    status, message = _cause(error)
    if request.path.startswith(_FOR_MACHINES) or request.args.get("format") == "json":
        response = rendering.json_reply({"error": message}, status)
    else:
        kinds = {"is_empty": isinstance(error, NoDatabase), "is_forbidden": status == HTTPStatus.FORBIDDEN}
        response = rendering.page("error.html", None, status, message=message, **kinds)
    if isinstance(error, HTTPException):
        response.headers.extend(header for header in error.get_headers() if header[0] != "Content-Type")
    return response


def _cause(error: Exception) -> tuple[int, str]:
    if isinstance(error, RequestEntityTooLarge):
        return HTTPStatus.REQUEST_ENTITY_TOO_LARGE, sandbox.TOO_LARGE
    if isinstance(error, HTTPException):
        return error.code or HTTPStatus.BAD_REQUEST, error.description or error.name
    if isinstance(error, NoDatabase):
        return HTTPStatus.NOT_FOUND, "Nothing is being watched yet, because there is no database."
    if isinstance(error, PathsurgeError):
        return HTTPStatus.BAD_REQUEST, as_sentence(str(error))
    if isinstance(error, StorageError):
        log.error("%s", error)
        return HTTPStatus.SERVICE_UNAVAILABLE, "The database cannot be read just now. The server's log says why."
    log.error("%s failed", request.path, exc_info=error)
    return HTTPStatus.INTERNAL_SERVER_ERROR, "This page could not be made. The server's log says why."
