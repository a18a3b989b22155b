"""Elasticities and today's point from sales history, in the columns that the other analyses take as input."""

from xlinv.demand.fitting import fit
from xlinv.demand.history import History

__all__ = ["History", "fit"]
