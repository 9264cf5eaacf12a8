"""Turn files and data frames into panels."""
