"""Questions asked of many episodes: batch tables, pairs, projections, simulations and tests."""
