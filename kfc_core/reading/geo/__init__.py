"""Files with shapes: each becomes a table, with a shape in degrees for each row."""
