"""What an alert is about. Alerts on one subject keep their order, and a later one can follow up an earlier one.

The outbox stores a subject as its `key`. This module alone knows how a key is spelled, and that spelling is a stored
format.
"""

from dataclasses import dataclass, fields
from typing import ClassVar, Self


@dataclass(frozen=True)
class Subject:
    """The base of all subjects. A subclass names its `topic`, and declares the fields that identify one subject."""

    topic: ClassVar[str]

    @property
    def key(self) -> str:
        """The text under which the outbox stores this subject: the topic, and then each field."""
        return " ".join([self.topic, *map(str, vars(self).values())])

    @classmethod
    def from_key(cls, key: str) -> Self:
        """Load a subject from the outbox. A subclass whose fields are not all whole numbers overrides this."""
        _topic, *numbers = key.split()
        return cls(*map(int, numbers))

    @classmethod
    def prefix(cls, dataset_id: int | None = None) -> str:
        """Return how the keys of this topic start; for a `DatasetSubject`, optionally those of one dataset."""
        if dataset_id is None:
            return f"{cls.topic} "
        return f"{cls.topic} {dataset_id} "

    @classmethod
    def key_of_series(cls, dataset_id: int, series_id: int) -> str | None:
        """Return the key of this topic on one series, without any later fields, if the topic is about a series."""
        ids = {"dataset_id": dataset_id, "series_id": series_id}
        names = [field.name for field in fields(cls)]
        if "series_id" not in names:
            return None
        return " ".join([cls.topic, *(str(ids[name]) for name in names if name in ids)])


@dataclass(frozen=True)
class SeriesSubject(Subject):
    """The growth of one series."""

    topic = "series"
    series_id: int


@dataclass(frozen=True)
class SourceSubject(Subject):
    """The health of one scheduled source."""

    topic = "source"
    name: str

    @classmethod
    def from_key(cls, key: str) -> Self:
        return cls(key.removeprefix(cls.prefix()))


@dataclass(frozen=True)
class BulletinSubject(Subject):
    """A channel's bulletins."""

    topic = "bulletin"


@dataclass(frozen=True)
class DatasetSubject(Subject):
    """The base of subjects that are filed under a dataset, and so must move when it is merged into another."""

    dataset_id: int


@dataclass(frozen=True)
class CapacitySubject(DatasetSubject):
    """The capacity of one series."""

    topic = "capacity"
    series_id: int


@dataclass(frozen=True)
class YearSubject(DatasetSubject):
    """One unfinished year of one series."""

    topic = "provisional"
    series_id: int
    year: int


@dataclass(frozen=True)
class HeldSubject(DatasetSubject):
    """All the series that one dataset has held back."""

    topic = "held"

    @property
    def key(self) -> str:
        """The dataset's prefix, whose final space is part of the stored key."""
        return self.prefix(self.dataset_id)


@dataclass(frozen=True)
class LevelSubject(HeldSubject):
    """All the levels of one dataset that wait for a decision."""

    topic = "levels"


# The alerts on a deleted dataset have this before their keys, since its ids may be given out again.
DELETED = "deleted "
