"""The one path that every front end calls: settings, an analysis, and sweeps."""
