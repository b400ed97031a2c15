"""Sites for the coverage goal: who reaches which, the covering program, and swaps."""
