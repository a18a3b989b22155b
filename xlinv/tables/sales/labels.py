"""The columns and settings of a sales history. Their labels in each language are in `tables.vocabulary`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from xlinv.demand.history import LEVELS, PERIOD_DAYS, POOLINGS, PROMOTION_RULES, ROW_KINDS
from xlinv.errors import InputError
from xlinv.model.inputs import ITEM as ANY_ITEM
from xlinv.model.inputs import Allowed, Input, Kind
from xlinv.tables.layout.labels import Vocabulary
from xlinv.tables.layout.schema import DATE_ORDER, IGNORE, Schema
from xlinv.tables.layout.settings import Setting
from xlinv.tables.text.numbers import UnreadableError
from xlinv.tables.text.terms import parse_flag
from xlinv.tables.text.values import as_text, is_blank, quoted
from xlinv.tables.vocabulary import pattern, synonyms

# Where a table has two labels for one input, that of the earlier tier is read. The input's own name counts as "setting"
# for the demand, as "plain" for the revenue, and otherwise as the first tier. A label under "setting" also names the
# input in the settings, where the others would clash with the inputs of other tables.
_TIERS = {
    "price": ("setting", "plain", "gross"),
    "demand": ("net", "setting", "plain", "vague", "may_be_money"),
    "revenue": ("net", "plain", "total", "with_tax", "may_be_units"),
    "unit_cost": ("first", "plain"),
}
_TIER_OF_LABEL = {
    label: at
    for name, tiers in _TIERS.items()
    for at, tier in enumerate(tiers)
    for label in synonyms("sales", name, tier)
} | {"demand": _TIERS["demand"].index("setting"), "revenue": _TIERS["revenue"].index("plain")}

MAY_BE_MONEY = _TIERS["demand"].index("may_be_money")
"""The tier of the labels for demand that as often stand over money, such as "Sales"."""
MAY_BE_UNITS = _TIERS["revenue"].index("may_be_units")
"""The tier of the labels for revenue that could as well stand over a quantity, such as "Amount"."""
AFTER_GROSS = _TIERS["revenue"].index("total")
"""From this tier on, a revenue may include tax and shipping, so gross sales less discounts are the better figure."""


def _column(name: str, kind: Kind, meaning: str) -> Input:
    keys = [(name, tier) for tier in _TIERS[name]] if name in _TIERS else [(name,)]
    return Input(name, kind, meaning, synonyms=tuple(label for key in keys for label in synonyms("sales", *key)))


PRICE = _column("price", Kind.MONEY, "Selling price of a unit")
DEMAND = _column("demand", Kind.FLOW, "Units sold")
REVENUE = _column("revenue", Kind.YEARLY_MONEY, "What the row took, after discounts")
GROSS = _column("gross_sales", Kind.YEARLY_MONEY, "What the row took, before discounts")
DISCOUNT = _column("discount", Kind.MONEY, "The row's discount, as money or in %")
# The earliest label wins. A till's "exact" ones come before "Name", which may be that of the order or the customer.
ITEM = replace(ANY_ITEM, synonyms=tuple(dict.fromkeys((
    *ANY_ITEM.synonyms[: ANY_ITEM.synonyms.index("Name")],
    *synonyms("sales", "item", "exact"),
    *ANY_ITEM.synonyms,
    *synonyms("sales", "item", "name"),
    *synonyms("sales", "item", "other"),
))))  # fmt: skip
VARIANT = _column("variant", Kind.TEXT, "The size or kind, where one name covers several")
# Declared as a flow, so that its label may be a unit of time, such as "Week".
DATE = _column("date", Kind.FLOW, "When the sale was made, or when the period began or ended, or its number")
TIME = _column("time", Kind.DATE, "The time of day, where it is not in the date")
SPEND = replace(
    _column("advertising_spend", Kind.MONEY, "Total advertising spend in the period"),
    lookalikes=("Advertising per unit", "Advertising spend per unit", "Advertising cost per unit"),
    caution="A history needs the total spend of each period, not the spend per unit",
)
UNIT_COST = _column("unit_cost", Kind.MONEY, "Purchase cost of a unit")
MARKDOWN = _column("marked_down_by", Kind.NUMBER, "The share by which a day's average price lay below its highest")
SOLD_OUT = _column("sold_out", Kind.FLAG, "Whether the item ran out")
CLOSING_STOCK = _column("closing_stock", Kind.QUANTITY, "Units left at closing time; 0 is sold out")
CLOSED = _column("closed", Kind.FLAG, "Whether the shop was closed")
STATUS = _column("line_status", Kind.TEXT, "Words such as Refund or Cancelled")
VOIDED = _column("voided", Kind.FLAG, "Whether, or when, the line was cancelled")
RECEIPT = _column("receipt", Kind.TEXT, "The receipt or order that the line belongs to")

OUTLET = pattern("store")
_OUTLET_LABEL = re.compile(rf"{OUTLET.pattern}\W*_?(?:id|no|nr|nbr|num|number|name|code|location)?\W*", re.IGNORECASE)
WITH_TAX, WITHOUT_TAX = pattern("with_tax"), pattern("without_tax")

REPEATS = Input("repeats", Kind.CHOICE, "Whether rows that stand twice count once, or add up", choices=("auto", "add"))
BY_STORE = Input("by_store", Kind.FLAG, "Whether each store of a chain gets results of its own", default=0)
STORE = Input("store", Kind.TEXT, "The column of stores, where its label is not a usual one")
COUNTRY = Input("country", Kind.TEXT, "Whose public holidays apply: a name, or a code such as `DE`")
REGION = Input("region", Kind.TEXT, "The state or province, for its own public and school holidays: `BW`")

_SIZE = Allowed(0, 10_000, whole=True)

COLUMNS = (
    PRICE, DEMAND, ITEM, DATE, REVENUE, GROSS, DISCOUNT, VARIANT, TIME, SPEND, UNIT_COST, SOLD_OUT, CLOSING_STOCK,
    CLOSED, STATUS, VOIDED, RECEIPT, MARKDOWN,
)  # fmt: skip
OPTIONS = (
    Input("rows", Kind.CHOICE, "What the rows are; by default as they look", choices=ROW_KINDS),
    REPEATS,
    Input("period", Kind.CHOICE, "What a row covers; by default from the dates", choices=tuple(PERIOD_DAYS)),
    Input("controls", Kind.TEXT, "Other columns that move demand, such as a promotion", synonyms=("Control",)),
    Input("rivals", Kind.TEXT, "The column of categories whose items take sales from each other, or `all`"),
    Input("pooling", Kind.CHOICE, "Whether noisy items borrow from the others; by default `auto`", choices=POOLINGS),
    Input(
        "promotions", Kind.CHOICE, "Whether temporary cuts are told apart; by default `auto`", choices=PROMOTION_RULES
    ),
    Input("level", Kind.CHOICE, "Whether demand is today's or the history's average", choices=LEVELS),
    Input("include_inactive", Kind.FLAG, "Whether items that are no longer sold get a plan", default=0),
    BY_STORE,
    STORE,
    COUNTRY,
    REGION,
    DATE_ORDER,
    IGNORE,
    Input("min_rows", Kind.NUMBER, "Empty rows fill INV_FIT up to this many, for where nothing spills", _SIZE),
    Input("min_columns", Kind.NUMBER, "The same for its columns", replace(_SIZE, high=100)),
)

HISTORY = Schema(COLUMNS, OPTIONS, _TIER_OF_LABEL)
HISTORY_LABELS = HISTORY.labels
# Settings serve other tables too, where "Order quantity", "Type" and "Week" mean something else.
_SETTING_SYNONYMS = {
    PRICE: synonyms("sales", "price", "setting"),
    DEMAND: (*synonyms("sales", "demand", "setting"), "Sales", "Cases"),
    ITEM: ANY_ITEM.synonyms,
    SPEND: SPEND.synonyms,
    UNIT_COST: UNIT_COST.synonyms,
}
HISTORY_SETTINGS = Vocabulary(
    [*(replace(each, synonyms=_SETTING_SYNONYMS.get(each, ())) for each in COLUMNS), *OPTIONS]
)

MEND_CONTROLS = "Change or clear the Controls setting."


def least_size(settings: Mapping[str, Setting], name: str) -> int:
    """The value of `min_rows` or `min_columns`."""
    declared, value = HISTORY_SETTINGS.inputs[name], settings[name].value if name in settings else 0
    if not as_text(value).isdecimal() or float(as_text(value)) > declared.allowed.high:
        raise InputError(f"{declared.label} is {quoted(value)}, but must be {declared.allowed}.")
    return int(as_text(value))


def is_yes(declared: Input, value: object) -> bool:
    """The value of a setting that is a flag."""
    try:
        return not is_blank(value) and bool(parse_flag(value))
    except UnreadableError as error:
        raise InputError(f"{declared.label} is {quoted(value)}, {error}.") from None


def column_names(settings: Mapping[str, Setting], name: str) -> tuple[str, ...]:
    """The columns that a setting names. As it can hold nothing else, the square brackets may be left off."""
    text = as_text(settings[name].value) if name in settings else "none"
    if text.casefold() in (("none", "all", "no") if name == "rivals" else ("none",)):
        return ()
    if named := settings[name].columns:
        if name in ("item", "controls") and re.search(r"\w", re.sub(r"\[.*\]", "", text)):
            raise InputError(f"Put each column of {quoted(settings[name].label)} in square brackets.")
        return named
    return tuple(part.strip() for part in text.split(",")) if name == "controls" else (text,)


def named_columns(settings: Mapping[str, Setting]) -> list[str]:
    names = (*HISTORY_LABELS.inputs, "controls", "rivals", "store")
    return [column for name in names for column in column_names(settings, name)]


def may_be_on_the_shelf(label: str) -> bool:
    """Whether a label for stores could as well stand over places within one, such as "Fridge"."""
    return "location" in label.casefold()


def likeliest_store_column(labels: Sequence[str], columns: Iterable[int]) -> int | None:
    """The first of some `columns` that may hold stores. "Location" is the last resort."""
    return min(columns, key=lambda at: may_be_on_the_shelf(labels[at]), default=None)


def names_outlets(label: str) -> bool:
    return _OUTLET_LABEL.fullmatch(label.strip()) is not None
