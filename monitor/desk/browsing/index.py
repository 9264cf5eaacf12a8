"""Every series' status, kept in memory so that a page takes no longer in a large store than in a small one.

Each request checks the store's fingerprints, and reads again only the datasets that have changed.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from threading import Lock

from sqlalchemy import Connection

from alerts.names import folded
from monitor.capacities.capacity import Capacities, Capacity
from monitor.queries import capacities, leading_news, lookup, news, present
from monitor.queries.news import Asked
from monitor.results.board import Board
from monitor.results.description import ONLY_DIVIDES
from monitor.results.news import NewsRow, importance
from monitor.results.rows import StatusRow
from monitor.series.choosing.choice import Choice
from monitor.series.standing import Standing
from monitor.store import datasets, staleness
from monitor.store.datasets import Dataset
from storage import times
from storage.tables import fingerprints
from storage.tables import series as stored_series
from storage.tables.fingerprints import Fingerprint

# A reader turns the pages of one choice, and a few readers do so at once.
CHOICES_KEPT = 16
# The first page has so many rows of news.
LEADING_NEWS = 8


class Listed(StatusRow):
    """A stored series: its status, and what it takes to find it."""

    id: int
    searchable: str  # its names, its label, what it measures and its dataset, folded


@dataclass
class DatasetIndex:
    """One dataset's series, as they stood when it had this fingerprint."""

    dataset: Dataset
    version: tuple[Fingerprint, date]  # the day decides which periods have ended
    rows: list[Listed]  # in order of id
    by_name: dict[str, Listed]  # by former names too
    capacities: dict[int, Capacity]  # by series id
    standing: Standing
    news: list[NewsRow] | None = None  # of its last release, once the index has been asked for that

    @classmethod
    def read(
        cls, connection: Connection, dataset: Dataset, version: tuple[Fingerprint, date], shown: Capacities
    ) -> "DatasetIndex":
        """Read the status of all of a dataset's series."""
        former_names = stored_series.former_names(connection, dataset.id)
        rows = []
        for series_id, status in present.status_by_id(connection, dataset, None, shown).items():
            texts = {dataset.name, *former_names.get(status["series"], ()), *_describing_texts(status)}
            rows.append(Listed(status, id=series_id, searchable=folded("\n".join(texts))))  # type: ignore[misc]
        by_name = {former: row for row in rows for former in former_names.get(row["series"], ())}
        by_name |= {row["series"]: row for row in rows}
        of_series = capacities.matched(connection, dataset, shown).of_series
        return cls(dataset, version, rows, by_name, of_series, staleness.standing(connection, dataset.id))

    @property
    def only_divides(self) -> bool:
        """Whether it has series, and all of them are stored only to divide by."""
        return bool(self.rows) and all(row["measure"] == ONLY_DIVIDES for row in self.rows)

    def asked(self) -> Asked:
        """Return the question of what the last release did to its series."""
        return Asked(self.dataset, statuses={row["id"]: row for row in self.rows})

    @cached_property
    def ids_by_country(self) -> dict[str, set[int]]:
        """The series of each country, by its two-letter code."""
        found = defaultdict(set)
        for row in self.rows:
            for code in row["described"].place.countries:
                found[code].add(row["id"])
        return found


def _describing_texts(status: StatusRow) -> list[str]:
    """List the texts by which a reader may look for a series."""
    texts = [status["series"], status["name"], status["label"], status["unit"], status["measures"]]
    return list(filter(None, texts))


