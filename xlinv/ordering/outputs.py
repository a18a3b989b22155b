"""The outputs of an order, a simulation and a backtest, declared once."""

from xlinv.model.outputs import OUTPUTS, SEVERITY, Output


def _declared(
    statuses: str, by_default: tuple[Output, ...], on_request: tuple[Output, ...]
) -> tuple[dict[str, Output], tuple[str, ...]]:
    shown = (OUTPUTS["item"], Output("status", statuses, is_text=True), *by_default, OUTPUTS["message"])
    return {output.name: output for output in (*shown, SEVERITY, *on_request)}, tuple(output.name for output in shown)


_WASTE_SHARE = Output("waste_share", "Share of the units that are thrown away or spoil")
_FILL_RATE = Output("fill_rate", "Share of the units demanded that are sold")
_COUNT_RANK = Output("count_rank", "1 for the item that most needs a count this morning; blank if it needs none")

ORDER_OUTPUTS, DEFAULT_ORDER_OUTPUTS = _declared(
    "`order` or `wait`, or why there is no advice",
    (
        Output("order_quantity", "Units to order today"),
        Output("packs", "The same in packs"),
        Output("order_value", "What the order costs, without fees"),
        Output("delivery_date", "The day on which the order goes on sale"),
        Output("covers_until", "The last day that the stock has to last, before a later order can take over"),
        Output("expected_demand", "Units demanded from the delivery until then"),
        Output("sellout_chance", "Chance that a customer finds the shelf empty in that time"),
        Output("expiring_units", "Units of today's stock that are expected to pass their date unsold"),
    ),
    (
        Output("supplier", "The supplier, as given", is_text=True),
        Output("order_date", "The morning of the order"),
        Output("on_hand", "Units in stock and in date this morning"),
        Output("on_order", "Units on their way"),
        Output("unit_cost", "Cost of a unit in this order"),
        Output("stock_at_delivery", "Units left when the order arrives, if demand is as forecast"),
        Output("advised_quantity", "The advice, also where Final quantity overrules it"),
        Output("override_gain", "What Final quantity is expected to earn more than the advice; negative if less"),
        Output("expected_waste", "Units of this order that are expected to expire or spoil"),
        Output("expiring_value", "What the Expiring units cost"),
        Output("expiring_date", "The first day at whose close some of them are expected to be thrown away"),
        _COUNT_RANK,
        Output("last_counted", "The date of the item's last count"),
        Output("delivery_number", "1, or more in the further rows of an item that is ordered for several deliveries"),
        Output("supplier_code", "The supplier's name or number for the item, as given", is_text=True),
        Output("pack_size", "Units in a pack, as given"),
        Output("unit", "What the item is counted in, as given", is_text=True),
    ),
)

SHELF_OUTPUTS, _ = _declared(
    "`evaluated`, or `invalid` where the item's stock can't be told",
    (
        Output("quantity", "Units in the lot"),
        Output("expiry_date", "Its last day on sale"),
        Output("arrival_date", "The day on which it comes, if it is still on its way"),
        _COUNT_RANK,
    ),
    (),
)
DEFAULT_SHELF_OUTPUTS = ("item", "quantity", "expiry_date", "arrival_date", "count_rank", "message")

LEDGER_OUTPUTS, _ = _declared(
    "`evaluated`, or `invalid` where the item's books can't be kept",
    (
        Output("date", "The day"),
        Output("delivered", "Units that came"),
        Output("units", "Units sold; blank where the history has no record"),
        Output("wasted", "Units that expired, spoiled or were written off"),
        Output("closing_stock", "Units left for the next day"),
        Output("sold_out", "Whether the shelf ran empty: `yes` or `no`", is_text=True),
    ),
    (
        Output("price", "The day's price in the history, or else the item's"),
        Output("revenue", "Units sold times that price"),
        Output("waste_value", "What the wasted units cost"),
        Output("override_gain", "What that day's order earned more than its Advised quantity would have, once known"),
    ),
)
DEFAULT_LEDGER_OUTPUTS = ("item", "date", "delivered", "units", "wasted", "closing_stock", "sold_out")

SIMULATE_OUTPUTS, DEFAULT_SIMULATE_OUTPUTS = _declared(
    "`evaluated`, `optimal` where the price was chosen, or why there is no profit",
    (
        Output("price", "Selling price"),
        Output("profit", "Profit per year"),
        Output("profit_se", "Its standard error: how exact the simulation is, not how much years differ"),
        _WASTE_SHARE,
        _FILL_RATE,
        Output("orders_per_year", "Orders placed in a year"),
    ),
    (
        Output("demand", "Units demanded in a year"),
        Output("revenue", "Sales per year, without tax"),
        Output("waste_units", "Units thrown away or spoiled in a year"),
        Output("order_quantity", "Units in an average order"),
        Output("average_stock", "Units in stock on an average night"),
    ),
)

BACKTEST_OUTPUTS, DEFAULT_BACKTEST_OUTPUTS = _declared(
    "`evaluated`, or why the item was not ordered again",
    (
        Output("profit", "Profit over the days, with INV_ORDER's orders"),
        _WASTE_SHARE,
        _FILL_RATE,
        Output("habit_profit", "Profit with orders by the mean of the last four such weekdays"),
        Output("habit_waste_share", "The habit's waste share"),
        Output("habit_fill_rate", "The habit's fill rate"),
        Output("perfect_profit", "The margin on every unit demanded"),
    ),
    (Output("days", "Days that were counted"), Output("demand", "Units demanded on them")),
)
