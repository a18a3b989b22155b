"""The tables that have a row for each item or lot, each declared by its inputs."""

from collections.abc import Iterable
from dataclasses import replace

from xlinv.assortment.inputs import ASSORTMENT_INPUTS, CATEGORY
from xlinv.demand.calendar import CALENDAR_COLUMNS
from xlinv.experiments.inputs import TRIAL_CHANGE, TRIAL_INPUTS, TRIAL_START, TRIAL_WEEKS
from xlinv.model.inputs import INPUTS, Input
from xlinv.ordering.inputs import BACKTEST_DAYS, LOT_COLUMNS, ORDER_INPUTS, SHELF_TERMS
from xlinv.tables.layout.labels import Vocabulary
from xlinv.tables.layout.schema import DATE_ORDER, IGNORE, Schema
from xlinv.tables.sales import labels as sales
from xlinv.tables.vocabulary import synonyms

_ORDER_COLUMNS = [declared for declared in ORDER_INPUTS.values() if declared is not BACKTEST_DAYS]

_DAILY_SD = ORDER_INPUTS["daily_sd"]
"""A steady plan reads it only to warn of what it leaves out."""

PLAN = Schema([*INPUTS.values(), _DAILY_SD])
"""Items that are planned one by one. A column such as Supplier or Stock means nothing to them."""
ASSORTMENT = Schema([*PLAN.inputs.values(), *ASSORTMENT_INPUTS.values()])
ON_THE_SHELF = {
    schema: Schema((schema.inputs | {term.name: term for term in SHELF_TERMS}).values())
    for schema in (PLAN, ASSORTMENT)
}
"""What each of the two becomes where an item's `model` is not the steady one."""
SHOP = Schema([*INPUTS.values(), *_ORDER_COLUMNS, CATEGORY], [BACKTEST_DAYS])
TRIAL = Schema([*INPUTS.values(), CATEGORY, TRIAL_CHANGE], [TRIAL_WEEKS, TRIAL_START])
ANY_ITEMS = Schema((INPUTS | ASSORTMENT_INPUTS | SHOP.labels.inputs | TRIAL.inputs).values(), [BACKTEST_DAYS])
"""Items on their way to a formula that is not yet known."""
LOTS = Schema(LOT_COLUMNS)
CALENDAR = Schema(
    replace(declared, synonyms=(*declared.synonyms, *synonyms("calendar", declared.name)))
    for declared in CALENDAR_COLUMNS
)

SETTING_LABELS = Vocabulary([*ANY_ITEMS.inputs.values(), IGNORE, DATE_ORDER])
"""One block of settings serves every formula, and each says what it leaves aside."""
LOT_SETTING_LABELS = Vocabulary([*LOT_COLUMNS, IGNORE, DATE_ORDER])


def _further_labels(inputs: Iterable[Input], table: str, from_sales: dict[str, Input]) -> Vocabulary:
    """What the languages call the inputs of a `table`, and what a history calls some of them."""
    found = []
    for declared in inputs:
        shared = from_sales[declared.name].synonyms if declared.name in from_sales else ()
        if labels := (*shared, *synonyms("items" if declared.name == "item" else table, declared.name)):
            found.append(replace(declared, synonyms=labels, lookalikes=()))
    return Vocabulary(found)


FURTHER_ITEM_LABELS = _further_labels(
    ANY_ITEMS.inputs.values(),
    "items",
    {"item": sales.ITEM, "current_price": sales.PRICE, "current_unit_cost": sales.UNIT_COST},
)
"""Labels beyond the inputs' own synonyms. `source.with_further_labels` says when they are read."""
FURTHER_LOT_LABELS = _further_labels(LOT_COLUMNS, "lots", {"item": sales.ITEM})


def is_passed_on(schema: Schema, name: str) -> bool:
    """Whether an input is read only to be handed to a formula that may have no use for it."""
    return name not in INPUTS and (schema is ANY_ITEMS or (schema in ON_THE_SHELF and name == _DAILY_SD.name))


def user_of(name: str) -> str:
    """The formula to name for an input that a plan has no use for."""
    if any(name == declared.name for declared in TRIAL_INPUTS):
        return "INV_TRIAL"
    return "INV_PORTFOLIO" if name in ASSORTMENT.inputs else "INV_BACKTEST" if name == "days" else "INV_ORDER"
