"""The paper's statistics, its gate and its score."""
