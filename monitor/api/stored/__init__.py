"""`Monitor`, with a file for each of its jobs. Its methods are thin, and most of the text documents them."""
