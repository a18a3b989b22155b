"""The joint plan as tables: each item's row, the totals, and why there may be no plan."""
