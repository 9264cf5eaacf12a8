"""The third stage: read the cells by their roles, into series with periods and values."""
