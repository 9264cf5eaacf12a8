"""The report, the brief, the bulletin and the export of a store."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sqlalchemy import Connection

from alerts.payloads import AnyData
from monitor import files
from monitor.analysis.study import Study
from monitor.config import protected_files
from monitor.config.locations import expanded
from monitor.desk import health
from monitor.desk.desk import Desk
from monitor.errors import PathsurgeError
from monitor.export import table_sets
from monitor.notices import channel_filters
from monitor.queries import activity, lookup, movement, past, plain_tables
from monitor.report import page as report_page
from monitor.report.briefing import brief as brief_page
from monitor.report.briefing import bulletin, parts
from monitor.results.activity import Activity
from monitor.results.brief_choices import BriefChoices
from monitor.results.movement import Movement
from monitor.series.choosing import selection
from monitor.store import datasets
from monitor.wording import health as health_words
from storage.tables import datasets as stored_datasets


def attached_page(desk: Desk, channel: str, brief: bool) -> str | None:
    """Return the report or the brief on the series whose alerts a channel would get, if any is stored."""
    with desk.database.reading() as connection:
        found = studies(connection, desk, channel)
    if not found:
        return None
    if brief:
        return brief_page.render(parts.named(found, desk.config.brief.series), desk.config.today, desk.config.brief)
    return report_page.render(found, logged(desk, found))


def one_page(desk: Desk, choices: BriefChoices, is_bulletin: bool, since: str | None) -> str:
    """Return today's brief or bulletin on the series that are chosen for it."""
    with desk.database.reading() as connection:
        require_series(connection, choices.series)
        found = parts.named(studies(connection, desk), choices.series)
    if not found:
        raise PathsurgeError("no series is stored yet, so there is nothing to write of")
    if is_bulletin:
        return bulletin_on_demand(desk, found, choices, since)
    return brief_page.render(found, desk.config.today, choices)


def require_series(connection: Connection, names: Sequence[str]) -> None:
    """Raise an error for the first name that fits no stored series."""
    known = selection.Names.of_each(lookup.named_series(connection, None) if names else [])
    for name in names:
        selection.matching(name, known)


def bulletin_on_demand(desk: Desk, found: Sequence[Study], choices: BriefChoices, since: datasets.Moment | None) -> str:
    """Return today's bulletin on some stored series, with what has changed since a day or in the last release."""
    with desk.database.reading() as connection:
        moved = movement.since_day(connection, found, desk.config.capacities, since)
        return bulletin_of(connection, desk, found, choices, moved).page()


def bulletin_of(
    connection: Connection, desk: Desk, found: Sequence[Study], choices: BriefChoices, moved: Movement
) -> bulletin.Bulletin:
    """Write today's bulletin. Of the monitor's troubles it tells those that keep data from coming or being used."""
    fared = replace(health.read(connection, desk.config), channels=[], held=[])
    return bulletin.compose(found, desk.config.today, choices, moved, health_words.troubles(fared))


def studies(connection: Connection, desk: Desk, channel: str | None = None) -> list[Study]:
    """Return a study of each dataset as it stands: whole, or with the series whose alerts a channel would get."""
    found = past.present_studies(connection, None, desk.config.capacities)
    if channel is None:
        return found
    narrowed = [_narrowed(connection, desk, study, channel) for study in found]
    return [study for study in narrowed if len(study.panel)]


def _narrowed(connection: Connection, desk: Desk, study: Study, channel: str) -> Study:
    (dataset,) = datasets.chosen(connection, study.dataset)
    wants = channel_filters.resolved(connection, dataset, desk.config.audience)[channel]
    about: AnyData = {"dataset": dataset.name, "former_datasets": stored_datasets.former_names(connection, dataset.id)}
    names = enumerate(study.panel.names)
    return parts.part(study, [row for row, name in names if wants.admits_names({**about, "series": name})])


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
        with desk.database.reading() as connection:
            found = studies(connection, desk)
        files.write(report_page.render(found, logged(desk, found)), target)


def refresh_export(desk: Desk) -> None:
    """Write the plain tables to the config's `export` path, if it has one, once the store holds anything."""
    if target := _configured_path(desk, desk.config.general.export):
        with desk.database.reading() as connection:
            has_data = bool(datasets.chosen(connection, None))
        if has_data:
            export(desk, target, desk.config.general.export_format, None)


def _configured_path(desk: Desk, written: str | None) -> Path | None:
    return desk.config.folder / Path(expanded(written)).expanduser() if written else None
