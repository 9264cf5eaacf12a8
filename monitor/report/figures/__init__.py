"""Figures drawn with matplotlib, for a screen, a journal's column or a user's own axes."""
