"""Stored series, made ready for the templates that the report also uses."""

from collections.abc import Sequence

from monitor.desk.browsing.index import Listed
from monitor.desk.browsing.visit import Visit
from monitor.report import entries, svg
from monitor.results.rows import Row


def table_rows(visit: Visit, rows: Sequence[Listed]) -> list[Row]:
    """Give each series the small picture of its path that the table shows."""
    paths = visit.paths(rows)
    return [{**row, "spark": svg.sparkline(*paths[row["id"]].one(0))} for row in rows]


def cards(visit: Visit, rows: Sequence[Listed]) -> list[Row]:
    """Give each series its chart. One without a whole year to draw is left out."""
    with_values = [row for row in rows if row["observations"]]
    logged = visit.events(with_values)
    found = []
    for row in with_values:
        own = [event for event in logged if (event["dataset"], event["series"]) == (row["dataset"], row["series"])]
        found.append(entries.card(row, visit.study(row), own))
    return found
