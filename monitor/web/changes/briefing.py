"""Keeping the choices for the brief and the bulletin."""

from flask import Blueprint, request
from werkzeug import Response

from monitor.desk.editing import briefing
from monitor.web.changes.making import make
from monitor.web.views.briefing import chosen

routes = Blueprint("briefing", __name__)


@routes.post("/brief")
def keep() -> Response:
    """Keep what the form says."""
    fields = request.form.to_dict()
    return make(
        "Keeping the choices", "/brief", lambda edit: briefing.keep(edit, chosen(fields), fields.get("seen", ""))
    )
