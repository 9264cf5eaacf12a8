"""One series' own page, its explanation as JSON, and its values as a workbook."""

import json
from http import HTTPStatus
from typing import Any, NamedTuple

import numpy as np
from flask import Blueprint, abort, redirect, request
from werkzeug import Response

from alerts import links
from alerts.subjects import CapacitySubject, SeriesSubject, YearSubject
from monitor.analysis.one_series import explanation, forecasts
from monitor.analysis.study import Study
from monitor.capacities.capacity import Capacity
from monitor.desk.browsing.index import Listed
from monitor.errors import PathsurgeError
from monitor.queries import levels, lookup, other_terms, series_history
from monitor.report import entries, templates
from monitor.report.entries import Entry
from monitor.results.rows import Row
from monitor.series import typed_levels
from monitor.series.choosing.countries import english_name, in_label
from monitor.series.panel import Panel
from monitor.series.periods import label
from monitor.text import as_sentence
from monitor.web import rendering
from monitor.web.site import Visit, current_site
from monitor.web.views import shown
from monitor.wording import history, measures
from storage.tables import origins, outbox

routes = Blueprint("one_series", __name__)
# A series' page lists so many of its latest revisions and alerts.
MOST_LISTED = 20


class Alert(NamedTuple):
    """One alert on a series, and how it fared at each channel."""

    day: str
    title: str
    text: str
    statuses: dict[str, str]  # by channel


@routes.get(links.SERIES_PAGE)
def series() -> Response:
    """Show the series that the address names, in the format that it asks for."""
    wants_json = request.accept_mimetypes.best_match(["text/html", "application/json"]) == "application/json"
    wanted_format = request.args.get("format") or ("json" if wants_json else "html")
    with current_site().visit() as visit:
        row = _named(visit)
        if row is None:
            return redirect(rendering.address("/all", {"q": request.args.get("name")}))
        if wanted_format == "xlsx":
            return _workbook(visit.study(row), row)
        if wanted_format == "json":
            return _explanation(visit, row)
        return _page(visit, row)


def _named(visit: Visit) -> Listed | None:
    """Find the series by its present name or a former one. Without a dataset, return None unless just one fits."""
    name = request.args.get("name", "")
    dataset = request.args.get("dataset")
    try:
        parts = [visit.dataset(dataset)] if dataset else visit.index.parts.values()
    except PathsurgeError as error:
        abort(HTTPStatus.NOT_FOUND, as_sentence(str(error)))
    found = [part.by_name[name] for part in parts if name in part.by_name]
    if dataset and not found:
        abort(HTTPStatus.NOT_FOUND, f"No series called '{name}' is being watched in '{dataset}'.")
    return found[0] if len(found) == 1 else None


def _page(visit: Visit, row: Listed) -> Response:
    part = visit.index.part_of(row)
    study = visit.study(row)
    entry = Entry(row, study=study, row=0)  # type: ignore[misc]
    chosen = {name: request.args.get(name, "").strip() for name in ("capacity", "scale")}
    variables: Row = {"tried": None, "complaint": None, "can_log": False, "forecast": None, "in_other_terms": None}
    if row["observations"]:
        if chosen["capacity"]:
            variables |= _try_capacity(study, chosen["capacity"])
        variables["can_log"] = bool((study.panel.values > 0).all())
        log = variables["can_log"] and chosen["scale"] == "log"
        entries.describe(entry, study, shown.events(visit, [row]), log)
        entry["gsadf"] = entries.gsadf_summaries(study).get(0)
        variables["forecast"] = forecasts.sentences(study.outlook)[0]
        variables["in_other_terms"] = _in_other_terms(visit, row, study)

    relatives = filter(None, map(visit.index.by_id.get, origins.relatives(visit.connection, row["id"])))
    twins = list(relatives)
    return rendering.page(
        "one.html",
        visit.index,
        **templates.about_rules([part.dataset.settings.rule]),
        **variables,
        series=entry,
        chosen=chosen,
        cautions=[*measures.for_one(row), *_waiting_levels(visit, row)],
        countries={code: english_name(code) for code in sorted(in_label(row["label"]))},
        values=_values(study.published)[::-1],
        twins=shown.cards(visit, [row, *twins]) if twins else [],
        revisions=_revisions(visit, row),
        alerts=_alerts(visit, row),
        most_listed=MOST_LISTED,
    )


