"""Rows that are never split: the program, its bound, a first plan, and one search."""
