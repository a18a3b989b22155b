"""A table of sales, in any of its shapes, read as a `History`."""
