"""The method itself: pure functions and arrays, with no I/O and no clock."""
