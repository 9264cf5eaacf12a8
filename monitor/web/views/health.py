"""How the sources and the channels fare, and what is held back: a page for people, and `/healthz` for machines."""

from collections import defaultdict
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any, NamedTuple

from flask import Blueprint
from werkzeug import Response

from alerts import links
from monitor.desk import health as stored_health
from monitor.shell import quoted
from monitor.web import rendering
from monitor.web.asking import current_site
from monitor.wording import health as health_words

routes = Blueprint("health", __name__)
# Of each dataset, so many held series are listed singly.
MOST_HELD_LISTED = 20


class Held(NamedTuple):
    """The series that one dataset has held back."""

    dataset: str
    rows: list[Mapping[str, Any]]

    def command(self, verb: str, series: str | None = None) -> str:
        """Write the command that accepts or drops one of these series, or all of them."""
        words = ["pathsurge held", verb, "--dataset", quoted(self.dataset)]
        if series is not None:
            words += ["--"] if series.startswith("-") else []
            words.append(quoted(series))
        return " ".join(words)


@routes.get(links.HEALTH_PAGE)
def health() -> Response:
    """Show the sources, the channels and what is held, with the commands that put them right."""
    site = current_site()
    found = stored_health.of(site.desk())
    held_by_dataset = defaultdict(list)
    for row in found.held:
        held_by_dataset[row["dataset"]].append(row)
    return rendering.page(
        "health.html",
        health=found,
        held=[Held(dataset, rows) for dataset, rows in held_by_dataset.items()],
        most_held=MOST_HELD_LISTED,
        is_outdated=not site.is_upgraded(),
    )


@routes.get("/healthz")
def healthz() -> Response:
    """Answer with status 503 while anything is failing, and else with 200. What waits for a person is listed too."""
    site = current_site()
    failures, waiting = [], []
    if site.has_database():
        found = stored_health.of(site.desk())
        failures, waiting = health_words.failures(found), health_words.waiting(found)
    elif site.config.sources:
        failures = ["No source has been read yet, as there is no database."]
    status = HTTPStatus.SERVICE_UNAVAILABLE if failures else HTTPStatus.OK
    return rendering.json_reply({"ok": not failures, "failures": failures, "waiting": waiting}, status)
