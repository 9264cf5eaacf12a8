"""A series' phase: its state, with the reason for a warning. Plain Python, so that `status` starts fast."""

QUIET, FORMING, UNSTABLE, CONFIRMED = range(4)
# A phase is an index into each of these.
STATES = ("quiet", "early_warning", "early_warning", "confirmed")
REASONS = (None, "forming", "unstable", None)
