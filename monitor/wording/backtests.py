"""The chief findings of a backtest, in sentences."""

from collections.abc import Mapping

from monitor.results.rows import Row
from monitor.text import counted


def findings(measures: Mapping[str, Row]) -> list[str]:
    """Say how the warnings and the forecasts fared, given the backtest's rows by their measures."""
    return [_warnings(measures), *_confirmations(measures), _forecasts(measures)]


def _share(row: Row, noun: str) -> str:
    return f"{round(row['value'] * row['count']):,} of {counted(row['count'], noun)} ({row['value']:.0%})"


def _warnings(measures: Mapping[str, Row]) -> str:
    precision = measures["precision"]
    if not precision["count"]:
        return "No early warning is old enough to have an outcome."
    return f"Under the rule in use, {_share(precision, 'early warning')} went on to be confirmed."


def _confirmations(measures: Mapping[str, Row]) -> list[str]:
    recall, lead = measures["recall"], measures["median_lead_years"]
    if not recall["count"]:
        return []
    ahead = f", by a median of {lead['value']:g} {'year' if lead['value'] == 1 else 'years'}" if lead["count"] else ""
    return [f"A warning came before {_share(recall, 'confirmation')}{ahead}."]


def _forecasts(measures: Mapping[str, Row]) -> str:
    held = measures["forecast_held"]
    if not held["count"]:
        return "No forecast is old enough to have an outcome."
    loss, of_constant = measures["forecast_loss"]["value"], measures["forecast_loss_of_constant"]["value"]
    change = loss / of_constant - 1
    return (
        f"The 90% range held in {_share(held, 'forecast')}. Their loss was {abs(change):.0%} "
        f"{'above' if change > 0 else 'below'} that of a forecast which ignores the series."
    )
