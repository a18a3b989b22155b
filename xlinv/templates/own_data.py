"""What a workbook needs to know of the user's own tables before it is written."""

from xlinv.analyses.inputs.dataset import dataset_of
from xlinv.errors import XlinvError
from xlinv.model.names import products_of
from xlinv.tables.text.values import Cell, Rows


def names_in(history: Rows, settings: str = "") -> list[tuple[Cell, ...]]:
    """A row for each item of a history, to start a list from. A history that can't be read says why in the workbook."""
    try:
        names = dataset_of([[settings]], history=history).sales.names
    except XlinvError:
        return []
    return [] if names is None else [(name,) for name in dict.fromkeys(products_of(names))]
