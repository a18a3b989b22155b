"""The inputs of a shop's day, beside those of a plan, and the columns of this morning's stock."""

from xlinv.model.inputs import ANY, BELOW_ONE, ITEM, POSITIVE, UP_TO_ONE, Allowed, Input, Kind
from xlinv.model.suppliers import DELIVERIES

SHOP = (
    Input("order_date", Kind.DATE, "The morning of the order; by default the day after the history ends"),
    Input("on_hand", Kind.QUANTITY, "Units in stock this morning", ANY, default=0,
          synonyms=("Stock", "Stock on hand", "Quantity on hand", "Stock level", "Stock quantity", "Inventory", "SOH",
                    "Bestand", "Existencias")),
    Input("on_order", Kind.QUANTITY, "Units on their way", default=0,
          synonyms=("Quantity on order", "Stock on order", "In transit", "Incoming", "Open orders")),
    Input("daily_sd", Kind.QUANTITY, "Standard deviation of demand on an average day; by default from the history, "
          "else Poisson's. 0 is steady demand", synonyms=("Daily demand SD", "Daily standard deviation")),
    Input("weekday_pattern", Kind.WEEK_WEIGHTS, "Seven weights from Monday; by default from the history, else flat",
          synonyms=("Weekday weights", "Weekday factors")),
    Input("sold_by_weight", Kind.FLAG, "Whether fractions of a unit are sold; by default from the history, else no",
          is_incidental=True),
    Input("freshest_first", Kind.FRACTION, "Share of customers who take the freshest unit, not the oldest", UP_TO_ONE,
          default=0.4, plausible=UP_TO_ONE),
    Input("delivery_days", Kind.WEEKDAYS, "When the supplier delivers: `Mon, Wed, Fri` or `Mon-Sat`; by default daily",
          synonyms=("Delivery weekdays", "Delivery day")),
    Input("order_days", Kind.WEEKDAYS, "When orders are placed, written as Delivery days are; by default the open days",
          synonyms=("Ordering days", "Order weekdays"), is_incidental=True),
    Input("final_quantity", Kind.QUANTITY, "The manager's own figure for today's order, which overrules the advice",
          synonyms=("Final order", "Final order quantity"), is_incidental=True),
    Input("supplier_code", Kind.TEXT, "The supplier's name or number for the item, for its order form",
          synonyms=("Vendor code", "Supplier SKU", "Vendor SKU", "Supplier item code", "Vendor item number",
                    "Supplier item number"), is_incidental=True),
    Input("shortage_cost", Kind.MONEY, "Cost of a unit that is asked for and missing, on top of the lost margin",
          default=0, synonyms=("Stockout cost", "Lost sale cost")),
    Input("disposal_cost", Kind.MONEY, "Cost of throwing a unit away", default=0),
    Input("salvage_value", Kind.MONEY, "What a unit still brings when it is thrown away", default=0,
          synonyms=("Salvage", "Salvage price")),
    Input("min_fill_rate", Kind.FRACTION, "Least share of demand to meet", BELOW_ONE,
          synonyms=("Target fill rate", "Fill rate target"), lookalikes=("Service level",),
          caution="Min fill rate is the share of the units demanded that are met, not of the days without a shortage",
          plausible=UP_TO_ONE),
    Input("max_stock", Kind.QUANTITY, "Room on the shelf, in units", POSITIVE,
          synonyms=("Max stock level", "Shelf capacity")),
    Input("choose_price", Kind.FLAG, "Whether INV_SIMULATE looks for the best allowed price", default=0),
)  # fmt: skip

BACKTEST_DAYS = Input("days", Kind.NUMBER, "How many days INV_BACKTEST orders again, or INV_LEDGER shows",
                      Allowed(1, 3660, whole=True), default=56)  # fmt: skip

ORDER_INPUTS = {declared.name: declared for declared in (*SHOP, *DELIVERIES, BACKTEST_DAYS)}

SHELF_TERMS = tuple(ORDER_INPUTS[name] for name in (
    "daily_sd", "weekday_pattern", "sold_by_weight", "freshest_first", "delivery_days", "shortage_cost",
    "disposal_cost", "salvage_value", "min_fill_rate", "max_stock",
))  # fmt: skip
"""Those that hold all year, and so are read by a plan on the shelf model."""

MOVEMENT = Input("movement", Kind.TEXT, "`ordered`, `delivered`, `counted` or `wasted`. Without it, the rows are lots",
                 synonyms=("Movement type", "Stock movement", "Bewegung", "Bewegungsart", "Mouvement", "Movimiento"),
                 is_incidental=True)  # fmt: skip
MOVEMENT_DATE = Input("movement_date", Kind.DATE, "The day of a lot's count or of a movement; there `date` will do",
                      synonyms=("Count date", "Date counted", "Counted on", "Stock date", "Stocktake date",
                                "Inventory date", "Zähldatum", "Inventurdatum"), is_incidental=True)  # fmt: skip

LOT_COLUMNS = (
    ITEM,
    Input("quantity", Kind.QUANTITY, "Units in the lot", ANY, required=True,
          synonyms=("Units", "On hand", "Quantity on hand", "Stock", "Count", "Menge", "Quantité", "Cantidad")),
    Input("expiry_date", Kind.DATE, "The lot's last day on sale",
          synonyms=("Expiry", "Expires", "Expiration", "Expiration date", "Use by", "Use by date", "Best before",
                    "Best before date", "Sell by", "Sell by date", "MHD", "DLC", "Caducidad")),
    Input("arrival_date", Kind.DATE, "When it came, or will come",
          synonyms=("Arrival", "Arrives", "Delivery date", "Received", "Received date", "Due date", "ETA")),
    MOVEMENT,
    MOVEMENT_DATE,
    Input("advised_quantity", Kind.QUANTITY, "Of an order: what had been advised", is_incidental=True),
)  # fmt: skip
