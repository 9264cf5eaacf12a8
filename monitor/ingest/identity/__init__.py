"""Which stored series each of a release's series is: by its key, by an alias, or by its data."""
