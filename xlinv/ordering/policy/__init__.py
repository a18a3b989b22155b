"""The ordering policy: an order-up-to rule, its parameters, and a rollout for today's order.

The tuning constants here are heuristics that trade time against profit. What they lose beside exact dynamic
programming is held by tests/ordering/policy/test_optimality.py, which is the check for any change to them.
"""
