"""The table of the kinds of alert. Plain Python, so that `--help` starts fast.

To add a kind, add a row here and describe it in docs/alerts.md. The config, the filters, the title, the digest,
Alertmanager and the merging of datasets all read this table.
"""

from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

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


@dataclass(frozen=True)
class Kind:
    """All that is particular to one kind of alert, apart from the watch that raises it."""

    headline: str
    subject: type[Subject]
    data: type[AlertData]
    # How a digest counts several of them, if that is not simply the headline.
    plural: str | None = None
    # These two under a rule that confirms booms, if they differ.
    boom_headline: str | None = None
    boom_plural: str | None = None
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


# The most urgent come first, which is their order in a digest.
KINDS: dict[str, Kind] = {
    "confirmed": Kind(
        "Take-off confirmed",
        SeriesSubject,
        SpanData,
        plural="take-offs confirmed",
        boom_headline="Boom confirmed",
        boom_plural="booms confirmed",
        event="opening",
        severity="warning",
    ),
    "capacity_reached": Kind(
        "Capacity reached", CapacitySubject, CapacityData, plural="capacities reached", severity="warning"
    ),
    "capacity_warning": Kind("Capacity in sight", CapacitySubject, CapacityData, plural="capacities in sight"),
    "source_failing": Kind(
        "Source is failing", SourceSubject, SourceData, plural="sources are failing", severity="warning"
    ),
    "held": Kind(
        "Data held back",
        HeldSubject,
        HeldData,
        plural="datasets with data held back",
        severity="warning",
        fires_for=timedelta(days=2),
    ),
    "level_waiting": Kind(
        "Level needs a decision",
        LevelSubject,
        HeldData,
        plural="levels need a decision",
        severity="warning",
        fires_for=timedelta(days=2),
    ),
    "retracted": Kind("Retracted", SeriesSubject, SpanData, event="follow_up"),
    "downgraded": Kind("No longer confirmed", SeriesSubject, SpanData, event="follow_up", closes="confirmed"),
    "provisional": Kind("Provisional", YearSubject, ProvisionalData, by_default=False, fires_for=timedelta(days=35)),
    "provisional_withdrawn": Kind(
        "Provisional alert withdrawn",
        YearSubject,
        ProvisionalData,
        plural="provisional alerts withdrawn",
        by_default=False,
    ),
    "early_warning": Kind("Early warning", SeriesSubject, SpanData, plural="early warnings", event="opening"),
    "source_stale": Kind("Source has no new data", SourceSubject, SourceData, plural="sources have no new data"),
    "stale": Kind("No longer published", SeriesSubject, SpanData),
    "ended": Kind(
        "Episode ended",
        SeriesSubject,
        SpanData,
        plural="episodes ended",
        boom_headline="Boom ended",
        boom_plural="booms ended",
        event="follow_up",
        closes="confirmed",
    ),
    "lapsed": Kind(
        "Warning lapsed", SeriesSubject, SpanData, plural="warnings lapsed", event="follow_up", closes="early_warning"
    ),
    "capacity_receded": Kind("Capacity has receded", CapacitySubject, CapacityData, plural="capacities have receded"),
    "source_recovered": Kind("Source has recovered", SourceSubject, SourceData, plural="sources have recovered"),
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
    words = headline.lower()
    if count > 1 and name in KINDS:
        kind = KINDS[name]
        plurals = {kind.boom_headline: kind.boom_plural, kind.headline: kind.plural}
        words = plurals.get(headline) or words.replace(" stands again", "s stand again")
    return f"{count:,} {words}"


def dataset_subjects() -> set[type[DatasetSubject]]:
    """Return the types of subject that are filed under a dataset."""
    return {kind.subject for kind in KINDS.values() if issubclass(kind.subject, DatasetSubject)}
