"""Simulations: of the paper's regimes beside its figures, and of a user's own."""
