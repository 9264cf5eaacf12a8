"""The forecast of the months that a year still has to come."""
