"""Calibrating the score thresholds that the package ships."""

from monitor.method.fitted.thresholds.threshold_fit import mild_episodes, percentiles
from monitor.series.periods import ANNUAL, HALF_YEARLY, MONTHLY, QUARTERLY

_SHIPPED_LENGTHS = (64, 80)
_SHIPPED_FREQUENCIES = (ANNUAL, HALF_YEARLY, QUARTERLY, MONTHLY)


def shipped_table() -> dict[tuple[int, int], dict[str, float]]:
    """Calibrate the thresholds for every length and frequency that the package ships."""
    table = {}
    for length in _SHIPPED_LENGTHS:
        for frequency in _SHIPPED_FREQUENCIES:
            table[length, frequency] = percentiles(mild_episodes(length, frequency))
    return table
