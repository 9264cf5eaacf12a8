"""What a user does to the store by hand: rebuild, remove, rename, merge, and settle what is held."""
