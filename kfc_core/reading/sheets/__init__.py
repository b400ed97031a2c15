"""What runs in the workbook process. It imports neither NumPy nor Arrow, so it starts at once."""

# The worker puts this after a stored number such as 1.234, whose point marks no thousands.
STORED_NUMBER = "\x01"
