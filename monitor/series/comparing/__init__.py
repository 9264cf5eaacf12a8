"""How two panels, or two versions of a series, differ."""
