"""The columns and settings of a sales history, with their labels in English, German, French and Spanish."""

import re
from collections.abc import Mapping
from dataclasses import replace

from xlinv.demand.history import LEVELS, PERIOD_DAYS, POOLINGS, ROW_KINDS
from xlinv.errors import InputError
from xlinv.model.inputs import ITEM as ANY_ITEM
from xlinv.model.inputs import Allowed, Input, Kind
from xlinv.tables.layout.labels import Vocabulary
from xlinv.tables.layout.schema import DATE_ORDER, IGNORE, Schema
from xlinv.tables.layout.settings import Setting
from xlinv.tables.text.dates import without_accents
from xlinv.tables.text.values import as_text, quoted

_TIERS: dict[str, int] = {}


def _labels(*tiers: str) -> tuple[str, ...]:
    """Labels between commas, with and without their accents. Those of an earlier text beat those of a later one."""
    found = {
        spelling: tier
        for tier, text in enumerate(tiers)
        for label in text.split(", ")
        for spelling in (label, without_accents(label))
    }
    _TIERS.update(found)
    return tuple(found)


PRICE = Input("price", Kind.MONEY, "Selling price of a unit", synonyms=_labels(
    "Selling price, Sales price, Retail price, Shelf price, Net price",
    "Item price, Product price, Line price, Lineitem price, Sold price, Price paid, Actual price, Order lines price, "
    "Preis, Einzelpreis, Stückpreis, Verkaufspreis, VK, VK Preis, Nettopreis, Preis netto, Preis pro Einheit, "
    "Prix, Prix unitaire, Prix de vente, PU, Precio, Precio unitario, Precio de venta, PVP",
    "Gross price, Bruttopreis, Preis brutto, Einzelpreis brutto, VK brutto",
))  # fmt: skip
DEMAND = Input("demand", Kind.FLOW, "Units sold", synonyms=_labels(
    "Net quantity, Net items sold, Net units, Quantity refund",  # the last is "Quantity (- Refund)"
    "Quantity, Quantity sold, Units, Units sold, Volume, Sales volume, Sales quantity, Total quantity, Total units, "
    "Total volume, Sold",
    "Items sold, Item quantity, Product quantity, Line quantity, Lineitem quantity, Order lines quantity, "
    "Billed quantity, Billing quantity, Invoiced quantity, Menge, Absatz, Absatzmenge, Verkaufsmenge, Verkaufte Menge, "
    "Fakturierte Menge, Fakturamenge, Quantité, Qté, Quantité vendue, Qté vendue, Cantidad, Cant, Cantidad vendida, "
    "Unidades vendidas, Transaction quantity, Quantity purchased, Number sold, Number of units, Pieces sold",
    "Cases, Quantity ordered, Order quantity, Quantity delivered, Anzahl, Stück, Stückzahl, Stk, Unités, Unidades, Uds",
    "Sales, Ventes, Ventas, Verkauf",
))  # fmt: skip
_TIERS["demand"] = _TIERS["Quantity"]
MAY_BE_MONEY = _TIERS["Sales"]
"""The tier of the labels for demand that as often stand over money."""

REVENUE = Input("revenue", Kind.YEARLY_MONEY, "What the row took, after discounts", synonyms=_labels(
    "Net sales, Net revenue, Net value, Net amount, Net total, Net sales value, Net sales amount, Net turnover, "
    "Nettoumsatz, Umsatz netto, Nettowert, Nettobetrag, Ventes nettes, Montant net, CA net, Ventas netas, "
    "Importe neto, Valor neto, Valeur nette",
    "Sales value, Sales amount, Sales revenue, Line total, Line amount, Line value, Turnover, Takings, Item total, "
    "Extended price, Extended amount, Untaxed total, Order lines subtotal, Umsatz, Erlös, Gesamtpreis, "
    "Chiffre d'affaires, CA, Prix total, Ingresos, Facturación, Precio total",
    "Total sales, Total revenue, Total price, Subtotal, Sous-total, Zwischensumme, Total amount, Total value, "
    "Gesamtbetrag, Montant total, Importe total, Ventas totales, Ventes totales, Betrag, Montant, Importe, Netto",
    "Umsatz brutto, Bruttoumsatz, Bruttobetrag, Brutto",
    "Total, Amount, Value, Money, Summe, Gesamt",
))  # fmt: skip
_TIERS["revenue"] = _TIERS["Turnover"]
MAY_BE_UNITS = _TIERS["Amount"]
"""The tier of the labels for revenue that could as well stand over a quantity."""
AFTER_GROSS = _TIERS["Total sales"]
"""From this tier on, a revenue may include tax and shipping, so gross sales less discounts are the better figure."""

