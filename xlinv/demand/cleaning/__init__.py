"""From sales as they were recorded to a panel of items by period, with the status of each period."""
