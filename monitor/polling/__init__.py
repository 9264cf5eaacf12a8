"""Reading the sources of a config, and keeping a record of each."""
