"""Questions asked of a judged panel, which is a `Study`."""
