"""Guesses about a table that nobody has described."""
