"""The thresholds of the score."""
