"""Forecasts, and where the year in progress is heading."""
