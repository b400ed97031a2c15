"""Turns the bytes of a file into a `Table`, and knows nothing of clustering.

Start at `reader.py`. A file passes through three forms:

1. its bytes, whose format `formats.py` tells;
2. a `Grid` of cells as text, in which `margins/` finds the header and the rows of data;
3. a `Table` of named columns, which `column_types.py` reads as numbers or as text.
"""
