"""Error values between Python and VBA."""

from xlinv.tables.text.values import CellError

ERROR_NUMBERS = {
    CellError.NULL: 2000,
    CellError.DIV0: 2007,
    CellError.VALUE: 2015,
    CellError.REF: 2023,
    CellError.NAME: 2029,
    CellError.NUM: 2036,
    CellError.NA: 2042,
    CellError.GETTING_DATA: 2043,
    CellError.SPILL: 2045,
    CellError.CONNECT: 2046,
    CellError.BLOCKED: 2047,
    CellError.UNKNOWN: 2048,
    CellError.FIELD: 2049,
    CellError.CALC: 2050,
    CellError.BUSY: 2051,
}
"""The argument of VBA's `CVErr` for each."""

ERROR_MARK = "\N{WORD JOINER}"
"""xlwings cannot return an error value, so one travels as its text with this invisible mark after it.

The add-in's VBA makes a real error of that, and leaves an item that is called "#N/A" as text.
"""
