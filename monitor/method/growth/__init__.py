"""Booms, with the old peaks that they must pass, and slumps."""
