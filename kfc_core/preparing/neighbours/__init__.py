"""Which areas are next to each other, as an array of pairs of rows with the smaller row first."""
