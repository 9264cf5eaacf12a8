"""`pathsurge.toml`, and where it and the database are."""
