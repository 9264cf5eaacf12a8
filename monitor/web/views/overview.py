"""The first page, on what needs attention, and the page on what is new."""

from http import HTTPStatus
from typing import Any

from flask import Blueprint, abort, redirect, request
from werkzeug import Response

from monitor.desk.browsing import keeping
from monitor.errors import require_among
from monitor.report import phrases, workbooks
from monitor.results.news import CHANGES
from monitor.web import rendering
from monitor.web.asking import Page, current_site, page_number
from monitor.web.guards import KEY_PARAMETER
from monitor.web.views import shown
from monitor.wording import measures

routes = Blueprint("overview", __name__)
# The first page has so many rows of series that are filling up, and a page of news so many.
FEW_ROWS = 8
NEWS_PER_PAGE = 50
# So many of the latest releases can be chosen. A dataset's own page leads to all of its own.
MOST_RELEASES = 60


@routes.get("/")
def attention() -> Response:
    """Show what needs attention or, where nothing is stored, offer to try a file."""
    site = current_site()
    if KEY_PARAMETER in request.args and "text/html" in request.headers.get("Accept", ""):
        return redirect(rendering.address("/"))  # so that an address which is passed on has no key in it
    if not site.has_database():
        return redirect(rendering.address("/try"))
    with site.visit() as visit:
        board = visit.index.watched
        return rendering.page(
            "overview.html",
            visit.index,
            board=board,
            cards=shown.cards(visit, board.cards),
            filling=board.filling[:FEW_ROWS],
            cautions=measures.for_readers(board.cards),
            health=visit.health(),
            config_fault=site.follower.fault,
            news=visit.leading_news(),
        )


@routes.get("/news")
def news() -> Response:
    """List what one release changed, as a page or as a workbook. Unless another is asked for, it is the latest."""
    chosen = {name: request.args.get(name, "") for name in ("dataset", "release", "change")}
    require_among("change", chosen["change"], CHANGES)
    with current_site().visit() as visit:
        parts = [visit.dataset(chosen["dataset"])] if chosen["dataset"] else list(visit.index.parts.values())
        releases = [each for part in parts for each in keeping.releases(visit, part) if each["undone_by"] is None]
        # A derived dataset's release comes right after that which it followed, and is the lesser news.
        releases.sort(key=lambda each: (-(each["part_of"] or each["id"]), each["id"]))
        asked = [each for each in releases if chosen["release"] in ("", str(each["id"]))]
        if chosen["release"] and not asked:
            abort(HTTPStatus.NOT_FOUND, "There is no such release, or it has been undone.")
        of_release = keeping.news_of(visit, asked[0]) if asked else []
        rows: list[Any] = [row for row in of_release if chosen["change"] in ("", row["change"])]
        if request.args.get("format") == "xlsx":
            choices = [f"The release is that of {phrases.arrival(each)}, in {each['dataset']}." for each in asked[:1]]
            choices += [f"The news was chosen by change = {chosen['change']}."] if chosen["change"] else []
            return rendering.workbook_reply(workbooks.of_news(rows, choices), "news")
        return rendering.page(
            "news.html",
            visit.index,
            chosen=chosen,
            release=asked[0] if asked else None,
            releases=[*releases[:MOST_RELEASES], *(each for each in asked[:1] if each not in releases[:MOST_RELEASES])],
            changes=[("", "Any"), *((change, change.replace("_", " ").capitalize()) for change in CHANGES)],
            all_rows=of_release,
            page=Page.of(rows, page_number(request.args), NEWS_PER_PAGE),
        )
