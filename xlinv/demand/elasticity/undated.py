"""Moved to `observations`."""

from xlinv.demand.elasticity.observations import Undated

__all__ = ["Undated"]
