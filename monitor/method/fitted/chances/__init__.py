"""The chance that a warning confirms."""
