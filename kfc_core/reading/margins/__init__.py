"""Which rows of a grid are data: not titles, headers, totals or notes."""
