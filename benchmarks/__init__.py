"""Measurements of speed and quality, and the refitting of the models."""
