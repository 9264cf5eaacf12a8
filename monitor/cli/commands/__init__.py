"""The commands, grouped as in `--help`."""
