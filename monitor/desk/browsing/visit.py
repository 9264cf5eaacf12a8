"""One consistent view of the store, and all that a page may ask of it."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from alerts import kinds
from monitor.analysis.study import Study
from monitor.analysis.trials import scorecard
from monitor.analysis.trials.scorecard import PastForecast
from monitor.config.loading import Config
from monitor.desk import health
from monitor.desk.browsing.index import DatasetIndex, Index, Listed
from monitor.method.steps import to_steps
from monitor.queries import activity, derived, levels, lookup, other_terms, past, present, series_history
from monitor.results.health import Health
from monitor.results.news import NewsRow
from monitor.results.rows import EventRow, Row, Table
from monitor.series.choosing.choice import Choice
from monitor.series.panel import Panel
from monitor.store import datasets
from monitor.store.catalog import Catalog
from monitor.text import day_of
from storage.tables import origins, outbox


class Alert(NamedTuple):
    """One alert on a series, and how it fared at each channel."""

    day: str
    title: str
    text: str
    statuses: dict[str, str]  # by channel


@dataclass
class Visit:
    """One consistent view of the store."""

    connection: Connection
    index: Index
    config: Config

    def dataset(self, name: str) -> DatasetIndex:
        """Return the dataset that has or had this name."""
        (dataset,) = datasets.chosen(self.connection, name)
        return self.index.parts[dataset.name]

    def study(self, row: Listed) -> Study:
        """Return a study of one series, with its capacity."""
        part = self.index.part_of(row)
        study = Study.of(self._published(part, [row["id"]]), part.dataset.settings, part.dataset.name)
        study.standing = part.standing
        if capacity := part.capacities.get(row["id"]):
            study.capacities = {row["series"]: capacity}
        return study

    def last_years_forecast(self, row: Listed, study: Study) -> PastForecast | None:
        """Return what was forecast for a series from the year before its latest."""
        return scorecard.last_years(study, past.vintages(self.connection, study, {row["id"]}))

    def paths(self, rows: Sequence[Listed]) -> dict[int, Panel]:
        """Return each series' values in the steps in which it is judged, by its id."""
        found: dict[int, Panel] = {}
        for part, ids in self.index.by_dataset(rows):
            steps = to_steps(self._published(part, ids), part.dataset.settings).panel
            found |= {series_id: steps.take(np.array([position])) for position, series_id in enumerate(ids)}
        return found

    def chosen(self, rows: list[Listed], dataset: str | None, choice: Choice) -> list[Listed]:
        """Keep those of these series that a choice takes, in one dataset or in all."""
        if dataset:
            name = self.dataset(dataset).dataset.name
            rows = [row for row in rows if row["dataset"] == name]
        ids = self.index.chosen_ids(self.connection, dataset, choice)
        return rows if ids is None else [row for row in rows if row["id"] in ids]

    def health(self) -> Health:
        """Read how the monitor fares."""
        return health.read(self.connection, self.config)

    def news(self) -> list[NewsRow]:
        """Return what each dataset's last release changed, the most important first."""
        return self.index.news(self.connection)

    def leading_news(self) -> list[NewsRow]:
        """Return the first few rows of that."""
        return self.index.leading_news(self.connection)

    def last_ingests(self, names: Sequence[str]) -> list[Row]:
        """Read the last release of each of these datasets that has had one, the latest first."""
        ingests = filter(None, (activity.last_ingest(self.connection, name) for name in names))
        return sorted(ingests, key=lambda ingest: ingest["recorded_at"], reverse=True)

    def last_change(self, part: DatasetIndex) -> str | None:
        """Read when any of a dataset's values last changed."""
        return activity.last_change(self.connection, part.dataset)

    def events(self, rows: Sequence[Listed]) -> list[EventRow]:
        """Read the events of a few series, as they were logged."""
        found = []
        for part, ids in self.index.by_dataset(rows):
            found += present.event_rows(self.connection, part.dataset, series_ids=ids)
        return found

    def relatives(self, row: Listed) -> list[Listed]:
        """List the series that are this one in other terms."""
        return list(filter(None, map(self.index.by_id.get, origins.relatives(self.connection, row["id"]))))

    def in_other_terms(self, row: Listed, study: Study) -> str | None:
        """Say in which derived datasets a series' take-off is none."""
        take_off = other_terms.TakeOff.of(row["id"], study.statuses()[0], study.settings)
        if take_off is None:
            return None
        return other_terms.sentences(self.connection, self.index.part_of(row).dataset, [take_off])[0]

    def waiting_levels(self, row: Listed) -> list[str]:
        """Say which of a series' levels may be in an old unit, if any may."""
        waiting = levels.waiting(self.connection, self.index.part_of(row).dataset, self.config.levels)
        return levels.faults_of([each for each in waiting if each.series_id == row["id"]])

    def history(self, row: Listed) -> Table:
        """List what each release did to a series."""
        found = lookup.Found(self.index.part_of(row).dataset, row["id"], row["series"])
        return series_history.of_series(self.connection, found)

    def alerts(self, row: Listed) -> list[Alert]:
        """List the alerts of every kind on a series, the latest first."""
        subjects = kinds.subjects_of_series(self.index.part_of(row).dataset.id, row["id"])
        by_id: dict[str, Alert] = {}
        for stored in outbox.on_subjects(self.connection, subjects):
            data = json.loads(stored.payload)["data"]
            alert = by_id.setdefault(stored.alert_id, Alert(day_of(stored.created_at), data["title"], data["text"], {}))
            alert.statuses[stored.channel] = stored.status
        return list(by_id.values())

    def _published(self, part: DatasetIndex, ids: list[int]) -> Panel:
        return derived.panel_at(Catalog.load_some(self.connection, part.dataset, ids), None, "name")
