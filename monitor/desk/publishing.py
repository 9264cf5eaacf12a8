"""The report, the brief and the export of a store."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from sqlalchemy import Connection

from alerts.payloads import AnyData
from monitor import files
from monitor.analysis.study import Study
from monitor.config import protected_files
from monitor.config.locations import expanded
from monitor.desk import health
from monitor.desk.desk import Desk
from monitor.export import table_sets
from monitor.notices import channel_filters
from monitor.queries import activity, past, plain_tables
from monitor.report import brief as brief_page
from monitor.report import page as report_page
from monitor.results.activity import Activity
from monitor.store import datasets
from storage.tables import datasets as stored_datasets


def page(desk: Desk, channel: str | None = None, brief: bool = False) -> str:
    """Return the report or the brief on all the series, or on those whose alerts a channel would get."""
    with desk.database.reading() as connection:
        studies = past.present_studies(connection, None, desk.config.capacities)
        if channel is not None:
            narrowed = [_narrowed(connection, desk, study, channel) for study in studies]
            studies = [study for study in narrowed if len(study.panel)]
    return brief_page.render(studies) if brief else report_page.render(studies, logged(desk, studies))


def _narrowed(connection: Connection, desk: Desk, study: Study, channel: str) -> Study:
    (dataset,) = datasets.chosen(connection, study.dataset)
    wants = channel_filters.resolved(connection, dataset, desk.config.audience)[channel]
    about: AnyData = {"dataset": dataset.name, "former_datasets": stored_datasets.former_names(connection, dataset.id)}
    study.peers = study.own_peers()
    return study.take(np.flatnonzero([wants.admits_names({**about, "series": name}) for name in study.panel.names]))


def logged(desk: Desk, studies: Sequence[Study]) -> Activity:
    """Read what the database has logged of these studies' series, and how the monitor fares."""
    with desk.database.reading() as connection:
        return activity.activity(connection, studies, health.read(connection, desk.config))


def export(desk: Desk, target: Path, given_format: str | None, dataset: str | None) -> None:
    """Write the plain tables of one dataset or of all, no less privately than the store is kept."""
    desk.database.require()
    chosen = table_sets.format_of(target, given_format)
    permissions = files.permissions_of(desk.database.path) if desk.database.path else files.OPEN
    with desk.database.reading() as connection:
        tables = plain_tables.every(connection, dataset, desk.capacities())
        for path in table_sets.paths_of(tables, target, chosen):
            protected_files.refuse(path, desk.own_files)
        table_sets.write(tables, target, chosen, permissions)


def refresh_report(desk: Desk) -> None:
    """Write the report to the config's `report` path, if it has one."""
    if target := _configured_path(desk, desk.config.general.report):
        protected_files.refuse(target, desk.own_files)
        files.write(page(desk), target)


def refresh_export(desk: Desk) -> None:
    """Write the plain tables to the config's `export` path, if it has one, once the store holds anything."""
    if target := _configured_path(desk, desk.config.general.export):
        with desk.database.reading() as connection:
            has_data = bool(datasets.chosen(connection, None))
        if has_data:
            export(desk, target, desk.config.general.export_format, None)


def _configured_path(desk: Desk, written: str | None) -> Path | None:
    return desk.config.folder / Path(expanded(written)).expanduser() if written else None
