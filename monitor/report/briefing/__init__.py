"""The two documents of one page, the brief and the bulletin, and the parts that they share."""
