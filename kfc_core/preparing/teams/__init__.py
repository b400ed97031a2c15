"""Turns a class list into a dataset for teams: its scores, and their bands."""
