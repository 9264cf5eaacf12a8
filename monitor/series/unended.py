"""Periods that have not yet ended. A value for one is a forecast, whether or not it is marked as such."""

from datetime import date
from typing import Any

import numpy as np

from monitor.series.arrays import Array
from monitor.series.panel import Panel
from monitor.series.periods import DAILY, EPOCH_YEAR, label
from monitor.text import counted


def first_unended(frequency: Any, today: date) -> Array:
    """Return the period that today lies in, at each of these frequencies."""
    day = (today - date(EPOCH_YEAR, 1, 1)).days
    month = today.year * 12 + today.month - 1
    period = month * np.asarray(frequency, dtype=int) // 12
    return np.where(frequency == DAILY, day, period)


def among(panel: Panel, today: date) -> Array | None:
    """Mark the panel's values that are for periods which have not ended, or return None if there is none."""
    first = first_unended(panel.frequency, today)
    if not (panel.last >= first).any():
        return None
    return panel.periods >= np.repeat(first, panel.counts)


def described(panel: Panel, unended: Array) -> str:
    """Say how many values this mask marks, and how far they reach."""
    latest = int(np.argmax(np.where(unended, panel.months(), -np.inf)))
    frequency = int(panel.frequency[panel.rows[latest]])
    period = label(int(panel.periods[latest]), frequency)
    return f"{counted(int(unended.sum()), 'value')} for periods that have not ended (up to {period})"


def kept_note(panel: Panel, today: date) -> list[str]:
    """Return the note that the panel's values for such periods were kept, or no note if it has none."""
    unended = among(panel, today)
    if unended is None:
        return []
    return [f"kept {described(panel, unended)}; they raise no alert, and --until leaves them out"]
