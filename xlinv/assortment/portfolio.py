"""The plans of items that are planned together, and their totals."""

from __future__ import annotations

import numpy as np

from xlinv.assortment.optimize import plan_together
from xlinv.assortment.report.items import plans_of
from xlinv.assortment.report.totals import totals_of
from xlinv.assortment.single_item import Plans
from xlinv.model.arrays import Table
from xlinv.model.items import Items


def plans_together(items: Items) -> Plans:
    """The plans that earn the most in sum, within the shared limits, with deliveries paid and rivals counted."""
    # Items that have no plan go through the arithmetic as NaN, and absent limits as 0 and infinity.
    with np.errstate(all="ignore"):
        return plans_of(plan_together(items))


def totals(items: Items) -> Table:
    """The totals of those plans: `measure`, `value`, `limit`, `shadow_price` and `message`."""
    with np.errstate(all="ignore"):
        return totals_of(plan_together(items))
