"""The paper's route, for rows that are single people: radius, assignment and rounding."""
