"""The page on which a brief or a bulletin is made to forward."""

from collections.abc import Mapping
from http import HTTPStatus

from flask import Blueprint, request
from werkzeug import Response

from monitor.desk import publishing
from monitor.desk.editing import versions
from monitor.errors import PathsurgeError, require_among
from monitor.results import brief_choices
from monitor.results.brief_choices import BriefChoices
from monitor.web import rendering
from monitor.web.asking import current_site

routes = Blueprint("briefing", __name__)
ORDERS = {
    "": "What needs attention first",
    brief_choices.AS_GIVEN: "As I named them",
    "growth": "Fastest first",
    "value": "Largest first",
    "full": "Fullest first",
    "name": "By name",
}


@routes.get("/brief")
def briefing() -> Response:
    """Show the choices, or answer with the document that a button asks for."""
    desk = current_site().desk()
    kept = desk.config.brief
    fields = _fields(kept) | {"news_since": ""} | request.args.to_dict()
    failure = None
    if wanted := fields.get("make"):
        try:
            require_among("document", wanted, ["brief", "bulletin"])
            page = publishing.one_page(desk, chosen(fields), wanted == "bulletin", fields["news_since"] or None)
            return rendering.download(page.encode(), f"{wanted} {desk.config.today}", ".html", "text/html")
        except PathsurgeError as error:
            failure = str(error)
    return rendering.page(
        "briefing_choices.html",
        status=HTTPStatus.BAD_REQUEST if failure else HTTPStatus.OK,
        fields=fields,
        failure=failure,
        seen=versions.digest(kept),
        orders=({kept.sort: kept.sort} if kept.sort else {}) | ORDERS,
        brief_limits=brief_choices,
    )


def _fields(choices: BriefChoices) -> dict[str, str]:
    return {
        "title": choices.title or "",
        "intro": choices.intro or "",
        "series": "\n".join(choices.series),
        "sort": choices.sort or "",
        "rows": str(choices.rows),
    }


def chosen(fields: Mapping[str, str]) -> BriefChoices:
    """Read the choices from the page's fields."""
    rows = fields.get("rows", "").strip()
    return BriefChoices().changed(
        title=fields.get("title", "").strip(),
        intro=" ".join(fields.get("intro", "").split()),
        series=tuple(filter(None, map(str.strip, fields.get("series", "").splitlines()))),
        sort=fields.get("sort"),
        rows=int(rows) if rows.isdecimal() and len(rows) < 10 else rows,
    )
