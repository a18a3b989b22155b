"""How large a workbook may be. Each limit is far above real use, and is checked before the memory is spent."""

from xlinv.errors import XlinvError

UNPACKED_BYTES = 2**30
PARTS = 50_000
CELLS_IN_A_SHEET = 25_000_000
CELLS_IN_A_RESULT = 10_000_000
CHARACTERS_IN_AN_ARRAY = 100_000_000
BYTES_OF_RESULTS = 400_000_000
"""Of all the ordinary formulas of a workbook, as they would take in its file."""
BYTES_IN_A_CELL = 40


class TooLargeError(XlinvError):
    def __init__(self, what: str, limit: str) -> None:
        super().__init__(f"{what} is past the limit of {limit}. Split the work over several workbooks.")


def check_result(what: str, cells: int) -> None:
    if cells > CELLS_IN_A_RESULT:
        raise TooLargeError(f"{what}, with {cells:,} cells,", f"{CELLS_IN_A_RESULT:,} cells in one result")
