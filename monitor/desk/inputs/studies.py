"""The studies of what a call names: a frame, files, or the datasets of a database."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from monitor.analysis.study import Study, Vintage, is_plain, large_enough, one_series
from monitor.capacities import given
from monitor.capacities.capacity import assign
from monitor.desk.desk import Desk
from monitor.desk.inputs.options import Data, Options
from monitor.errors import PathsurgeError
from monitor.method.settings import Settings
from monitor.reading import data_frames
from monitor.reading.readings import Reading
from monitor.results.rows import EventRow
from monitor.series.choosing import choice
from monitor.series.choosing.choice import Choice
from monitor.series.choosing.selection import Names
from monitor.series.panel import Panel
from monitor.series.periods import month_range
from monitor.series.standing import Standing
from monitor.terms.chaining import as_stated
from monitor.terms.dividing import divide
from monitor.text import file_names
from monitor.wording import measures

# These cannot go with a frame or a file.
_ONLY_FOR_STORED_DATA = ("db", "as_of")


def studies(data: Data | None, keywords: Mapping[str, Any]) -> list[Study]:
    """Return one study of the data or, without data, a study of each dataset in the database."""
    options = Options.of(keywords)
    if data is None:
        return of_store(Desk.of(options.store), options)
    return [study_of_reading(options.read(data), options)]


def study_of_reading(result: Reading, options: Options) -> Study:
    """Return the study of what was read from files or a frame."""
    for name in _ONLY_FOR_STORED_DATA:
        if name in options.store and not options.terms.dataset_names:
            flag = "--" + name.replace("_", "-")
            raise PathsurgeError(f"{flag} is for stored data; leave it out, or leave out the files")
    part = _Part(None, result.panel, Settings.of(**options.settings))
    (study,) = _studies([part], options, lambda: Desk.of(options.store), result.notes)
    study.sources = [] if result.source == data_frames.SOURCE else file_names(result.source)
    if not is_plain(study.published):
        study.notes += measures.advice(study.described) + measures.on_averages(study.described)
    if "capacities" in options.store:
        names = study.panel.names.tolist()
        assigned = assign(given.of_keyword(options.store["capacities"]), Names.of(study.panel.series))
        by_row = assigned.of_series
        study.require_kinds(np.array(list(by_row), dtype=int))
        for capacity, rows in assigned.members().items():
            study.require_scale(max(capacity.levels), np.array(rows))
        study.capacities = {names[row]: capacity for row, capacity in by_row.items()}
        if options.choice == Choice():
            study.faults += assigned.left_out()
            study.notes += study.faults
    return study


class _Part(NamedTuple):
    """The series of one dataset, or of the files, as they were published."""

    dataset: str | None
    panel: Panel
    settings: Settings


def of_store(desk: Desk, options: Options) -> list[Study]:
    """Return a study of each chosen dataset, under its stored settings with the caller's changes."""
    from monitor.queries import levels, past  # files alone need no SQLAlchemy
    from monitor.queries.levels import GivenLevels
    from monitor.store import datasets

    as_of = options.store.get("as_of")
    with desk.database.reading() as connection:
        snapshots = past.panels(connection, options.store.get("dataset"), replace(options.choice, min_size=None), as_of)
        if options.terms.given and len(snapshots) > 1:
            snapshots = [snapshot for snapshot in snapshots if snapshot.dataset not in options.terms.dataset_names]
            if len(snapshots) != 1:
                raise PathsurgeError("there are several datasets; choose the one to divide with --dataset")
        options.stated.check_names(Names.of(np.concatenate([snapshot.panel.series for snapshot in snapshots])))
        parts = [
            _Part(name, as_stated(panel, options.stated).between(options.months), settings.changed(options.settings))
            for name, panel, settings in snapshots
        ]
        found = _studies(parts, options, lambda: desk)
        # The config's capacities are in the stored values' unit, so they do not hold for a quotient.
        has_capacities = "capacities" in options.store or not options.terms.given
        shown = desk.capacities(options.store.get("capacities")) if has_capacities else {}
        for study in found:
            past.complete(connection, study, shown, as_of)
            if options.only_chooses:
                study.peers = past.peers(connection, study.dataset, as_of)
            if options.months.stop != month_range().stop:
                study.standing = Standing()  # what came after `until` is left aside
            (dataset,) = datasets.chosen(connection, study.dataset)
            study.faults += levels.faults(connection, dataset, GivenLevels(shown)) if as_of is None else []
            study.notes += study.faults
    return found


def _studies(
    parts: Sequence[_Part], options: Options, desk: Callable[[], Desk], notes: Sequence[str] = ()
) -> list[Study]:
    """Leave out the series that are too small, put the others into the wanted terms, and make a study of each part."""
    min_size = options.choice.min_size
    division = options.terms.division(desk, options.store.get("as_of"))
    found = []
    for dataset, published, settings in parts:
        panel = published.take(large_enough(published, min_size, settings))
        if len(panel) or min_size is None:
            quotient = divide(panel, division, settings)
            found.append(Study.of(quotient.panel, settings, dataset, [*notes, *quotient.notes]))
    if min_size is not None and not found:
        raise choice.none_large_enough(min_size)
    return found


def vintages_of(study: Study, keywords: Mapping[str, Any]) -> Iterator[Vintage]:
    """Yield a stored study's vintages, the newest first. A file has none, nor has a quotient made for this call."""
    options = Options.of(keywords)
    if study.dataset is None or options.terms.given:
        return
    from monitor.queries import lookup, past

    def as_asked(stood: past.Snapshot) -> past.Snapshot:
        panel = as_stated(stood.panel, options.stated).between(options.months)
        return past.Snapshot(stood.dataset, panel, stood.settings.changed(options.settings))

    with Desk.of(options.store).database.reading() as connection:
        wanted_ids = lookup.wanted_ids(connection, study.dataset, replace(options.choice, min_size=None), None)
        yield from past.vintages(connection, study, wanted_ids, options.store.get("as_of"), as_asked)


def single_study(data: Data | None, series: str | None, keywords: Mapping[str, Any]) -> Study:
    """Return the study of one series, which need not be named if there is no other."""
    return one_series(studies(data, {**keywords, "series": series}), series)


def logged_events(desk: Desk, study: Study) -> list[EventRow]:
    """Read the logged events of a stored study's series."""
    from monitor.queries import activity

    with desk.database.reading() as connection:
        return activity.events(connection, study)


def in_other_terms(desk: Desk, study: Study, as_of: Any) -> str | None:
    """Say in which derived datasets the take-off of a study's one stored series is none."""
    from monitor.queries import other_terms

    with desk.database.reading() as connection:
        return other_terms.for_series(connection, study, as_of)
