"""Zones in one piece."""
