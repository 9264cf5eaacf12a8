"""Changing who is told by e-mail."""

from functools import partial

from flask import Blueprint, request
from werkzeug import Response

from monitor.desk.editing import deciding, recipients
from monitor.desk.editing.recipients import Recipient
from monitor.desk.editing.transaction import Edit
from monitor.web.asking import current_site
from monitor.web.changes.making import asking_first, make

routes = Blueprint("recipients", __name__, url_prefix="/told")
_PAGE = "/told"


def _in_form() -> Recipient:
    form = request.form
    return Recipient(
        form.get("address", "").strip(),
        form.getlist("topics"),
        form.getlist("datasets"),
        form.get("attach") or None,
        form.get("channel", ""),
        form.get("seen", ""),
        form.get("bulletin") or None,
    )


@routes.post("/add")
def add() -> Response:
    """Add a recipient."""
    return make("Adding the recipient", _PAGE, partial(recipients.add, wanted=_in_form()))


@routes.post("/change")
def change() -> Response:
    """Change what a recipient hears of."""
    return make("Saving the choices", _PAGE, partial(recipients.change, wanted=_in_form()))


@routes.post("/test")
def test() -> Response:
    """Send a recipient a test message."""
    wanted = _in_form()

    def note(edit: Edit) -> None:
        recipient = recipients.find(edit.desk.config, wanted.channel, wanted.version)
        edit.log(None, f"Asked for a test message to {recipient.address}.")

    return make("Sending the test message", _PAGE, note, afterwards=partial(deciding.send_test, channel=wanted.channel))


@routes.get("/remove")
def ask_to_remove() -> Response:
    """Say what removing a recipient means."""
    found = recipients.find(current_site().config, request.args.get("channel", ""), request.args.get("seen", ""))
    said = ["They get no more alerts, and any that still wait for them are discarded."]
    return asking_first(
        f"Stop telling {found.address}?", said, "Stop telling them", _PAGE, channel=found.channel, seen=found.version
    )


@routes.post("/remove")
def remove() -> Response:
    """Remove a recipient."""
    wanted = _in_form()
    return make(
        "Removing the recipient", _PAGE, partial(recipients.remove, channel=wanted.channel, seen=wanted.version)
    )
