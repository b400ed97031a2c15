"""What a result means for groups and people, in sentences, tables and warnings."""
