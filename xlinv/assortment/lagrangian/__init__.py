"""Lagrangian relaxation of the shared limits, which leaves one subproblem for each item."""
