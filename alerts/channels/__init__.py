"""The kinds of channel, and the digest that some of them send."""
