"""The store as the pages read it: kept in memory, searched, and looked into one series at a time."""
