"""What to calculate, in which order and what to trust, for one workbook or many."""
