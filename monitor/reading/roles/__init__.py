"""The second stage: give each row and each column of a table one role, for a reason."""
