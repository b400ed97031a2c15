"""Where the centers stand."""
