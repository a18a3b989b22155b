"""The tables that have a row for each item or lot, each declared by its inputs."""

from xlinv.assortment.inputs import ASSORTMENT_INPUTS
from xlinv.model.inputs import INPUTS
from xlinv.ordering.inputs import BACKTEST_DAYS, LOT_COLUMNS, ORDER_INPUTS
from xlinv.tables.layout.labels import Vocabulary
from xlinv.tables.layout.schema import DATE_ORDER, IGNORE, Schema

_ORDER_COLUMNS = [declared for declared in ORDER_INPUTS.values() if declared is not BACKTEST_DAYS]

PLAN = Schema(INPUTS.values())
"""Items that are planned one by one. A column such as Supplier or Stock means nothing to them."""
ASSORTMENT = Schema([*INPUTS.values(), *ASSORTMENT_INPUTS.values()])
SHOP = Schema([*INPUTS.values(), *_ORDER_COLUMNS], [BACKTEST_DAYS])
ANY_ITEMS = Schema((INPUTS | ASSORTMENT_INPUTS | SHOP.labels.inputs).values(), [BACKTEST_DAYS])
"""Items on their way to a formula that is not yet known."""
LOTS = Schema(LOT_COLUMNS)

SETTING_LABELS = Vocabulary([*ANY_ITEMS.inputs.values(), IGNORE, DATE_ORDER])
"""One block of settings serves every formula, and each says what it leaves aside."""
LOT_SETTING_LABELS = Vocabulary([*LOT_COLUMNS, IGNORE, DATE_ORDER])


def is_passed_on(schema: Schema, name: str) -> bool:
    """Whether an input is read only to be handed to a formula that may have no use for it."""
    return schema is ANY_ITEMS and name not in PLAN.inputs


def user_of(name: str) -> str:
    """The formula to name for an input that a plan has no use for."""
    return "INV_PORTFOLIO" if name in ASSORTMENT.inputs else "INV_BACKTEST" if name == "days" else "INV_ORDER"
