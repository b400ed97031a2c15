"""From bytes to a Table. It knows nothing of clustering."""
