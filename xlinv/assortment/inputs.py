"""The inputs that couple the items' plans, beside those of a single plan."""

from xlinv.model.inputs import BELOW_ONE, Allowed, Input, Kind
from xlinv.model.suppliers import DELIVERIES

CATEGORY = Input("category", Kind.TEXT, "Items of one category take sales from each other",
                 synonyms=("Product category", "Item category", "Kategorie", "Catégorie", "Categoría"),
                 is_incidental=True)  # fmt: skip

SPACE_PER_UNIT = Input("space_per_unit", Kind.NUMBER, "The room that a unit takes, in any measure", default=1)

SHARED_LIMITS = (
    Input("max_total_space", Kind.NUMBER, "Room for all items, as if every order arrived at once"),
    Input("max_total_stock_value", Kind.MONEY, "Most money in stock, on average and at cost"),
    Input("max_total_advertising", Kind.YEARLY_MONEY, "Most advertising spend per year"),
    Input("max_total_waste", Kind.YEARLY_MONEY, "Most cost of spoiled units per year"),
    Input("max_average_price_change", Kind.FRACTION, "How much more today's basket may cost, as a share of it",
          Allowed(low=-1, above_low=True), plausible=BELOW_ONE),
    Input("min_total_revenue", Kind.YEARLY_MONEY, "Least revenue per year"),
)  # fmt: skip

MOST_ITEMS = 100_000
"""So many items can be planned together."""

ASSORTMENT_INPUTS = {declared.name: declared for declared in (*DELIVERIES, CATEGORY, SPACE_PER_UNIT, *SHARED_LIMITS)}
