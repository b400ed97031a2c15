"""What a result means for groups and people, as tables."""
