"""The one transaction: match, compare, step or replay, record, and queue."""
