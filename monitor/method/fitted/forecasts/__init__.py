"""How far a series will go."""
