"""Bringing what an earlier release stored up to date: its series' records, states and alerts, and some figures."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from sqlalchemy import Connection

from alerts.kinds import KINDS
from alerts.subjects import SeriesSubject
from monitor.describing import guessing
from monitor.describing.evidence import Evidence
from monitor.method.settings import Settings
from monitor.method.steps import to_steps
from monitor.reading.naming import names
from monitor.series import TIE
from monitor.series.arrays import Array
from monitor.series.measure import BY_KIND, Kind, Measure, Prices
from monitor.series.panel import Panel, of_measures
from monitor.series.periods import ANNUAL
from monitor.store import datasets, ingest_log, observations, records, state_records
from monitor.store.catalog import Catalog
from monitor.text import compact, file_names
from storage.tables import datasets as stored_datasets
from storage.tables import findings, outbox
from storage.tables import series as stored_series

# From this version of the state records on, booms were measured from an old peak.
_FIRST_FROM_OLD_PEAKS = 3
# From this one on, each series has had its record, which may hold what the user has said.
_FIRST_WITH_RECORDS = 4
# By the id of an event or an episode, the figures that replace its stored ones.
Corrections = dict[int, dict[str, float]]


def upgrade(connection: Connection) -> None:
    """Describe and judge each dataset again, and correct its figures. No event is raised."""
    for dataset in datasets.chosen(connection, None):
        version = stored_series.state_version(connection, dataset.id)
        if version is None or version < _FIRST_WITH_RECORDS:
            _describe(Catalog.load(connection, dataset))
        catalog = Catalog.load(connection, dataset)
        if version is not None and version < _FIRST_FROM_OLD_PEAKS:
            findings.correct(connection, "events", _event_corrections(catalog))
            findings.correct(connection, "episodes", _episode_corrections(catalog))
        state_records.restate(catalog)
    _complete_alerts(connection)


def _describe(catalog: Catalog) -> None:
    """Give a dataset's series their records, from their labels and the name of their last file. No year changes."""
    connection = catalog.connection
    panel = replace(observations.present(catalog), series=catalog.described("short_name"))
    latest = ingest_log.latest_release(stored_datasets.releases(connection, catalog.dataset.id))
    file = "" if latest is None else names.from_file_name(file_names(latest.source)[0])
    series = panel.series.copy()
    for context in set(catalog.contexts):
        in_table = catalog.contexts == context
        table = panel.take(in_table)
        series[in_table] = guessing.described(table, Evidence.of_labels(table.series, [context], file)).series
    series["measure"] = _as_judged_so_far(replace(panel, series=series), catalog.settings)
    stored_series.update_columns(connection, catalog.ids.tolist(), records.as_columns(series, records.FIELDS))

    rates = catalog[of_measures(series, lambda measure: measure.is_rate)]
    findings.delete_episodes(connection, rates.ids.tolist())


def _as_judged_so_far(guessed: Panel, settings: Settings) -> list[Measure]:
    """Return the records under which every year stays as it is. The units are left for the next release to give."""
    measures = []
    for measure, terms in guessed.series[["measure", "terms"]].tolist():
        prices = Prices.CONSTANT if terms.startswith("in ") else None if "relative" in terms else measure.prices
        measures.append(replace(measure, unit="", scale=1, currency="", what="", prices=prices))
    old = [replace(measure, keeps_old_years=True) for measure in measures]
    as_before = to_steps(guessed.redescribed(measure=old), settings).panel
    is_unchanged = to_steps(guessed.redescribed(measure=measures), settings).panel.counts == as_before.counts
    is_settled = of_measures(
        guessed.series, lambda measure: measure.way(BY_KIND) == "mean" and measure.kind is not Kind.UNKNOWN
    )
    is_settled = (is_settled & is_unchanged) | (guessed.frequency == ANNUAL)
    return [new if settled else kept for new, kept, settled in zip(measures, old, is_settled, strict=True)]


def _complete_alerts(connection: Connection) -> None:
    """Give each stored alert the fields that later ones are made from. What it says stays as it is."""
    for alert in outbox.listed(connection):
        payload = json.loads(alert.payload)
        data = payload["data"]
        missing = {"headline": data["title"].partition(": ")[0]}
        if KINDS[data["kind"]].subject is SeriesSubject:
            missing |= {"measured_from": data["start"], "in_other_terms": None}
        if "series" in data:
            missing |= {"name": data["series"], "unit": None, "latest": _latest(data)}
            missing |= {"momentum": None, "momentum_from": None, "lately": ""}
        if "capacity" in data:
            missing["capacity_in_words"] = compact(data["capacity"])
        outbox.update(connection, [alert.id], payload=json.dumps(payload | {"data": missing | data}))


def _latest(data: Mapping[str, Any]) -> str | None:
    value = data.get("latest_value")
    return None if value is None else f"{compact(value)} in {data['latest_period']}"


def _episode_corrections(catalog: Catalog) -> Corrections:
    """Work out the figures of the booms that an earlier release measured from a trough."""
    if not catalog.settings.rule.confirms_booms:
        return {}
    spans = findings.measured_spans(catalog.connection, "episodes", catalog.dataset.id)
    corrections = {}
    for episode, figures in _from_old_peaks(catalog, catalog.settings, spans).items():
        corrections[episode] = {"growth": figures["growth"], "implied_root": math.exp(figures["rate"])}
    return corrections


def _event_corrections(catalog: Catalog) -> Corrections:
    """Work out the figures of the events that were measured from a trough, each under the settings that raised it."""
    releases = stored_datasets.releases(catalog.connection, catalog.dataset.id)
    settings_of = {release.id: datasets.settings_from_json(release.settings) for release in releases}
    corrections: Corrections = {}
    for settings in {settings for settings in settings_of.values() if settings.rule.confirms_booms}:
        events = findings.measured_spans(catalog.connection, "events", catalog.dataset.id)
        raised = [event for event in events if settings_of[event["ingest_id"]] == settings and _runs_from_start(event)]
        corrections |= _from_old_peaks(catalog, settings, raised)
    return corrections


def _runs_from_start(event: Mapping[Any, Any]) -> bool:
    """Say whether an event's growth still runs from its start, and so has not been corrected."""
    return math.isclose(math.log1p(event["growth"]), event["rate"] * (event["end"] - event["start"]), abs_tol=TIE)


def _from_old_peaks(catalog: Catalog, settings: Settings, spans: Sequence[Mapping[Any, Any]]) -> Corrections:
    """Measure again each span that began below an old peak."""
    series = catalog.with_ids(sorted({span["series_id"] for span in spans}))
    steps = to_steps(observations.present(series), settings).panel
    row_of = {series_id: row for row, series_id in enumerate(series.ids.tolist())}
    corrections = {}
    for span in spans:
        figures = _from_old_peak(span, *steps.one(row_of[span["series_id"]]))
        if figures:
            corrections[span["id"]] = figures
    return corrections


def _from_old_peak(span: Mapping[Any, Any], periods: Array, values: Array) -> dict[str, float] | None:
    """Measure one span from its old peak, or return None if it began at a record."""
    until_start = values[periods <= span["start"]]
    if span["start"] not in periods or until_start[-1] <= 0:
        return None
    peak = np.flatnonzero(until_start >= until_start.max() * (1 - TIE))[-1]
    if periods[peak] == span["start"]:
        return None
    factor = float((1 + span["growth"]) * until_start[-1] / until_start[peak])
    return {"growth": factor - 1, "rate": math.log(factor) / (span["end"] - int(periods[peak]))}
