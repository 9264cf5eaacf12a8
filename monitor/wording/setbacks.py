"""Words for lost ground: slumps, and rises that a long-lost peak hides."""

from collections.abc import Sequence

from monitor.method.findings import RiseFields, Slump, Status
from monitor.method.settings import LONG_LOST_YEARS
from monitor.results.figures import share
from monitor.results.rows import StatusRow
from monitor.results.urgency import is_in_slump
from monitor.series.periods import NEVER, label

# A long history may have many slumps, and only the latest are told.
MOST_SLUMPS = 3
FORGET_OLD_PEAKS = f"--peak-years {LONG_LOST_YEARS} lets such a peak lapse"


def open_slump(status: Status) -> str | None:
    """Say where a series stands in a slump that it has not made good, in words that follow "it is"."""
    if status.slump_peak == NEVER:
        return None
    where = "on its way back from a slump" if status.climbing else "in a slump"
    return f"{where}, at {share(status.share_of_peak)} of its {status.slump_peak} peak"


def summary(status: StatusRow, slumps: Sequence[Slump]) -> str | None:
    """Tell of a series' latest slumps and its hidden rise, where its `why` has not done so."""
    sentences = [_slump_sentence(slump) for slump in slumps[-MOST_SLUMPS:]]
    if is_in_slump(status) and status["why_tells"] != "slump":
        sentences.append(f"It is {status['slump']}.")
    if status["hidden_rise"] and status["why_tells"] != "hidden_rise":
        sentences.append(f"It {status['hidden_rise']}; {FORGET_OLD_PEAKS}.")
    return " ".join(sentences) or None


def _slump_sentence(slump: Slump) -> str:
    """Say how deep a slump went, and whether it was made good."""
    fall = f"It slumped after {slump.peak}, to {share(slump.low_share)} of that year's level in {slump.low}"
    if slump.regained:
        return f"{fall}, and was back at it in {slump.end}."
    if slump.end - slump.peak >= LONG_LOST_YEARS:
        return f"{fall}, and had not made that good by {slump.end}."
    return f"{fall}."


def hidden_rise(rise: RiseFields[int, float], frequency: int) -> str | None:
    """Describe a rise that a long-lost peak kept from being a boom, in words that follow a series' name."""
    if rise.rise_start == NEVER:
        return None
    start, end, peak = (label(period, frequency) for period in (rise.rise_start, rise.rise_end, rise.rise_peak_period))
    return f"rose {rise.rise_growth:,.0%} from {start} to {end}, which would be a boom but for its {peak} peak"
