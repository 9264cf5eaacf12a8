"""Read the periods and numbers that cells spell."""