@dataclass
class Index:
    """All the datasets at one moment. What takes a pass over every series is worked out once."""

    parts: dict[str, DatasetIndex]  # by the dataset's name, the oldest first
    _news: list[NewsRow] | None = None
    _leading_news: list[NewsRow] | None = None
    _news_lock: Lock = field(default_factory=Lock)
    _leading_lock: Lock = field(default_factory=Lock)
    _chosen: dict[tuple[str | None, Choice], set[int] | None] = field(default_factory=dict)

    @cached_property
    def rows(self) -> list[Listed]:
        """All the series, dataset by dataset."""
        return [row for part in self.parts.values() for row in part.rows]

    @cached_property
    def board(self) -> Board[Listed]:
        """All the series, as they are counted and ordered."""
        return Board(self.rows)

    @cached_property
    def watched(self) -> Board[Listed]:
        """The board without the series that are only there to divide by."""
        rows = [row for row in self.rows if row["measure"] != ONLY_DIVIDES]
        return self.board if len(rows) == len(self.rows) else self.board.narrowed(rows)

    @cached_property
    def by_id(self) -> dict[int, Listed]:
        """All the series, by their ids."""
        return {row["id"]: row for row in self.rows}

    @cached_property
    def ids_by_country(self) -> dict[str, set[int]]:
        """The series of each country in all the datasets, by its two-letter code."""
        found: dict[str, set[int]] = {}
        for part in self.parts.values():
            for code, ids in part.ids_by_country.items():
                found.setdefault(code, set()).update(ids)
        return found

    def chosen_ids(self, connection: Connection, dataset: str | None, choice: Choice) -> set[int] | None:
        """Return the ids of the chosen series, or None if all are. The last few answers are kept."""
        known = self._chosen
        if (dataset, choice) not in known:
            known = dict(list(known.items())[-CHOICES_KEPT:])
            known[dataset, choice] = lookup.wanted_ids(connection, dataset, choice)
            self._chosen = known
        return known[dataset, choice]

    def part_of(self, row: StatusRow) -> DatasetIndex:
        """Return the dataset that a series is in."""
        return self.parts[row["dataset"] or ""]

    def by_dataset(self, rows: Sequence[Listed]) -> Iterator[tuple[DatasetIndex, list[int]]]:
        """Yield each dataset that has any of these series, with their rising ids."""
        for name, part in self.parts.items():
            if ids := sorted(row["id"] for row in rows if row["dataset"] == name):
                yield part, ids

    @property
    def _watched_parts(self) -> list[DatasetIndex]:
        return [part for part in self.parts.values() if not part.only_divides]

    def news_of(self, connection: Connection, parts: Sequence[DatasetIndex]) -> list[NewsRow]:
        """Return what the last release of each of these datasets changed. It is kept, since that takes a while."""
        with self._news_lock:
            unknown = [part for part in parts if part.news is None]
            for part, rows in zip(
                unknown, news.of_datasets(connection, [each.asked() for each in unknown]), strict=True
            ):
                part.news = rows
        return [row for part in parts for row in part.news or ()]

    def news(self, connection: Connection) -> list[NewsRow]:
        """Return what each dataset's last release changed, the most important first. Divisors are no news."""
        if self._news is None:
            self._news = sorted(self.news_of(connection, self._watched_parts), key=importance)
        return self._news

    def leading_news(self, connection: Connection) -> list[NewsRow]:
        """Return the first few rows of that news. Mostly it is enough to look at the few series that can have them."""
        with self._leading_lock:
            if self._leading_news is None:
                asked = [part.asked() for part in self._watched_parts]
                found = (
                    self._news or leading_news.among_likely(connection, asked, LEADING_NEWS) or self.news(connection)
                )
                self._leading_news = found[:LEADING_NEWS]
            return self._leading_news


def refreshed(index: Index, connection: Connection, shown: Capacities) -> Index:
    """Return the index of the store as this connection sees it, which is the same one if nothing has changed."""
    today = times.now().date()
    stored = fingerprints.of_datasets(connection)
    parts = {}
    for dataset in datasets.chosen(connection, None):
        version = (stored[dataset.id], today)
        part = index.parts.get(dataset.name)
        if part is None or part.version != version:
            part = DatasetIndex.read(connection, dataset, version, shown)
        parts[dataset.name] = part
    is_same = parts.keys() == index.parts.keys() and all(parts[name] is index.parts[name] for name in parts)
    return index if is_same else Index(parts)
