"""A table with a row for each item, read as `Items`."""
