"""One country's series, across all the datasets."""

from typing import NamedTuple

from flask import Blueprint, request
from werkzeug import Response

from alerts.names import folded
from monitor.desk.browsing.visit import Visit
from monitor.results.board import Counts
from monitor.series.choosing import countries
from monitor.web import rendering
from monitor.web.asking import Page, current_site
from monitor.web.views import shown
from monitor.web.views.listing import SERIES_PER_PAGE
from monitor.web.views.overview import FEW_ROWS
from monitor.wording import measures

routes = Blueprint("countries", __name__)


class Country(NamedTuple):
    """A line in the list of countries."""

    code: str
    name: str
    counts: Counts


@routes.get("/country")
def country() -> Response:
    """Show the country that the address names, or else list them all."""
    typed = request.args.get("name", "").strip()
    with current_site().visit() as visit:
        if not typed:
            return rendering.page("countries.html", visit.index, countries=_countries(visit))
        code = countries.typed(typed)
        ids = visit.index.ids_by_country.get(code, ())
        rows = [row for row in visit.index.board.rows if row["id"] in ids]
        board = visit.index.board.narrowed(rows)
        own = {(row["dataset"], row["series"]) for row in rows}
        news = [row for row in visit.news() if (row["dataset"], row["series"]) in own]
        return rendering.page(
            "country.html",
            visit.index,
            code=code,
            name=countries.english_name(code),
            board=board,
            cards=shown.cards(visit, board.cards),
            cautions=measures.for_readers(rows),
            listed=shown.table_rows(visit, rows[:SERIES_PER_PAGE]),
            news=Page.of(news, 1, FEW_ROWS),
        )


def _countries(visit: Visit) -> list[Country]:
    found = []
    for code, ids in visit.index.ids_by_country.items():
        counts = visit.index.board.narrowed(visit.index.by_id[series_id] for series_id in ids).counts
        found.append(Country(code, countries.english_name(code), counts))
    return sorted(found, key=lambda country: folded(country.name))
