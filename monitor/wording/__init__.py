"""Every sentence about a series, made once. Plain Python, so that `status` starts fast."""
