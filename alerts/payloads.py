"""The payload that carries an alert, and the `data` of each kind. Both are public; docs/alerts.md explains them."""

from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict

from alerts.sections import BulletinContent

VERSION = 1
# The `state` of an alert that closes its matter, whatever that is.
CLOSED = "quiet"

# The data of an alert of any kind, for code that reads whichever fields are there.
AnyData = Mapping[str, Any]


class Payload(TypedDict):
    """The body that Standard Webhooks suggests, with our version and id beside it."""

    type: str
    version: int
    id: str
    timestamp: str
    data: AnyData


class AlertData(TypedDict):
    """The fields of every alert. Those that are not required are added on the way, and every sent alert has them."""

    kind: str
    state: str
    why: str
    # Added by the wording.
    headline: NotRequired[str]
    title: NotRequired[str]
    summary: NotRequired[str | None]
    text: NotRequired[str]
    # Added when the alert is queued for a channel.
    thread: NotRequired[str]
    previous_state: NotRequired[str]
    # Added when it is sent, and only if the config has a `base_url`.
    url: NotRequired[str]


class AboutSeries(TypedDict):
    """The fields of every alert on a series: its names, what it measures, and what it has done lately."""

    dataset: str
    series: str
    former_names: list[str]
    former_datasets: list[str]
    terms: str | None
    measure: str | None
    aggregate: bool
    frequency: str
    years_overlap: bool  # whether its years begin in another month than January
    latest_period: str | None
    latest_value: float | None
    latest_change: float | None
    name: str
    unit: str | None
    latest: str | None  # in words, such as "9.67m nights in 2025"
    # The next are the columns of `pathsurge status` that have the same names.
    momentum: str | None
    momentum_from: str | None
    latest_year: str | None
    latest_growth: float | None
    recent_growth: float | None
    year_to_date_period: str | None
    year_to_date_months: int | None
    year_to_date_growth: float | None
    latest_month_growth: float | None
    highest_period: str | None
    below_highest: float | None
    growth_rank: int | None
    ranked_among: int | None
    median_growth: float | None
    lately: str  # those figures, in sentences
    lately_in_brief: str | None


class SpanData(AlertData, AboutSeries):
    """An alert on a series' growth. Most of its fields are the columns of `pathsurge events`."""

    period: str | None
    reason: str | None
    start: str | None
    end: str | None
    probability: float | None
    annual_growth: float | None
    doubling_years: float | None
    growth: float | None
    nc: float | None
    ncp: float | None
    lgs: float | None
    earliest_confirmation: str | None
    windows: str
    path_explosive: bool | None
    measured_from: str | None
    cause: str
    concurrent: list[str] | None
    concurrent_count: int | None
    event_id: int | None
    forecast: str | None
    chance_half_again: float | None
    in_other_terms: str | None
    when_full: str | None
    repeated: bool


class CapacityData(AlertData, AboutSeries):
    """An alert on a capacity that is in sight, is reached, or has receded."""

    period: str
    capacity: float
    capacity_in_words: str
    value: float
    lead_years: int
    chance: float | None
    median_year: int | None
    forecast: str | None
    provisional_period: str | None
    provisional_months: int | None
    provisional_value: float | None


class ProvisionalData(AlertData, AboutSeries):
    """An alert on an unfinished year that is heading for a confirmation."""

    windows: str
    period: str
    value: float
    months: int
    chance: float
    forecast: NotRequired[None]  # only where the alert is withdrawn because the year is no longer watched


class SourceData(AlertData):
    """An alert on the health of a scheduled source."""

    source: str
    dataset: str
    since: str


class HeldData(SourceData):
    """An alert on the series that a dataset has held back, or whose levels wait for a decision."""

    held: list[str]


class ChannelTestData(AlertData):
    """The message that `pathsurge alerts test` sends."""

    source: str
    dataset: None


class BulletinData(AlertData):
    """A bulletin."""

    source: str
    dataset: None
    since: str | None  # when the channel's last one was made
    stored_until: str  # when the last thing that it tells of was stored
    content: BulletinContent
    page: str | None  # as HTML to print, unless nothing has changed


def payload(alert_id: str, timestamp: str, data: AlertData) -> Payload:
    """Build the payload that carries an alert's data."""
    return {
        "type": f"pathsurge.{data['kind']}",
        "version": VERSION,
        "id": alert_id,
        "timestamp": timestamp,
        "data": data,
    }


def names_of(data: AnyData) -> list[str]:
    """Return every name that an alert's series or source has had, the present one first."""
    return [data.get("series") or data["source"], *data.get("former_names", ())]


def dataset_names_of(data: AnyData) -> list[str]:
    """Return every name that an alert's dataset has had, the present one first."""
    return [data["dataset"], *data.get("former_datasets", ())]
