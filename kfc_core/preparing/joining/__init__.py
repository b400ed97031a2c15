"""Matching the rows of two files by their ids, never by chance, and saying how."""
