"""Each analysis once: the tables that it takes, how they are joined, and the table that it gives."""
