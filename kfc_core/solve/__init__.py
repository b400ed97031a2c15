"""From a problem to a result: centers, the radius, the assignment and its rounding."""
