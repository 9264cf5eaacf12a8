"""Taking a release back: which entries of the log that means, what becomes of the values, and all the rest."""
