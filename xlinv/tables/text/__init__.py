"""One cell, or one column of them: numbers, dates and units as people type them."""
