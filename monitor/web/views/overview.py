"""The first page, on what needs attention, and the page on what is new."""

from typing import Any

from flask import Blueprint, redirect, request
from werkzeug import Response

from monitor.errors import require_among
from monitor.report import workbooks
from monitor.results.news import CHANGES
from monitor.web import rendering
from monitor.web.asking import Page, current_site, page_number
from monitor.web.views import shown
from monitor.wording import measures

routes = Blueprint("overview", __name__)
# The first page has so many rows of news and of series that are filling up, and a page of news so many.
FEW_ROWS = 8
NEWS_PER_PAGE = 50


@routes.get("/")
def attention() -> Response:
    """Show what needs attention or, where nothing is stored, offer to try a file."""
    site = current_site()
    if not site.has_database():
        return redirect(rendering.address("/try"))
    with site.visit() as visit:
        board = visit.index.board
        return rendering.page(
            "overview.html",
            visit.index,
            cards=shown.cards(visit, board.cards),
            filling=board.filling[:FEW_ROWS],
            cautions=measures.for_readers(board.cards),
            health=visit.health(),
            news=Page.of(visit.news(), 1, FEW_ROWS),
        )


@routes.get("/news")
def news() -> Response:
    """List what each dataset's last release changed, as a page or as a workbook."""
    chosen = {name: request.args.get(name, "") for name in ("dataset", "change")}
    require_among("change", chosen["change"], CHANGES)
    with current_site().visit() as visit:
        names = [visit.dataset(chosen["dataset"]).dataset.name] if chosen["dataset"] else list(visit.index.parts)
        of_datasets = [row for row in visit.news() if row["dataset"] in names]
        rows: list[Any] = [row for row in of_datasets if chosen["change"] in ("", row["change"])]
        if request.args.get("format") == "xlsx":
            choices = [f"The news was chosen by {name} = {value}." for name, value in chosen.items() if value]
            return rendering.workbook_reply(workbooks.of_news(rows, choices), "news")
        return rendering.page(
            "news.html",
            visit.index,
            chosen=chosen,
            datasets=list(visit.index.parts),
            changes=[("", "Any"), *((change, change.replace("_", " ").capitalize()) for change in CHANGES)],
            all_rows=of_datasets,
            ingests=visit.last_ingests(names)[:FEW_ROWS],
            page=Page.of(rows, page_number(request.args), NEWS_PER_PAGE),
        )
