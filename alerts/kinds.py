"""The table of the kinds of alert. Plain Python, so that `--help` starts fast.

To add a kind, add a row here and describe it in docs/alerts.md. The config, the filters, the title, the digest,
Alertmanager and the merging of datasets all read this table.
"""

from dataclasses import dataclass
from datetime import timedelta
from typing import Literal, NamedTuple

from alerts.payloads import AlertData, CapacityData, HeldData, ProvisionalData, SourceData, SpanData
from alerts.subjects import (
    CapacitySubject,
    DatasetSubject,
    HeldSubject,
    LevelSubject,
    SeriesSubject,
    SourceSubject,
    Subject,
    YearSubject,
)

# Left to itself Alertmanager resolves an alert after five minutes; annual data need longer than a year.
FIRES_FOR = timedelta(days=400)
# The kind of a channel's test message. It is never queued or filtered, so it has no row.
TEST = "test"
# The kind of a bulletin. A channel asks for it by a key of its own, so it has no row either.
BULLETIN = "bulletin"
# This joins a headline to the momentum of a series that is not growing, as in "Boom confirmed but falling".
BUT = " but "


class Headline(NamedTuple):
    """The words that open an alert's title, and those by which a digest counts several, if they differ."""

    one: str
    several: str | None = None


@dataclass(frozen=True)
class Kind:
    """All that is particular to one kind of alert, apart from the watch that raises it."""

    headline: Headline
    subject: type[Subject]
    data: type[AlertData]
    # The headline under a rule that confirms booms, if it differs; and those two for a channel that was told before.
    of_boom: Headline | None = None
    again: Headline | None = None
    of_boom_again: Headline | None = None
    # Whether the detector raises it, and if so whether it opens a span or follows one up.
    event: Literal["opening", "follow_up"] | None = None
    # The kind that it closes. A channel that asks for this kind without that one gets every such ending.
    closes: str | None = None
    # Whether a channel gets it without asking.
    by_default: bool = True
    # Alertmanager's label for the state of the same name.
    severity: Literal["info", "warning"] = "info"
    # How long Alertmanager keeps it. This is short where no later alert ends it, and it is just no longer repeated.
    fires_for: timedelta = FIRES_FOR

    def headline_for(self, is_boom: bool, is_repeated: bool) -> str:
        """Choose the headline of one alert."""
        usual, of_boom = (self.again, self.of_boom_again) if is_repeated else (self.headline, self.of_boom)
        return ((is_boom and of_boom) or usual or self.headline).one


# The most urgent come first, which is their order in a digest.
KINDS: dict[str, Kind] = {
    "confirmed": Kind(
        Headline("Take-off confirmed", "take-offs confirmed"),
        SeriesSubject,
        SpanData,
        of_boom=Headline("Boom confirmed", "booms confirmed"),
        again=Headline("Take-off stands again", "take-offs stand again"),
        of_boom_again=Headline("Boom stands again", "booms stand again"),
        event="opening",
        severity="warning",
    ),
    "stalled": Kind(Headline("No longer growing"), SeriesSubject, SpanData, severity="warning"),
    "capacity_reached": Kind(
        Headline("Capacity reached", "capacities reached"), CapacitySubject, CapacityData, severity="warning"
    ),
    "capacity_warning": Kind(Headline("Capacity in sight", "capacities in sight"), CapacitySubject, CapacityData),
    "source_failing": Kind(
        Headline("Source is failing", "sources are failing"), SourceSubject, SourceData, severity="warning"
    ),
    "held": Kind(
        Headline("Data held back", "datasets with data held back"),
        HeldSubject,
        HeldData,
        severity="warning",
        fires_for=timedelta(days=2),
    ),
    "level_waiting": Kind(
        Headline("Level needs a decision", "levels need a decision"),
        LevelSubject,
        HeldData,
        severity="warning",
        fires_for=timedelta(days=2),
    ),
    "retracted": Kind(Headline("Retracted"), SeriesSubject, SpanData, event="follow_up"),
    "downgraded": Kind(Headline("No longer confirmed"), SeriesSubject, SpanData, event="follow_up", closes="confirmed"),
    "resumed": Kind(Headline("Growing again"), SeriesSubject, SpanData),
    "provisional": Kind(
        Headline("Provisional"), YearSubject, ProvisionalData, by_default=False, fires_for=timedelta(days=35)
    ),
    "provisional_withdrawn": Kind(
        Headline("Provisional alert withdrawn", "provisional alerts withdrawn"),
        YearSubject,
        ProvisionalData,
        by_default=False,
    ),
    "early_warning": Kind(
        Headline("Early warning", "early warnings"),
        SeriesSubject,
        SpanData,
        again=Headline("Warning stands again", "warnings stand again"),
        event="opening",
    ),
    "source_stale": Kind(Headline("Source has no new data", "sources have no new data"), SourceSubject, SourceData),
    "stale": Kind(Headline("No longer published"), SeriesSubject, SpanData),
    "ended": Kind(
        Headline("Episode ended", "episodes ended"),
        SeriesSubject,
        SpanData,
        of_boom=Headline("Boom ended", "booms ended"),
        event="follow_up",
        closes="confirmed",
    ),
    "lapsed": Kind(
        Headline("Warning lapsed", "warnings lapsed"),
        SeriesSubject,
        SpanData,
        event="follow_up",
        closes="early_warning",
    ),
    "capacity_receded": Kind(
        Headline("Capacity has receded", "capacities have receded"), CapacitySubject, CapacityData
    ),
    "source_recovered": Kind(Headline("Source has recovered", "sources have recovered"), SourceSubject, SourceData),
}

OPENING = tuple(name for name, kind in KINDS.items() if kind.event == "opening")
FOLLOW_UPS = tuple(name for name, kind in KINDS.items() if kind.event == "follow_up")
EVENT_KINDS = (*OPENING, *FOLLOW_UPS)


def default_kinds() -> list[str]:
    """Return the kinds that a channel gets unless it says otherwise."""
    return [name for name, kind in KINDS.items() if kind.by_default]


def urgency(name: str) -> int:
    """Return a kind's rank in a digest, where 0 is the most urgent."""
    if name not in KINDS:
        return 0
    return list(KINDS).index(name)


def counted(count: int, name: str, headline: str) -> str:
    """Write how many alerts of one kind have this headline, as in `3 booms confirmed`."""
    kind = KINDS.get(name)
    plurals = dict(filter(None, [kind.headline, kind.of_boom, kind.again, kind.of_boom_again])) if kind else {}
    opening, but, momentum = headline.partition(BUT)
    return f"{count:,} {(count > 1 and plurals.get(opening)) or opening.lower()}{but}{momentum}"


def dataset_subjects() -> set[type[DatasetSubject]]:
    """Return the types of subject that are filed under a dataset."""
    return {kind.subject for kind in KINDS.values() if issubclass(kind.subject, DatasetSubject)}


def subjects_of_series(dataset_id: int, series_id: int) -> list[str]:
    """Return how the keys of all the subjects begin that are about one series."""
    return sorted(filter(None, {kind.subject.key_of_series(dataset_id, series_id) for kind in KINDS.values()}))