GROSS = Input("gross_sales", Kind.YEARLY_MONEY, "What the row took, before discounts", synonyms=_labels(
    "Gross revenue, Gross amount, Gross value, Gross total, Ventes brutes, Montant brut, Ventas brutas, Importe bruto"
))  # fmt: skip
DISCOUNT = Input("discount", Kind.MONEY, "The row's discount, as money or in %", synonyms=_labels(
    "Discounts, Discount amount, Total discount, Total discounts, Line discount, Disc, Discnt, Rabatt, Rabatte, "
    "Remise, Remises, Réduction, Réductions, Descuento, Descuentos, Dto"
))  # fmt: skip
ITEM = replace(ANY_ITEM, synonyms=tuple(dict.fromkeys((
    *ANY_ITEM.synonyms[: ANY_ITEM.synonyms.index("Name")],
    *_labels("Lineitem name, Product title, Menu item, Order lines product, Order lines product name"),
    *ANY_ITEM.synonyms,
    *_labels("Product variant, Product detail, Article name, Artikelname, Artikelbezeichnung, Produktname, "
             "Bezeichnung, Désignation, Libellé, Nom du produit, Nom de l'article, Nombre del producto, "
             "Nombre del artículo, Descripción, Beschreibung, Material, Material number, Materialnummer, "
             "Material description, Materialkurztext, Stock code, Product variant SKU, Artículo, Référence article, "
             "Code article, Lineitem sku, Items, Products, Dish"),
))))  # fmt: skip
OUTLET = re.compile(r"store|shop|branch|outlet|location|site|filiale|magasin|boutique|tienda|sucursal")
_OUTLET_LABEL = re.compile(
    rf"(?:{OUTLET.pattern})\W*_?(?:id|no|nr|nbr|num|number|name|code|location)?\W*", re.IGNORECASE
)
VARIANT = Input("variant", Kind.TEXT, "The size or kind, where one name covers several", synonyms=_labels(
    "Variant name, Variant title, Product variant title, Variation, Item variation, Product variation, "
    "Price point name, Variante"
))  # fmt: skip
# A flow, so that its label may be a unit of time: "Week".
DATE = Input("date", Kind.FLOW, "When the sale was made, or when the period began or ended, or its number",
             synonyms=_labels("Sales date, Period, Week, Week number, Week ending, Week end, Week starting, "
                              "Week start, Week beginning, Week commencing, Week start date, Week end date, "
                              "Week ending date, Datum, Fecha, KW, Kalenderwoche"))  # fmt: skip
TIME = Input("time", Kind.DATE, "The time of day, where it is not in the date", synonyms=_labels(
    "Time of day, Sales time, Transaction time, Order time, Datetime, Timestamp, Uhrzeit, Zeit, Heure, Hora"
))  # fmt: skip
SPEND = Input("advertising_spend", Kind.MONEY, "Total advertising spend in the period",
              synonyms=("Advertising", "Advertising cost", "Advertising budget", "Marketing spend",
                        "Total advertising spend"),
              lookalikes=("Advertising per unit", "Advertising spend per unit", "Advertising cost per unit"),
              caution="A history needs the total spend of each period, not the spend per unit")  # fmt: skip
