"""What every analysis takes alike: frames, files or a database, with the same options."""
