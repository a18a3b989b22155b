"""A dataset's table of stock, read as the lots or movements of its items."""

from xlinv.analyses.inputs.dataset import Dataset
from xlinv.model.items import Items
from xlinv.ordering.books.movements import Movements
from xlinv.tables.join_keys import name_columns
from xlinv.tables.layout.settings import Setting, choice, settings_from
from xlinv.tables.sales.labels import HISTORY_SETTINGS, REPEATS
from xlinv.tables.source import naming_file
from xlinv.tables.stock.reader import read_movements, read_stock
from xlinv.tables.stock.repeats import as_one_table
from xlinv.tables.stores import in_their_stores


def movements_of(dataset: Dataset, items: Items) -> Movements | None:
    """Those of the items that the dataset has read, which are now `items`."""
    if dataset.stock is None or dataset.items is None or dataset.listed is None:
        return None
    names, found = name_columns(dataset.items, dataset.listed), []
    adds_up = choice(settings_from(dataset.settings_for(REPEATS.name), HISTORY_SETTINGS), REPEATS) == "add"
    for file, table in dataset.stock_files.items():
        with naming_file(file):
            settings = dataset.settings_for("stock")
            settings = [pair for pair in settings if not file or table.has_labels(Setting("", pair[1]).columns)]
            stock = read_stock(table, settings, dataset.listed.items, names, dataset.last_sale, adds_up)
            if dataset.by_store and items.names is not None:
                stock = in_their_stores(stock, dataset.stores_in(table), items.names)
            found.append(read_movements(stock, items, file))
    return as_one_table(found, adds_up)
