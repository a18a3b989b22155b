"""The outputs of an order, a simulation and a backtest, declared once."""

from xlinv.model.outputs import OUTPUTS, SEVERITY, Output


def _declared(
    statuses: str, by_default: tuple[Output, ...], on_request: tuple[Output, ...]
) -> tuple[dict[str, Output], tuple[str, ...]]:
    shown = (OUTPUTS["item"], Output("status", statuses, is_text=True), *by_default, OUTPUTS["message"])
    return {output.name: output for output in (*shown, SEVERITY, *on_request)}, tuple(output.name for output in shown)


_WASTE_SHARE = Output("waste_share", "Share of the units that are thrown away or spoil")
_FILL_RATE = Output("fill_rate", "Share of the units demanded that are sold")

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
    ),
)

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
