"""The ordering policy: an order-up-to rule, its parameters, and a rollout for today's order."""
