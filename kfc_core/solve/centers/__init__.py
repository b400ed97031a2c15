"""Choosing where the centers stand. Begin with start.py, which picks a way for each goal."""
