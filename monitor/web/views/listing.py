"""All the series, to search, filter, sort and download."""

from typing import Any

from flask import Blueprint, request
from werkzeug import Response

from monitor.report import workbooks
from monitor.series.choosing.choice import NoneChosen
from monitor.web import rendering
from monitor.web.asking import Page, current_site, page_number
from monitor.web.search import SHOWINGS, Search
from monitor.web.views import shown
from monitor.wording import measures, tables

routes = Blueprint("listing", __name__)
SERIES_PER_PAGE = 50


@routes.get("/all")
def all_series() -> Response:
    """List the series that the address asks for, as a page or, all of them, as a workbook."""
    search = Search.of(request.args)
    with current_site().visit() as visit:
        try:
            rows: list[Any] = search.rows(visit)
        except NoneChosen:
            rows = []  # the page says so, and keeps its form
        if request.args.get("format") != "xlsx":
            page = Page.of(rows, page_number(request.args), SERIES_PER_PAGE)
            return rendering.page(
                "all.html",
                visit.index,
                search=search,
                states=[("", "Any"), *((name, showing.words) for name, showing in SHOWINGS.items())],
                datasets=list(visit.index.parts),
                page=page,
                listed=shown.table_rows(visit, page.items),
            )
        names = {row["dataset"] for row in rows}
        parts = [part for name, part in visit.index.parts.items() if name in names]
        choices = [tables.judged_by(part.dataset.name, part.dataset.settings) for part in parts]
        choices += [
            f"The series were chosen by {name} = {'; '.join(given)}." for name, given in search.arguments.items()
        ]
        content = workbooks.of_status(rows, visit.index.board, choices, measures.row_notes(rows))
    return rendering.workbook_reply(content, "status")
