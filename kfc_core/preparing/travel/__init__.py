"""A travel table, long or wide, as a matrix of costs from each site to each row."""
