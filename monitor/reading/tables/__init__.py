"""From a sheet to a grid: where the table is, and which way it runs."""
