"""Choosing sites with every rule in view. Start at `choosing.py`."""
