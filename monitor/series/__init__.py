"""What every room handles: series as flat arrays, their periods, and finding them by name."""

# Figures this close are equal: a tie must not depend on the last bits, and so on a series' unit.
TIE = 1e-12
