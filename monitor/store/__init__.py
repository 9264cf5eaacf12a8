"""The database's contents, read and written as the types that the method works with."""
