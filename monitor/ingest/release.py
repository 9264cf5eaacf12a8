"""A release, which is a panel on its way into a dataset, and its place in time."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from monitor.analysis.study import large_enough
from monitor.describing.stated import Stated
from monitor.ingest.screening.verdicts import ORDER, VALUES, YEARS, Link
from monitor.method.settings import Settings
from monitor.reading.precedents import Precedent
from monitor.series.arrays import Array
from monitor.series.panel import Identity, Panel
from monitor.series.periods import month_range
from monitor.store import datasets
from monitor.store.ingest_log import Kind
from monitor.terms.definitions import AS_PUBLISHED, Terms


@dataclass(frozen=True)
class Release:
    """A panel to be ingested, with where it came from and how it is to be stored."""

    panel: Panel
    source: str
    dataset: str = datasets.DEFAULT
    settings: Mapping[str, Any] = field(default_factory=dict)
    vintage: datasets.Moment | None = None  # when it was published; None for now
    replace: bool = False  # whether stored values that it lacks are withdrawn from its series
    months: range = field(default_factory=month_range)  # the months within which `replace` withdraws
    checks: Sequence[str] = (VALUES, YEARS)  # the checks that can hold a series back
    once: bool = False  # whether content that was seen before is passed over
    stored_already: bool = False  # whether it was part of an earlier release, and so is only logged as seen
    is_one_of_several: bool = False  # whether its folder has other files, which may hold what it lacks
    beside: Sequence[Panel] = ()  # under `replace`, those other files, whose periods it leaves alone
    file: str = ""  # the name of the file that it was read from, if that is not `source`
    kind: Kind = Kind.RELEASE
    part_of: int | None = None  # the id of the release whose values these are, if they are stored only now
    settles: Sequence[tuple[Any, Array]] = ()  # the held rows whose values these are, each with those periods
    terms: Terms | None = AS_PUBLISHED  # None if its values were taken from the dataset, and so are in its terms
    too_small: Collection[tuple[str, str]] | None = None  # by key and context, the series that are not to be added
    links: Mapping[Identity, Link] | None = None  # given by hand, in place of the screening
    stated: Stated = field(default_factory=Stated)  # what the user says of its series, which the panel has already
    aggregates: bool | None = None  # whether the user wants the totals of places, if that was said
    precedents: Sequence[Precedent] = ()  # how its files were read

    @property
    def published(self) -> bool:
        """Whether it is a publisher's, and was not made from values that the store had."""
        return self.kind is Kind.RELEASE

    @property
    def from_source(self) -> bool:
        """Whether a source brought it, with nobody looking on."""
        return ORDER in self.checks

    @property
    def replaces_whole_series(self) -> bool:
        """Whether every stored value that the release lacks is withdrawn from its series, in any period."""
        return self.replace and self.months == month_range() and not self.beside


def too_small(panel: Panel, min_size: float | None, settings: Settings) -> set[tuple[str, str]] | None:
    """Return the key and context of each series that is below the least size, or None if there is no such size."""
    if min_size is None:
        return None
    small = panel.series[~large_enough(panel, min_size, settings)]
    return set(small[["key", "context"]].tolist())


class Timing(NamedTuple):
    """The place of a release in the log, and in time among those that are stored."""

    ingest_id: int
    vintage: str
    overtaken: str | None  # the vintage of the next one, if it is not the latest

    @property
    def as_of(self) -> str | None:
        """The moment of the store with which the release is compared, or None for the present."""
        return self.vintage if self.overtaken else None
