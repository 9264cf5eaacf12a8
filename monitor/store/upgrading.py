"""Bringing what an earlier release stored up to date: the states, and growth that it measured from a trough."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from sqlalchemy import Connection

from monitor.method.settings import Settings
from monitor.method.steps import to_steps
from monitor.series import TIE
from monitor.series.arrays import Array
from monitor.store import datasets, observations
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from monitor.store.state_layout import is_outdated
from monitor.store.state_records import StateRecords
from storage import datasets as stored_datasets
from storage import findings
from storage import series as stored_series

# By the id of an event or an episode, the figures that replace its stored ones.
Corrections = dict[int, dict[str, float]]


def upgrade(connection: Connection, dataset: Dataset) -> None:
    """Store a dataset's records in the present version, if an earlier release wrote them. No event is raised."""
    if is_outdated(stored_series.state_version(connection, dataset.id)):
        correct_findings(connection, dataset)
        StateRecords.read(Catalog.load(connection, dataset)).save()


def correct_findings(connection: Connection, dataset: Dataset) -> None:
    """Store the corrected events and episodes. The caller must then store the states in the present version."""
    findings.correct(connection, "events", event_corrections(connection, dataset))
    findings.correct(connection, "episodes", episode_corrections(connection, dataset))


def episode_corrections(connection: Connection, dataset: Dataset) -> Corrections:
    """Work out the figures of the booms that an earlier release measured from a trough."""
    if not dataset.settings.rule.confirms_booms or not is_outdated(stored_series.state_version(connection, dataset.id)):
        return {}
    spans = findings.measured_spans(connection, "episodes", dataset.id)
    corrected = _from_old_peaks(Catalog.load(connection, dataset), dataset.settings, spans)
    corrections = {}
    for episode, figures in corrected.items():
        corrections[episode] = {"growth": figures["growth"], "implied_root": math.exp(figures["rate"])}
    return corrections


def event_corrections(connection: Connection, dataset: Dataset) -> Corrections:
    """Work out the figures of the events that were measured from a trough, each under the settings that raised it."""
    if not is_outdated(stored_series.state_version(connection, dataset.id)):
        return {}
    releases = stored_datasets.releases(connection, dataset.id)
    settings_of = {release.id: datasets.settings_from_json(release.settings) for release in releases}
    corrections: Corrections = {}
    for settings in {settings for settings in settings_of.values() if settings.rule.confirms_booms}:
        events = findings.measured_spans(connection, "events", dataset.id)
        raised = [event for event in events if settings_of[event["ingest_id"]] == settings and _runs_from_start(event)]
        corrections |= _from_old_peaks(Catalog.load(connection, dataset), settings, raised)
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
