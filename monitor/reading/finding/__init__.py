"""The first stage: find which way the periods run, and the rectangle of each table on a sheet."""
