"""Capacities: how they are given, how near a series is to one, and what is said of that."""
