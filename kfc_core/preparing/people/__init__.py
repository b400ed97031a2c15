"""Who is in each row: groups, weights and counts."""
