"""The INV_ formulas as xlwings functions, for Excel on Windows and for xlwings Lite.

They are plain functions too, on any system. An argument is a list of rows, one flat row, a number or text. The result
is a list of rows (from `INV_VALUE`, one value), in which an error value is a `CellError` and a date a `date`.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from xlinv.formulas import FORMULAS
from xlinv.hosts.calls import DAY_ZERO
from xlinv.hosts.xlwings_functions import functions
from xlinv.tables.text.values import CellError

__all__ = ["CellError"]

globals().update(functions(DAY_ZERO))
__all__.extend(FORMULAS)

if TYPE_CHECKING:

    def __getattr__(name: str) -> Callable[..., Any]: ...
