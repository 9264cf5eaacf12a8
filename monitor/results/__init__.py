"""The tables that commands and functions return: their columns, rows and frames."""
