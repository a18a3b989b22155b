"""Reading the columns of a list of items or of lots that only the languages of `tables.vocabulary` name.

They are read beside a history or in an order, for an input that has no other column or setting. A list that is planned
alone has always been planned without them, and its figures must not move, so there each gets a warning instead.
"""

from xlinv.tables.items.schemas import FURTHER_ITEM_LABELS, FURTHER_LOT_LABELS, LOTS, SETTING_LABELS
from xlinv.tables.items.settings import Pairs
from xlinv.tables.items.tax import INCLUDED
from xlinv.tables.layout.header import Heading
from xlinv.tables.layout.schema import Schema
from xlinv.tables.layout.settings import Setting
from xlinv.tables.sales.labels import WITH_TAX
from xlinv.tables.source import TableSource
from xlinv.tables.text.values import is_blank


def with_other_labels(table: TableSource, schema: Schema, settings: Pairs) -> Pairs:
    """The settings, and one more for each column that only these labels make known."""
    others = FURTHER_LOT_LABELS if schema is LOTS else FURTHER_ITEM_LABELS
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
    if WITH_TAX.search(found.get("current_price", "").casefold()) and INCLUDED not in {*known.values(), *stated}:
        added.append((Heading(INCLUDED), "yes"))
    return [*settings, *added]
