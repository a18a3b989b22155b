"""Using the values that Excel saved: as a check on our own, and in place of those that we can't calculate."""

from functools import cache
from math import isclose

from xlinv.tables.text.values import CellError, quoted
from xlinv.xlsx.file.book import Book
from xlinv.xlsx.file.grid import Array, Scalar, alike, same
from xlinv.xlsx.file.sheet import FormulaCell
from xlinv.xlsx.language.functions.finance import SEARCHING
from xlinv.xlsx.language.outcomes import SUPPORTED
from xlinv.xlsx.language.references import Profile
from xlinv.xlsx.language.values import Doubt, shape

_CLOCKS = frozenset({"TODAY", "NOW"})
_UNSTEADY = _CLOCKS | {"RAND", "RANDBETWEEN", "CELL", "INFO", "RTD", "GETPIVOTDATA"}
_NEWER = "ANCHORARRAY BYCOL BYROW FORECAST.ETS ISFORMULA LAMBDA MAKEARRAY MAP REDUCE SCAN SINGLE"


def can_check(book: Book, formula: FormulaCell, profile: Profile) -> bool:
    """Whether the saved inputs should give the saved value once more."""
    if not book.vouches_for(formula) or profile.has_call or not _CLOCKS.isdisjoint(profile.functions):
        return False
    # A program that lacks a function saves #NAME?. Like #SPILL!, it says nothing of the formula's value.
    return book.saved_value(formula) not in (CellError.NAME, CellError.SPILL)


def is_steady(book: Book, profile: Profile) -> bool:
    """Whether its saved value holds until a cell that it reads changes, as that of Excel's ordinary functions."""
    functions = {name for name in profile.functions if name[0].isalpha() or name[0] == "_"}
    return book.is_current and not profile.reads_outside and functions <= _steady_functions()


def disagreement(ours: Array, saved: Array, profile: Profile) -> Doubt | None:
    tolerance = 1e-12 if SEARCHING.isdisjoint(profile.functions) else 1e-7
    if shape(ours) != shape(saved):
        return Doubt("xlinv does not get the size of result that Excel saved from the saved inputs")
    for our_row, saved_row in zip(ours, saved, strict=True):
        for our, theirs in zip(our_row, saved_row, strict=True):
            if not _agree(our, theirs, relative=1e-9, absolute=tolerance):
                return Doubt(f"from the saved inputs xlinv gets {quoted(our)}, but Excel saved {quoted(theirs)}")
    return None


def is_same_result(ours: Array, saved: Array) -> bool:
    """Whether the two differ by no more than the last digit that a file keeps."""
    return all(
        alike(our_row, saved_row) or all(_agree(*pair, relative=1e-15) for pair in zip(our_row, saved_row, strict=True))
        for our_row, saved_row in zip(ours, saved, strict=True)
    )


def _agree(ours: Scalar, saved: Scalar, *, relative: float, absolute: float = 0.0) -> bool:
    if type(ours) is float and type(saved) is float:
        return isclose(ours, saved, rel_tol=relative, abs_tol=absolute)
    return same(ours, saved)


@cache
def _steady_functions() -> frozenset[str]:
    from openpyxl.utils import FORMULAE

    known = {name for name in FORMULAE if not name.startswith("CUBE")}
    return frozenset({*known, *SUPPORTED, *_NEWER.split()} - _UNSTEADY)
