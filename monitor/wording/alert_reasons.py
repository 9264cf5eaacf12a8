"""The `why` of the alerts that have no event behind them, other than those on a capacity."""

from collections.abc import Mapping
from datetime import date

from monitor.method.findings import Status
from monitor.method.settings import Settings
from monitor.method.states import State
from monitor.results.description import ONLY_DIVIDES, RATE_OF_CHANGE, Description
from monitor.text import as_sentence
from monitor.wording import sentences
from monitor.wording import status as status_words
from monitor.wording.finding_rows import status_row

NO_LONGER_WATCHED = "It is no longer watched."
SOURCE_RECOVERED = "It is being read again, and is up to date."
CHANNEL_TEST_HEADLINE = "Test alert"
CHANNEL_TEST = (
    "This is a test of the channel. Real alerts will name a series, and say since when and how fast it has grown."
)
# The `why` of an alert on a series' growth is a clause, which its text completes.
NO_LONGER_STANDS = "it no longer stands"
NOT_JUDGED = {
    RATE_OF_CHANGE: "it is a rate of change, which is not judged",
    ONLY_DIVIDES: "it is now stored only to derive other series from",
}
SERIES_NO_LONGER_WATCHED = "the series is no longer watched"


def stale(latest_period: str | None) -> str:
    """Give the clause that says why a series is stale."""
    return f"its data stop in {latest_period}, while the others go on"


def too_old_to_announce(count: int, oldest_year: int) -> str:
    """Tell the user why some live series get no alert."""
    return f"no alert for {count:,} live series whose data stop before {oldest_year}"


def provisional(series: Description, status: Status, settings: Settings) -> str:
    """Say that a series' year in progress is heading for a confirmation."""
    heading = status_words.provisional(status_row(status, series, settings, None))
    return f"{series.name} may be taking off. {heading} Nothing is confirmed until the year is complete."


def provisional_withdrawn(name: str, year: int, state: State) -> str:
    """Say that a year has left a series in this state, and not confirmed."""
    return f"{year} did not turn out as its first months suggested: {name} is {state.words}."


def held(reasons: Mapping[str, str]) -> str:
    """Say which series were held back and why, given the reason for each name."""
    return f"{as_sentence(sentences.held(reasons))} An editor can also decide with a button, on the Health page."


def source_failing(failures: int, error: str | None) -> str:
    """Say that a source has failed too often."""
    return f"It has failed {failures} times in a row, so its series are not being updated: {error}"


def source_not_read(error: str) -> str:
    """Say that a source which was in trouble already has failed."""
    return f"Its series are not being updated: {error}"


def source_stale(last_new_data: date) -> str:
    """Say that a source has had nothing new for too long."""
    return (
        f"It is read without error, but has had no new data since {last_new_data}. "
        "Check whether the publisher has moved it."
    )
