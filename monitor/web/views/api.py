"""The JSON of `status` and `events`, a page at a time."""

import io
from collections.abc import Sequence
from typing import Any
from urllib.parse import urlencode

from flask import Blueprint, Response, request

from alerts.kinds import EVENT_KINDS
from monitor.desk.browsing.search import Page, Search, page_number, require_among, whole_number
from monitor.export import plain
from monitor.queries import lookup, present
from monitor.results.rows import EVENT_COLUMNS, STATUS_COLUMNS
from monitor.series.choosing.choice import Choice
from monitor.series.periods import month_range
from monitor.store import datasets
from monitor.web import rendering
from monitor.web.site import current_site
from storage.tables.findings import EventFilter

routes = Blueprint("api", __name__, url_prefix="/api")
USUAL_PAGE_SIZE = 100
LARGEST_PAGE_SIZE = 1000


@routes.get("/status")
def status() -> Response:
    """Answer with the rows of `pathsurge status`, chosen as on the page of all series, or by `series`."""
    search = Search.of(request.args)
    with current_site().visit() as visit:
        rows = search.among(visit.index.board.rows if search.sort else visit.index.rows, visit)
        wanted = lookup.wanted_ids(visit.connection, search.dataset or None, request.args.getlist("series"))
    if wanted is not None:
        rows = [row for row in rows if row["id"] in wanted]
    return _paged(STATUS_COLUMNS, Page.of(rows, page_number(request.args), _page_size()))


@routes.get("/events")
def events() -> Response:
    """Answer with the rows of `pathsurge events`, in the order in which they were logged."""
    number = page_number(request.args)
    size = _page_size()
    dataset = request.args.get("dataset") or None
    kinds = request.args.getlist("kind")
    for kind in kinds:
        require_among("kind", kind, EVENT_KINDS)
    months = month_range(request.args.get("since") or None, request.args.get("until") or None)
    choice = Choice(request.args.getlist("series"), country=request.args.get("country") or None)
    with current_site().reading() as connection:
        ids = lookup.wanted_ids(connection, dataset, choice)
        dataset_ids = [chosen.id for chosen in datasets.chosen(connection, dataset)]
        wanted = EventFilter(dataset_ids, months, list(filter(None, kinds)), None if ids is None else sorted(ids))
        table = present.page_of_events(connection, wanted, (number - 1) * size, size)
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
