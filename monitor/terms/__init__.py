"""Real terms: dividing series by a price index, a population or a total, each by its own partner."""
