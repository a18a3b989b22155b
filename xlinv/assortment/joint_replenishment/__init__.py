"""The joint replenishment problem: items that share the fee of a supplier's delivery."""
