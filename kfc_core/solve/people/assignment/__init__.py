"""Who goes to which center, in fractions of people."""
