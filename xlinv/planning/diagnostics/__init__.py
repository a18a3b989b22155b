"""What to know of a plan: warnings, exceptions, and how its inputs were checked."""
