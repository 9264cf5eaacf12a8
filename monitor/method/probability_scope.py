"""What the probability model was fitted for. Plain Python, so that `status` starts fast."""

from functools import cache

from monitor.method.periods import ANNUAL
from monitor.method.settings import Settings

FITTED_GATES = (0.35, 0.5, 0.7, 0.8)
_SHAPES_THE_OUTCOME = {
    *("min_root", "min_ncp", "min_growth", "require_growth", "allow_negative", "open_run", "warn_run"),
    *("close_run", "min_width", "max_width", "adaptive_width", "adaptive_odds"),
}


@cache
def caveat(settings: Settings, frequency: int = ANNUAL) -> str | None:
    """Says so when the probabilities are used outside what they were fitted for."""
    outside = [name for name in settings.differences(Settings()) if name in _SHAPES_THE_OUTCOME]
    if not min(FITTED_GATES) <= settings.gate <= max(FITTED_GATES):
        outside.append("gate")
    if frequency != ANNUAL:
        outside.append("frequency")
    if not outside:
        return None
    return f"the probability is a rough guide: it was not fitted for this {', '.join(outside)}"
