"""What has changed in some series since an earlier time."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from monitor.results.news import NewsRow
from monitor.results.rows import StatusRow


class Movement(NamedTuple):
    """The news of some series, and how those with a capacity stood before it."""

    news: Sequence[NewsRow]
    earlier: Mapping[tuple[str | None, str], StatusRow]  # by dataset and series
    since: str  # in words, such as "since the bulletin of 2026-03-01"
