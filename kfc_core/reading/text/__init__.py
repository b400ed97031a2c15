"""From the bytes of a text file to a grid of cells. Start at `delimited.py`."""
