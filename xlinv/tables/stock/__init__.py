"""The table of stock: this morning's lots, or the movements of the shelf."""

from typing import Any

from xlinv.tables.stock.reader import read_movements, read_stock

__all__ = ["read_lots", "read_movements", "read_stock"]

read_lots: Any = read_movements
