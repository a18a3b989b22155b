"""The shelf simulated day by day: demand, stock by age, and what it all earns."""
