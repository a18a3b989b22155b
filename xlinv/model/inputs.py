"""Every input, declared once. Label matching, validation, help and the reference docs derive from here."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto
from math import inf
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xlinv.model.arrays import Floats, Mask


class Kind(Enum):
    """What an input measures, which decides the units that it may be typed in."""

    NUMBER = auto()
    MONEY = auto()
    QUANTITY = auto()
    FRACTION = auto()
    RATE = auto()  # a fraction per year
    FLOW = auto()  # units per year
    YEARLY_MONEY = auto()
    DURATION = auto()  # years
    DATE = auto()  # as `date.toordinal` counts
    FLAG = auto()  # 1 for yes, 0 for no
    CHOICE = auto()
    TEXT = auto()
    BREAKS = auto()  # pairs of an order's size and its unit cost
    WEEKDAYS = auto()  # seven flags, from Monday
    WEEK_WEIGHTS = auto()  # seven weights, from Monday


LIST_KINDS = frozenset({Kind.BREAKS, Kind.WEEKDAYS, Kind.WEEK_WEIGHTS})


@dataclass(frozen=True)
class Allowed:
    """The finite numbers that an input may take."""

    low: float = 0.0
    high: float = inf
    above_low: bool = False
    below_high: bool = False
    whole: bool = False

    def refuses(self, values: Floats) -> Mask:
        """Which of some numbers are not allowed. NaN, which stands for a blank, is not refused."""
        below = values <= self.low if self.above_low else values < self.low
        above = values >= self.high if self.below_high else values > self.high
        broken = (values < values.round()) | (values > values.round()) if self.whole else False
        refused: Mask = below | above | (abs(values) == inf) | broken
        return refused

    def __str__(self) -> str:
        parts = []
        if self.low > -inf:
            parts.append(f"above {self.low:,.16g}" if self.above_low else f"at least {self.low:,.16g}")
        if self.high < inf:
            parts.append(f"below {self.high:,.16g}" if self.below_high else f"at most {self.high:,.16g}")
        return f"a {'whole ' if self.whole else ''}number {' and '.join(parts)}".strip()


ANY = Allowed(low=-inf)
NOT_NEGATIVE = Allowed()
POSITIVE = Allowed(above_low=True)
BELOW_ONE = Allowed(high=1, below_high=True)
UP_TO_ONE = Allowed(high=1)


@dataclass(frozen=True)
class Input:
    name: str
    kind: Kind
    help: str
    allowed: Allowed = NOT_NEGATIVE
    default: float | None = None
    required: bool = False
    symbols: tuple[str, ...] = ()
    synonyms: tuple[str, ...] = ()
    """Other labels, in any word order. A unit of time in one stands for any: "Volume per year" is "Weekly volume"."""
    choices: tuple[str, ...] = ()
    """A choice is held as its position in this list."""
    lookalikes: tuple[str, ...] = ()
    """Labels that resemble this input but often mean something else. They are never read as it."""
    caution: str = ""
    """How this input differs from its lookalikes."""
    plausible: Allowed | None = None
    """Above this range, a number with no unit may be a percentage without its sign, or days instead of years."""
    remedy: str = ""
    """What to do about a value that is not allowed."""
    is_incidental: bool = False
    """Whether workbooks have such columns for reasons of their own, so that a label which resembles it is no slip."""

    @property
    def label(self) -> str:
        return as_words(self.name)

    @property
    def words(self) -> tuple[str, ...]:
        """What the numbers of a choice or a flag stand for."""
        return ("no", "yes") if self.kind is Kind.FLAG else self.choices


def as_words(name: str) -> str:
    """`order_quantity` as a person reads it: "Order quantity"."""
    return name.replace("_", " ").capitalize().replace("Ga ", "GA ")


def _whole(low: float, high: float = inf) -> Allowed:
    return Allowed(low, high, whole=True)


_PRICES = ("selling price", "sell price", "sales price", "retail price", "shelf price")

ITEM = Input("item", Kind.TEXT, "A name or code, passed through unchanged",
             synonyms=("SKU", "Item code", "Item number", "Item ID", "Product", "Product code", "Product ID", "Article",
                       "Article number", "Item name", "Product name", "Name", "Code", "Description",
                       "Item description", "Product description", "PLU", "EAN", "UPC", "Barcode", "Artikel",
                       "Artikelnummer", "Produkt", "Produit", "Artículo", "Producto"))  # fmt: skip

PARAMETERS = (
    Input("demand_scale", Kind.FLOW, "Scale of the demand curve; by default from today's point", POSITIVE,
          symbols=("k",), synonyms=("Demand scaling constant", "Demand constant")),
    Input("price_elasticity", Kind.NUMBER, "Fall in demand, in %, for a 1% rise in price; -2.1 means 2.1", ANY,
          required=True, symbols=("α", "alpha"),
          synonyms=("Elasticity", "Price elasticity of demand", "Demand elasticity", "Own price elasticity")),
    Input("advertising_elasticity", Kind.NUMBER, "Rise in demand, in %, for 1% more advertising per unit", BELOW_ONE,
          default=0, symbols=("γ", "gamma"), synonyms=("Advertising elasticity of demand", "Marketing elasticity")),
    Input("cost_scale", Kind.MONEY, "Scale of the unit cost curve; by default from today's point", POSITIVE,
          symbols=("u",), synonyms=("Cost scaling constant", "Cost constant")),
    Input("cost_elasticity", Kind.NUMBER, "Volume discount: fall in unit cost, in %, for 1% more demand", BELOW_ONE,
          default=0, symbols=("β", "beta"), synonyms=("Discount elasticity", "Volume discount elasticity"),
          lookalikes=("Volume discount", "Quantity discount"),
          caution="Cost elasticity is the % fall in unit cost for 1% more demand, not a discount on the price"),
    Input("ordering_cost", Kind.MONEY, "Cost of placing one order", required=True, symbols=("O",),
          synonyms=("Setup cost", "Cost per order", "Fixed order cost", "Reorder cost", "Order fee"),
          lookalikes=("Delivery cost", "Delivery fee", "Shipping cost"),
          caution="Ordering cost is the fixed cost of one order, whatever its size"),
    Input("interest_rate", Kind.RATE, "Cost of capital, per year", required=True, symbols=("i",),
          synonyms=("Interest", "Cost of capital", "WACC"), plausible=BELOW_ONE),
    Input("holding_rate", Kind.RATE, "Cost of holding a unit for a year, as a share of unit cost; by default the "
          "interest rate",
          synonyms=("Holding cost rate", "Holding cost %", "Holding %", "Carrying rate", "Carrying cost rate",
                    "Carrying cost %"),
          lookalikes=("Holding cost", "Carrying cost"),
          caution="Holding rate is a share of unit cost per year, not an amount of money", plausible=UP_TO_ONE),
    Input("deterioration_rate", Kind.RATE, "Rate at which stock spoils, per year; may be 0, or far above 1",
          required=True, symbols=("θ", "theta"),
          synonyms=("Deterioration", "Decay", "Decay rate", "Spoilage rate", "Spoilage per year"),
          lookalikes=("Waste", "Waste rate", "Wastage", "Shrink", "Shrinkage", "Spoilage"),
          caution="Deterioration rate is the share of the stock on hand that spoils in a given time, such as 2% per "
          "day, not the share of purchases thrown away"),
    Input("prepaid_fraction", Kind.FRACTION, "Share of an order that is paid before delivery", UP_TO_ONE, default=0,
          symbols=("ζ", "zeta"),
          synonyms=("Prepaid", "Prepaid share", "Prepayment %", "Prepayment fraction", "Prepayment share",
                    "Advance payment %"),
          lookalikes=("Prepayment", "Advance payment"),
          caution="Prepaid fraction is a share of the order's cost, not an amount of money", plausible=UP_TO_ONE),
    Input("prepayment_period", Kind.DURATION, "Time from the first instalment to delivery", default=0,
          symbols=("λ", "lambda"), synonyms=("Prepayment time", "Prepayment days"), plausible=BELOW_ONE),
    Input("instalments", Kind.NUMBER, "Number of equal prepayments", _whole(1), default=1, symbols=("N",),
          synonyms=("Installments", "Number of instalments", "Number of prepayments")),
)  # fmt: skip

TODAY = (
    Input("current_price", Kind.MONEY, "Today's price", POSITIVE,
          synonyms=("Price", *map(str.capitalize, _PRICES))),
    Input("current_demand", Kind.FLOW, "Today's demand, in units per year", POSITIVE,
          synonyms=("Demand", "Demand rate", "Units sold per year", "Units per year", "Unit sales per year",
                    "Quantity sold per year", "Quantity per year", "Volume per year", "Sales volume per year"),
          lookalikes=("Sales", "Units sold", "Quantity sold", "Quantity", "Volume", "Sales volume"),
          caution="Current demand is in units, not money, over a known time, as in Weekly demand"),
    Input("current_advertising", Kind.MONEY, "Today's advertising spend per unit sold",
          synonyms=("Advertising", "Advertising spend per unit", "Advertising cost per unit"),
          lookalikes=("Advertising spend", "Advertising cost", "Advertising budget", "Marketing spend"),
          caution="Current advertising is the spend per unit sold, not a total"),
    Input("current_cycle", Kind.DURATION, "Today's time between orders", POSITIVE,
          synonyms=("Cycle time", "Cycle", "Order cycle", "Order interval", "Days between orders"),
          lookalikes=("Order frequency", "Orders per year"),
          caution="Current cycle is the time between orders, such as 7 days", plausible=BELOW_ONE),
    Input("current_unit_cost", Kind.MONEY, "Today's purchase cost per unit", POSITIVE,
          synonyms=("Unit cost", "Cost", "Cost price", "Purchase price", "Purchase cost", "Buying price", "Buy price",
                    "Landed cost")),
)  # fmt: skip

LIMITS = (
    Input("min_price", Kind.MONEY, "Lowest price allowed",
          synonyms=("Price floor", "Lower price limit", *(f"Min {price}" for price in _PRICES))),
    Input("max_price", Kind.MONEY, "Highest price allowed", POSITIVE,
          synonyms=("Price cap", "Price ceiling", "Upper price limit", *(f"Max {price}" for price in _PRICES)),
          lookalikes=("Price limit", "Upper price"),
          caution="A limit on the price is a Min price or a Max price"),
    Input("max_price_change", Kind.FRACTION, "Largest move from today's price, up or down, as a share of it",
          synonyms=("Max price move", "Price change limit"),
          lookalikes=("Max change", "Max price increase", "Max price delta"),
          caution="Max price change is a share of today's price, and holds both up and down", plausible=UP_TO_ONE),
    Input("min_margin", Kind.FRACTION, "Least share of the price without tax that is left after the unit cost",
          BELOW_ONE, synonyms=("Min gross margin", "Min profit margin", "Margin floor"), lookalikes=("Min markup",),
          caution="Min margin is a share of the price, not of the cost", plausible=BELOW_ONE),
    Input("min_advertising", Kind.MONEY, "Least advertising spend per unit",
          synonyms=("Min advertising spend per unit",)),
    Input("max_advertising", Kind.MONEY, "Most advertising spend per unit",
          synonyms=("Max advertising spend per unit", "Advertising cap")),
    Input("min_cycle", Kind.DURATION, "Shortest time between orders",
          synonyms=("Min cycle time", "Min order cycle", "Min days between orders"), plausible=BELOW_ONE),
    Input("max_cycle", Kind.DURATION, "Longest time between orders", POSITIVE,
          synonyms=("Max cycle time", "Max order cycle", "Max days between orders"), plausible=BELOW_ONE),
    Input("shelf_life", Kind.DURATION, "How long a unit can be sold for; caps the cycle", POSITIVE,
          synonyms=("Life in days", "Expiry days", "Expiration days", "Days to expiry", "Best before days",
                    "Use by days", "Sell by days", "Max age"),
          plausible=BELOW_ONE, remedy="Leave it blank for goods that keep."),
    Input("min_order", Kind.QUANTITY, "Smallest order, in units",
          synonyms=("MOQ", "Min order quantity", "Min order size", "Min quantity", "Min lot size", "Supplier MOQ",
                    "Vendor MOQ", "MOQ per order"),
          lookalikes=("Min order value", "Min purchase"),
          caution="Min order is in units, not money"),
    Input("max_order", Kind.QUANTITY, "Largest order, in units, such as the storage space", POSITIVE,
          synonyms=("Max order quantity", "Max order size", "Max quantity", "Storage capacity", "Storage limit",
                    "Max storage")),
)  # fmt: skip

ROUNDING = (
    Input("pack_size", Kind.QUANTITY, "Orders are whole packs of this many units: `12`, `12 x 340g` or `24ct`",
          POSITIVE,
          synonyms=("Case size", "Case pack", "Case quantity", "Pack quantity", "Units per case", "Units per pack",
                    "Units per carton", "Units per box", "Units per tray", "Carton size", "Order multiple")),
    Input("price_ending", Kind.MONEY, "0.99 allows the prices 4.99, 5.99, …; may be a list, as `0.49, 0.99`",
          synonyms=("Price ends in", "Price endings")),
    Input("price_step", Kind.MONEY, "0.05 allows the multiples of 0.05 as prices", POSITIVE,
          synonyms=("Price increment",), lookalikes=("Price rounding",),
          caution="Prices are rounded to a Price step, such as 0.05, or to a Price ending, such as 0.99"),
    Input("cycle_step", Kind.DURATION, "The cycle is a whole number of these, such as `1 day` or `1 week`", POSITIVE,
          synonyms=("Cycle multiple", "Order cycle step"), plausible=BELOW_ONE),
)  # fmt: skip

PRICE_BREAKS = Input("price_breaks", Kind.BREAKS, "`500: 1.40, 1000: 1.35`: in an order of at least so many units, "
                     "every unit costs so much",
                     synonyms=("Quantity breaks", "Cost breaks", "Price tiers"))  # fmt: skip

TERMS = (
    Input("tax_rate", Kind.FRACTION, "Sales tax or VAT, as a share of the price without it", UP_TO_ONE,
          synonyms=("Tax", "VAT", "VAT rate", "GST", "GST rate", "Sales tax", "Sales tax rate", "MwSt", "TVA", "IVA"),
          plausible=Allowed(high=0.35), is_incidental=True),
    Input("prices_include_tax", Kind.FLAG, "Whether every price, in and out, includes the tax; a label such as "
          '"Price incl. VAT" says yes', default=0,
          synonyms=("Price includes tax", "Prices include VAT", "Price includes VAT"), is_incidental=True),
    Input("cross_elasticity", Kind.NUMBER, "Rise in demand, in %, when the others in its category cost 1% more; only "
          "items that are planned together use it", symbols=("η",), synonyms=("Cross price elasticity",),
          is_incidental=True),
    PRICE_BREAKS,
)  # fmt: skip

LEAD_TIME = Input("lead_time", Kind.DURATION, "Time from order to delivery; gives the reorder point", default=0,
                  synonyms=("Delivery lead time", "Supplier lead time", "Order lead time", "Lead days"),
                  plausible=BELOW_ONE)  # fmt: skip

FIGURES = (*PARAMETERS, *TODAY, *LIMITS, *ROUNDING, LEAD_TIME)
"""The inputs that describe an item, and so may be varied or be uncertain."""

STANDARD_ERRORS = tuple(
    Input(f"{figure.name}_se", figure.kind, f"Standard error of {figure.name}", default=0, plausible=figure.plausible)
    for figure in (*FIGURES, *(term for term in TERMS if term.name == "cross_elasticity"))
)

INCLUDE_INACTIVE = Input("include_inactive", Kind.FLAG, "Whether to plan the items that are no longer sold", default=0)

MODEL = Input("model", Kind.CHOICE, "`steady` demand, as in the paper; the `shelf`, with chance and use-by dates; or "
              "`auto`, the shelf where it matters", default=0, choices=("steady", "shelf", "auto"),
              is_incidental=True)  # fmt: skip

OPTIONS = (
    INCLUDE_INACTIVE,
    MODEL,
    Input("method", Kind.CHOICE, "How to solve", default=0, choices=("auto", "gp", "ga")),
    Input("capital_basis", Kind.CHOICE, "Capital cost of one cycle, as in the paper, or of a year", default=0,
          choices=("paper", "annual")),
    Input("seed", Kind.NUMBER, "Seed of the random numbers in `ga` and INV_RISK", _whole(0, 2**53), default=0),
    Input("draws", Kind.NUMBER, "Number of draws in INV_RISK", _whole(100, 100_000), default=2000),
    Input("ga_population", Kind.NUMBER, "Plans in each generation", _whole(10, 100_000), default=1000),
    Input("ga_elite", Kind.NUMBER, "Best plans that survive unchanged; by default a tenth of the population",
          _whole(1)),
    Input("ga_crossover", Kind.FRACTION, "Share of children made by crossover; the rest are mutants", UP_TO_ONE,
          default=0.8),
    Input("ga_generations", Kind.NUMBER, "Most generations", _whole(1, 100_000), default=1500),
    Input("ga_stall_generations", Kind.NUMBER, "Stop when this many generations gain less than the tolerance",
          _whole(1), default=100),
    Input("ga_tolerance", Kind.NUMBER, "Relative gain in profit that counts as progress", default=1e-5),
)  # fmt: skip

INPUTS = {declared.name: declared for declared in (ITEM, *FIGURES, *TERMS, *STANDARD_ERRORS, *OPTIONS)}
