"""The stored monitor: configuration, the ingest transaction, revisions and the schedule."""