def _waiting_levels(visit: Visit, row: Listed) -> list[str]:
    """Say which of the series' levels may be in an old unit, if any may."""
    waiting = levels.waiting(visit.connection, visit.index.part_of(row).dataset, current_site().config.levels)
    own = [each for each in waiting if each.series_id == row["id"]]
    return list(map(as_sentence, levels.faults_of(own)))


def _explanation(visit: Visit, row: Listed) -> Response:
    """Answer with the JSON of `pathsurge explain`."""
    study = visit.study(row)
    if not len(study.panel):
        abort(HTTPStatus.NOT_FOUND, "The series has no values, so there is nothing to explain.")
    explained = explanation.explain(study)
    explained.in_other_terms = _in_other_terms(visit, row, study)
    return rendering.json_reply(explained.as_dict())


def _try_capacity(study: Study, typed: str) -> Row:
    """Give a study of one series the capacity that a reader has typed. Return its status so `tried`, or a complaint."""
    if study.settings.frequency == "native":
        return {"complaint": "A capacity needs years, and this dataset is judged period by period."}
    try:
        level = typed_levels.level(typed)
    except PathsurgeError as error:
        return {"complaint": as_sentence(str(error))}
    name = study.panel.names[0]
    usual = study.capacities.get(name, Capacity(name, level))
    study.capacities = {name: usual._replace(level=level)}
    return {"tried": study.status()[0]}


def _in_other_terms(visit: Visit, row: Listed, study: Study) -> str | None:
    take_off = other_terms.TakeOff.of(row["id"], study.statuses()[0], study.settings)
    if take_off is None:
        return None
    return other_terms.sentences(visit.connection, visit.index.part_of(row).dataset, [take_off])[0]


def _values(published: Panel) -> list[Row]:
    """List the values of a panel of one series, or of none, as they were published."""
    frequencies = np.repeat(published.frequency, published.counts).tolist()
    periods = map(label, published.periods.tolist(), frequencies)
    return [
        {"period": period, "value": value} for period, value in zip(periods, published.values.tolist(), strict=True)
    ]


def _workbook(study: Study, row: Listed) -> Response:
    rows = [{"series": row["series"], **value} for value in _values(study.published)]
    notes = list(map(as_sentence, measures.row_notes([row])))
    return rendering.workbook_reply(("series", "period", "value"), rows, notes, "Values", row["series"])


def _revisions(visit: Visit, row: Listed) -> list[Any]:
    """List what each release did to a series' values, the latest first."""
    found = lookup.Found(visit.index.part_of(row).dataset, row["id"], row["series"])
    changes = history.condensed(series_history.of_series(visit.connection, found)).rows
    return [change for change in reversed(changes) if not change["kind"]]


def _alerts(visit: Visit, row: Listed) -> list[Alert]:
    """List the alerts on a series' growth, its capacity and its years in progress, the latest first."""
    dataset_id = visit.index.part_of(row).dataset.id
    subjects = [SeriesSubject(row["id"]).key, CapacitySubject(dataset_id, row["id"]).key]
    by_id: dict[str, Alert] = {}
    for stored in outbox.on_subjects(visit.connection, subjects, YearSubject.prefix_of_series(dataset_id, row["id"])):
        data = json.loads(stored.payload)["data"]
        day = stored.created_at.partition("T")[0]
        alert = by_id.setdefault(stored.alert_id, Alert(day, data["title"], data["text"], {}))
        alert.statuses[stored.channel] = stored.status
    return list(by_id.values())
