"""Writing the report that the config asks for."""

from pathlib import Path

from monitor.analysis.study import Study
from monitor.config.loading import Config
from monitor.config.locations import expanded
from monitor.files import write
from monitor.queries import past
from monitor.queries.activity import activity
from monitor.report.page import render
from monitor.store import datasets
from storage.database import Database


def refresh(database: Database, config: Config) -> None:
    """Write the report on all the datasets as they stand, to the config's `report` path."""
    with database.reading() as connection:
        stored = past.panels(connection, None, None, None) if datasets.chosen(connection, None) else []
        studies = [Study.of(panel, settings, name) for name, panel, settings in stored]
        recent = activity(connection, None)
    page = render(studies, recent)
    write(page, config.folder / Path(expanded(config.general.report)).expanduser())
