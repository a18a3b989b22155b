"""Excel's functions, a family to a file."""
