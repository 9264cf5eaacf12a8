"""Questions that each series answers alone."""
