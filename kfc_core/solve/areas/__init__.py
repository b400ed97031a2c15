"""Rows that are never split: their program, its bound and its search. Begin with placing.py."""
