"""What the probability model was fitted for. Plain Python, so that `status` starts fast."""

from functools import cache

from monitor.method.settings import Settings
from monitor.series.periods import ANNUAL

FITTED_GATES = (0.35, 0.5, 0.7, 0.8)
FITTED_PACES = (0.05, 0.1, 0.2)
_SHAPES_A_WINDOW = {
    *("min_root", "min_ncp", "min_growth", "require_growth", "allow_negative", "open_run", "warn_run"),
    *("close_run", "min_width", "max_width", "adaptive_width", "adaptive_odds"),
}
_SHAPES_A_BOOM = {"jump_share", "slow_share", "close_run"}


@cache
def caveat(settings: Settings, frequency: int = ANNUAL) -> str | None:
    """Says so when the probabilities are used outside what they were fitted for."""
    fixed, varied, fitted = (
        (_SHAPES_A_BOOM, "pace", FITTED_PACES) if settings.sustained else (_SHAPES_A_WINDOW, "gate", FITTED_GATES)
    )
    outside = [name for name in settings.differences(Settings()) if name in fixed]
    if not min(fitted) <= getattr(settings, varied) <= max(fitted):
        outside.append(varied)
    if frequency != ANNUAL:
        outside.append("frequency")
    if not outside:
        return None
    return f"the probability is a rough guide: it was not fitted for this {', '.join(outside)}"
