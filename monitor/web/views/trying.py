"""The page on which a file can be tried."""

from http import HTTPStatus
from pathlib import PureWindowsPath

from flask import Blueprint, request
from markupsafe import Markup
from werkzeug import Response

from monitor.errors import PathsurgeError, require_among
from monitor.text import as_sentence, printable
from monitor.web import rendering
from monitor.web.trial import form, sandbox
from monitor.web.trial.form import Trial

routes = Blueprint("trying", __name__)
_DOWNLOADS = {
    "brief": (".html", "text/html"),
    "report": (".html", "text/html"),
    "xlsx": (".xlsx", rendering.WORKBOOK_TYPE),
}


@routes.get("/try")
def blank() -> Response:
    """Offer to read a file."""
    return _page(Trial())


@routes.post("/try")
def attempt() -> Response:
    """Read the file that was sent, and answer with what it says: on the page, or as a file to save."""
    upload = request.files.get("file")
    # Some browsers send the whole path.
    name = printable(PureWindowsPath(upload.filename or "").name) if upload else ""
    trial = Trial.of(name, request.form)
    try:
        require_among("format", trial.format, _DOWNLOADS)
        if upload is None:
            raise PathsurgeError("no file was sent; choose one first")
        answer = sandbox.run(trial, upload.read())
    except PathsurgeError as error:
        return _page(trial, HTTPStatus.UNPROCESSABLE_ENTITY, complaint=as_sentence(str(error)))
    if answer.is_refusal or not trial.format:
        status = HTTPStatus.UNPROCESSABLE_ENTITY if answer.is_refusal else HTTPStatus.OK
        # It was filled in from our own templates, which have escaped the file's text.
        return _page(trial, status, result=Markup(answer.content.decode()))
    extension, media_type = _DOWNLOADS[trial.format]
    stem = f"{PureWindowsPath(name).stem} {'status' if trial.format == 'xlsx' else trial.format}"
    return rendering.download(answer.content, stem, extension, media_type)


def _page(trial: Trial, status: int = HTTPStatus.OK, result: Markup | None = None, complaint: str = "") -> Response:
    return rendering.page(
        "try.html", status=status, trial=trial, form=form, sandbox=sandbox, result=result, complaint=complaint
    )
