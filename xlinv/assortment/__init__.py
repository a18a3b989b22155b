"""Items planned together: limits that they share, suppliers' deliveries, and rivals."""
