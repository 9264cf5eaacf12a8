"""From labels to the keys and names of series."""
