"""The shop day by day: today's order, a simulated year, and the last real days ordered again."""
