"""The demand curve of each item: its elasticities, and today's point on it."""
