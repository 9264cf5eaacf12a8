"""All the series, to search, filter, sort and download."""

from typing import Any

from flask import Blueprint, request
from werkzeug import Response

from monitor.desk.browsing.search import SHOWINGS, USUAL_SORT, Page, Search, page_number
from monitor.results.rows import STATUS_COLUMNS
from monitor.text import as_sentence
from monitor.web import rendering
from monitor.web.site import current_site
from monitor.web.views import shown
from monitor.wording import measures

routes = Blueprint("listing", __name__)
SERIES_PER_PAGE = 50


@routes.get("/all")
def all_series() -> Response:
    """List the series that the address asks for, as a page or, all of them, as a workbook."""
    search = Search.of(request.args)
    with current_site().visit() as visit:
        rows: list[Any] = search.among(visit.index.board.rows, visit)
        if request.args.get("format") != "xlsx":
            page = Page.of(rows, page_number(request.args), SERIES_PER_PAGE)
            return rendering.page(
                "all.html",
                visit.index,
                search=search,
                sort=search.sort or USUAL_SORT,
                showings=SHOWINGS,
                datasets=list(visit.index.parts),
                page=page,
                listed=shown.table_rows(visit, page.items),
            )
    notes = [f"The series were chosen by {name} = {value}." for name, value in search.arguments.items()]
    notes += map(as_sentence, measures.row_notes(rows))
    return rendering.workbook_reply(STATUS_COLUMNS, rows, notes, "Status", "status")
