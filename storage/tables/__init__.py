"""The SQL of each table, or of a few that belong together."""
