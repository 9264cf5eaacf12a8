"""Turning stored changes into states, episodes and events."""
