"""The books of the shelf: from movements and sales to this morning's lots, the sold-out days, and what to count."""
