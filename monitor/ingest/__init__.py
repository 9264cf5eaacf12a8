"""The one transaction: identify each series, screen its values, judge what changed, and queue the alerts."""
