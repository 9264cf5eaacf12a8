"""Working out what each series is, from its publisher's words, from its values, and from what the user says."""
