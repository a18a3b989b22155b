"""Items planned together once, and then reported item by item, in totals, or both."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from xlinv.assortment.optimize import plan_together
from xlinv.assortment.report.items import plans_of
from xlinv.assortment.report.totals import totals_of
from xlinv.model.arrays import Table
from xlinv.model.items import Items
from xlinv.planning.plans import Plans


class JointPlan(NamedTuple):
    plans: Callable[[], Plans]
    totals: Callable[[], Table]
    """Gives `measure`, `value`, `limit`, `shadow_price` and `message`."""


# Items that have no plan go through the arithmetic as NaN, and absent limits as 0 and infinity.
@np.errstate(all="ignore")
def joint_plan(items: Items) -> JointPlan:
    """The plans that earn the most in sum, within the shared limits, with deliveries paid and rivals counted."""
    together = plan_together(items)
    return JointPlan(partial(plans_of, together), partial(totals_of, together))
