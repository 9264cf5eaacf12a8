"""Questions about series that move together."""
