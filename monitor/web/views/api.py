"""The JSON of `status` and `events`, a page at a time."""

import io
from collections.abc import Sequence
from typing import Any
from urllib.parse import urlencode

from flask import Blueprint, Response, request

from monitor.desk import answers
from monitor.export import plain
from monitor.results.rows import EVENT_COLUMNS, STATUS_COLUMNS
from monitor.series.periods import month_range
from monitor.web import rendering
from monitor.web.asking import Page, current_site, page_number, whole_number
from monitor.web.search import Search, choice_of

routes = Blueprint("api", __name__, url_prefix="/api")
USUAL_PAGE_SIZE = 100
LARGEST_PAGE_SIZE = 1000


@routes.get("/status")
def status() -> Response:
    """Answer with the rows of `pathsurge status`, chosen as on the page of all series."""
    search = Search.of(request.args)
    with current_site().visit() as visit:
        rows = search.rows(visit)
    return _paged(STATUS_COLUMNS, Page.of(rows, page_number(request.args), _page_size()))


@routes.get("/events")
def events() -> Response:
    """Answer with the rows of `pathsurge events`, in the order in which they were logged."""
    number = page_number(request.args)
    size = _page_size()
    dataset = request.args.get("dataset") or None
    kinds = list(filter(None, request.args.getlist("kind")))
    months = month_range(request.args.get("since") or None, request.args.get("until") or None)
    choice = choice_of(request.args)
    table = answers.events(current_site().desk(), dataset, choice, months, kinds, size, (number - 1) * size)
    return _paged(EVENT_COLUMNS, Page(table.rows, number, size, len(table.rows) + table.left_out))


def _page_size() -> int:
    return whole_number(request.args, "per_page", USUAL_PAGE_SIZE, LARGEST_PAGE_SIZE)


def _paged(columns: Sequence[str], page: Page[Any]) -> Response:
    """Answer with a page's rows as the command writes them. The headers say how many there are, and what comes next."""
    text = io.StringIO()
    plain.write_json(columns, page.items, text)
    response = Response(text.getvalue(), mimetype="application/json")
    response.headers["X-Total-Count"] = str(page.total)
    if page.number < page.last:
        query = urlencode(request.args.to_dict(flat=False) | {"page": [str(page.number + 1)]}, doseq=True)
        response.headers["Link"] = f'<{rendering.address(request.path)}?{query}>; rel="next"'
    return response
