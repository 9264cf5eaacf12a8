"""What the database holds, as the types that the method works with."""
