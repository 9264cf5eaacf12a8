"""The report and the export that a running monitor keeps fresh, and the pages that it attaches to mail."""

from pathlib import Path

import numpy as np
from sqlalchemy import Connection

from alerts.filters import Filter
from monitor.analysis.study import Study
from monitor.config import protected_files
from monitor.config.loading import Config
from monitor.config.locations import expanded
from monitor.desk import upkeep as exporting
from monitor.files import write
from monitor.notices import channel_filters
from monitor.queries import past
from monitor.queries.activity import activity
from monitor.report import brief as brief_page
from monitor.report import page as report_page
from monitor.series.choosing.aggregates import is_aggregate
from monitor.store import datasets
from storage.database import Database
from storage.tables import datasets as stored_datasets
from storage.tables import series as stored_series


def refresh(database: Database, config: Config) -> None:
    """Write the report on all the datasets as they stand, to the config's `report` path."""
    target = config.folder / Path(expanded(config.general.report)).expanduser()
    protected_files.refuse(target, _locations(database, config))
    write(page(database, config), target)


def export(database: Database, config: Config) -> None:
    """Write the store's plain tables to the config's `export` path, once it holds anything."""
    target = config.folder / Path(expanded(config.general.export)).expanduser()
    with database.reading() as connection:
        if not datasets.chosen(connection, None):
            return
    exporting.export(
        database, _locations(database, config), target, config.general.export_format, None, config.capacities
    )


def _locations(database: Database, config: Config) -> dict[str, Path | None]:
    return {"db": database.path, "config": config.path}


def page(database: Database, config: Config, wants: Filter | None = None, brief: bool = False) -> str:
    """Return the report or the brief on all the series, or on those that a channel `wants`."""
    with database.reading() as connection:
        studies = past.present_studies(connection, None, config.capacities)
        if wants is not None:
            narrowed = [_narrowed(connection, study, wants) for study in studies]
            studies = [study for study in narrowed if len(study.panel)]
        if brief:
            return brief_page.render(studies)
        return report_page.render(studies, activity(connection, studies))


def _narrowed(connection: Connection, study: Study, wants: Filter) -> Study:
    """Keep the series of a study whose alerts a channel would get."""
    (dataset,) = datasets.chosen(connection, study.dataset)
    (wants,) = channel_filters.resolved(connection, dataset, {"": wants}).values()
    former_datasets = stored_datasets.former_names(connection, dataset.id)
    former_names = stored_series.former_names(connection, dataset.id)
    about = [
        {
            "dataset": dataset.name,
            "former_datasets": former_datasets,
            "series": status["series"],
            "former_names": former_names[status["series"]],
            "aggregate": is_aggregate(status["label"]),
            "latest_value": status["value"],
        }
        for status in study.status()
    ]
    return study.take(np.flatnonzero([wants.admits_names(series) for series in about]))
