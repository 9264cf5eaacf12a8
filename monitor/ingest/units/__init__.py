"""Finding the series whose unit has changed, or may have, and letting the levels that a user gave follow."""
