"""From a Table to the rows, points and groups of a problem."""
