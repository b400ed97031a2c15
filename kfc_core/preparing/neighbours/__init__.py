"""Which areas are next to each other: pairs x 2 of rows, the smaller first."""
