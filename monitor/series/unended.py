"""Periods that have not yet ended. A value for one is a forecast, whether or not it is marked as such."""

from datetime import date
from typing import Any

import numpy as np

from monitor.series.arrays import Array
from monitor.series.panel import Panel
from monitor.series.periods import DAILY, label
from monitor.text import counted


def first_unended(frequency: Any, today: date) -> Array:
    """At each of these frequencies, the period that today lies in."""
    months = today.year * 12 + today.month - 1
    return np.where(
        frequency == DAILY, (today - date(1970, 1, 1)).days, months * np.asarray(frequency, dtype=int) // 12
    )


def among(panel: Panel, today: date) -> Array | None:
    """Which of its values are for such periods; None if none is."""
    first = first_unended(panel.frequency, today)
    return panel.periods >= np.repeat(first, panel.counts) if (panel.last >= first).any() else None


def described(panel: Panel, unended: Array) -> str:
    latest = int(np.argmax(np.where(unended, panel.months(), -np.inf)))
    period = label(int(panel.periods[latest]), int(panel.frequency[panel.rows[latest]]))
    return f"{counted(int(unended.sum()), 'value')} for periods that have not ended (up to {period})"


def kept_note(panel: Panel, today: date) -> list[str]:
    if (unended := among(panel, today)) is None:
        return []
    return [f"kept {described(panel, unended)}; they raise no alert, and --until leaves them out"]
