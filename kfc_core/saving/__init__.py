"""Settings files and their migrations; exports."""
