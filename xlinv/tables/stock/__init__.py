"""The table of stock: this morning's lots, or the movements of the shelf."""

from xlinv.tables.stock.reader import read_movements, read_stock

__all__ = ["read_movements", "read_stock"]
