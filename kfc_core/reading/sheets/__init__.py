"""What runs in the workbook process. It imports neither NumPy nor Arrow, so it starts at once."""
