"""The method itself, put to the test."""
