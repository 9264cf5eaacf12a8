"""Reading the store: as it is, as it was, and against a batch run."""