UNIT_COST = Input("unit_cost", Kind.MONEY, "Purchase cost of a unit", synonyms=_labels(
    "Cost, Cost price, Purchase price, Buying price",
    "Einkaufspreis, EK Preis, Prix d'achat, Coût unitaire, Precio de compra, Coste unitario, Costo unitario",
))  # fmt: skip
SOLD_OUT = Input("sold_out", Kind.FLAG, "Whether the item ran out", synonyms=_labels(
    "Is sold out, Stockout, Is stockout, Stockout flag, Out of stock, OOS, Sellout, Ran out, Ausverkauft, Rupture, "
    "Rupture de stock, Épuisé, Agotado"
))  # fmt: skip
CLOSING_STOCK = Input("closing_stock", Kind.QUANTITY, "Units left at closing time; 0 is sold out", synonyms=_labels(
    "Closing inventory, Ending stock, Ending inventory, End stock, End of day stock, Stock at close, Stock left, "
    "Remaining stock, Endbestand, Restbestand, Stock final, Stock de clôture, Existencias finales, Inventario final"
))  # fmt: skip
CLOSED = Input("closed", Kind.FLAG, "Whether the shop was closed", synonyms=_labels(
    "Is closed, Shop closed, Store closed, Closed day, Geschlossen, Ruhetag, Fermé, Cerrado"
))  # fmt: skip
STATUS = Input("line_status", Kind.TEXT, "Words such as Refund or Cancelled", synonyms=_labels(
    "Status, State, Type, Order status, Financial status, Payment status, Order payment state, Event type, "
    "Receipt type, Transaction type, Line type, Sales type, Typ, Belegart, Belegtyp, Statut, État, Type de reçu, "
    "Type d'événement, Estado, Tipo, Tipo de recibo, Tipo de evento"
))  # fmt: skip
VOIDED = Input("voided", Kind.FLAG, "Whether, or when, the line was cancelled", synonyms=_labels(
    "Void, Is void, Is voided, Cancelled, Canceled, Is cancelled, Cancelled at, Canceled at, Storno, Storniert, "
    "Annulé, Anulado, Cancelado"
))  # fmt: skip
RECEIPT = Input("receipt", Kind.TEXT, "The receipt or order that the line belongs to", synonyms=_labels(
    "Receipt number, Receipt ID, Order number, Order ID, Order reference, Order ref, Transaction ID, Invoice number, "
    "Billing document, Belegnummer, Bonnummer, Auftragsreferenz, Numéro de ticket, Ticket number, Número de recibo"
))  # fmt: skip

_SIZE = Allowed(0, 10_000, whole=True)

COLUMNS = (
    PRICE, DEMAND, ITEM, DATE, REVENUE, GROSS, DISCOUNT, VARIANT, TIME, SPEND, UNIT_COST, SOLD_OUT, CLOSING_STOCK,
    CLOSED, STATUS, VOIDED, RECEIPT,
)  # fmt: skip
OPTIONS = (
    Input("rows", Kind.CHOICE, "What the rows are; by default as they look", choices=ROW_KINDS),
    Input("period", Kind.CHOICE, "What a row covers; by default from the dates", choices=tuple(PERIOD_DAYS)),
    Input("controls", Kind.TEXT, "Other columns that move demand, such as a promotion", synonyms=("Control",)),
    Input("rivals", Kind.TEXT, "The column of categories whose items take sales from each other, or `all`"),
    Input("pooling", Kind.CHOICE, "Whether noisy items borrow from the others", choices=POOLINGS),
    Input("level", Kind.CHOICE, "Whether demand is today's or the history's average", choices=LEVELS),
    Input("include_inactive", Kind.FLAG, "Whether items that are no longer sold get a plan", default=0),
    DATE_ORDER,
    IGNORE,
    Input("min_rows", Kind.NUMBER, "Empty rows fill INV_FIT up to this many, for where nothing spills", _SIZE),
    Input("min_columns", Kind.NUMBER, "The same for its columns", replace(_SIZE, high=100)),
)

HISTORY = Schema(COLUMNS, OPTIONS, _TIERS)
HISTORY_LABELS = HISTORY.labels
# Settings serve other tables too, where "Order quantity", "Type" and "Week" mean something else.
_SETTING_SYNONYMS = {
    PRICE: tuple(label for label in PRICE.synonyms if not _TIERS[label]),
    DEMAND: (*(label for label in DEMAND.synonyms if _TIERS[label] == _TIERS["Quantity"]), "Sales", "Cases"),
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
    names = (*HISTORY_LABELS.inputs, "controls", "rivals")
    return [column for name in names for column in column_names(settings, name)]


def names_outlets(label: str) -> bool:
    return _OUTLET_LABEL.fullmatch(label.strip()) is not None
