"""Which rows of a grid are data, and not titles, headers, totals or notes. See `skipping.py`."""
