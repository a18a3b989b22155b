"""Further labels for a list of items or of lots that comes with a history or an order.

They count only for an input that has no other column or setting, and never in a list that is planned alone, whose
results a column in another language must not change.
"""

from dataclasses import replace

from xlinv.tables.items.schemas import ANY_ITEMS, LOTS, SETTING_LABELS
from xlinv.tables.items.settings import Pairs
from xlinv.tables.items.tax import INCLUDED
from xlinv.tables.layout.header import Heading
from xlinv.tables.layout.labels import Vocabulary
from xlinv.tables.layout.schema import Schema
from xlinv.tables.layout.settings import Setting
from xlinv.tables.sales.labels import ITEM, PRICE, UNIT_COST
from xlinv.tables.source import TableSource
from xlinv.tables.text.dates import without_accents
from xlinv.tables.text.values import is_blank

_NAMES = ", ".join((*ITEM.synonyms, "Réf, Référence, Código, Referencia, Art Nr, Artikel Nr, Nombre, Nom"))
_OF_ITEMS = {
    "item": _NAMES,
    "current_price": ", ".join((*PRICE.synonyms, "VK netto, PV, Verkaufspreis netto, Verkaufspreis brutto")),
    "current_unit_cost": ", ".join((*UNIT_COST.synonyms, "EK, EK netto, Einkaufspreis netto, Coût, Coste, Costo")),
    "shelf_life": "Haltbarkeit, Restlaufzeit, Durée de vie, Conservation, DLC jours, MHD Tage, Vida útil",
    "lead_time": "Lieferzeit, Délai, Délai de livraison, Plazo de entrega",
    "pack_size": "VPE, Verpackungseinheit, Gebindegröße, Colisage, PCB, Unidades por caja",
    "min_order": "Mindestbestellmenge, Mindestmenge, Quantité minimale, Pedido mínimo",
    "delivery_days": "Liefertage, Jours de livraison, Días de entrega",
    "on_hand": "In stock, Quantity in stock, Lagerbestand, Quantité en stock",
}
_OF_LOTS = {
    "item": _NAMES,
    "quantity": "In stock, Quantity in stock, Stock on hand, Stock level, Stock quantity, SOH, Counted, Counted "
    "quantity, Available, Available quantity, Bestand, Lagerbestand, Anzahl, Qté, Existencias, Unidades, Cases",
    "expiry_date": "Exp, Exp date, Expiry dt, Expire date, Expires on, Batch expiry, Lot expiry, BBD, BBE, BB date, "
    "Best before end, Best by, Best by date, Valid until, Haltbar bis, Mindesthaltbarkeit, Mindesthaltbarkeitsdatum, "
    "Verfallsdatum, Ablaufdatum, Verbrauchsdatum, Péremption, Date de péremption, Date limite, DDM, DLUO, "
    "Fecha de caducidad, Vencimiento, Fecha de vencimiento",
}


def _vocabulary(schema: Schema, labels: dict[str, str]) -> Vocabulary:
    return Vocabulary(
        replace(schema.inputs[name], synonyms=tuple(f"{text}, {without_accents(text)}".split(", ")), lookalikes=())
        for name, text in labels.items()
    )


OTHER_LABELS = _vocabulary(ANY_ITEMS, _OF_ITEMS)
_OTHER_LOT_LABELS = _vocabulary(LOTS, _OF_LOTS)


def with_other_labels(table: TableSource, schema: Schema, settings: Pairs) -> Pairs:
    """The settings, and one more for each column that only these labels make known."""
    others = _OTHER_LOT_LABELS if schema is LOTS else OTHER_LABELS
    stated = {
        match.input.name: Setting(heading.label, value)
        for heading, value in settings
        if not is_blank(value) and (match := schema.labels.match(*heading) or SETTING_LABELS.match(*heading))
    }
    spoken_for = {column.casefold() for setting in stated.values() for column in setting.columns}
    labels = [label for label in table.header(schema.labels, others) if label.casefold() not in spoken_for]
    known = {label: match.input.name for label in labels if (match := schema.labels.match(label))}
    found: dict[str, str] = {}
    for label in labels:
        match = None if label in known or labels.count(label) > 1 else others.match(label)
        if match and match.input.name in schema.inputs.keys() - {*known.values(), *stated}:
            found.setdefault(match.input.name, label)
    added = [(Heading(name), f"[{label}]") for name, label in found.items()]
    # In German, gross is with the tax.
    if "brutto" in found.get("current_price", "").casefold() and INCLUDED not in {*known.values(), *stated}:
        added.append((Heading(INCLUDED), "yes"))
    return [*settings, *added]
