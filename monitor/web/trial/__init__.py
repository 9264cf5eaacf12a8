"""Trying a file: it is read in a process of its own, and nothing of it is kept."""
