"""What a report may show without exposing a person. Start at `gate.py`."""
