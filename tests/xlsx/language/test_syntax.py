"""Whatever a formula's text is, it is calculated or reported. XLINV_FUZZ sets the number of tries, for a longer run."""

import io
import os
from functools import cache
from math import isfinite

import pytest
import xlsxwriter
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from xlinv.tables.text.values import CellError
from xlinv.xlsx.file.areas import Area
from xlinv.xlsx.file.book import Book
from xlinv.xlsx.file.formula_text import moved
from xlinv.xlsx.file.package import Package
from xlinv.xlsx.file.sheet import FormulaCell, Kind
from xlinv.xlsx.language.functions.catalogue import FUNCTIONS
from xlinv.xlsx.language.outcomes import FORMS, SUPPORTED, evaluate
from xlinv.xlsx.language.references import References
from xlinv.xlsx.language.state import State
from xlinv.xlsx.language.values import Doubt

_TRIES = os.environ.get("XLINV_FUZZ")
fuzzing = settings(
    max_examples=int(_TRIES or 200),
    derandomize=not _TRIES,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)

_OPERANDS = (
    *("0", "1", "2", "3", "-1", "0.5", "-2.5", "40", "46027", "1E+300", "-1E+300", "1E-300", "TRUE", "#N/A", ""),
    *('""', '"a"', '"7"', '">1"', '"a*"', '"0.0%"', '"d/m"', '"A1"', '"ß"', "{1,2;3,5}", '{"a",1}', "{-9;4;8}"),
    *("$A$1", "$A$1:$A$3", "$B$1:$B$3", "$A$1:$C$3", "$C$1:$C$40", "$D$9", "S!$B$2", "rate"),
)
_PIECES = (*_OPERANDS, *"()[]{}!'\"#@%:,;$^&<>=+-*/ .\n", "SUM(", "IF(", "_xlfn.", "T[", "A1", "XFD1048576", "1E999")


@cache
def _book():
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet("S")
        for row, cells in enumerate([(1, 2.5, "a"), (4, -3, True), (9, 7, None)]):
            sheet.write_row(row, 0, cells)
        book.define_name("rate", "=0.1")
    return Book(Package(file.getvalue()))


def check(text, kind=Kind.DYNAMIC):
    book = _book()
    formula = FormulaCell(Area.cell(0, 50, 8), moved(text, -49, -7), kind, has_value=False)
    references = References(book, book.names)
    references.reads(formula)
    (outcome,) = evaluate([formula], State(book), references)
    if not isinstance(outcome.result, Doubt):
        assert len({len(row) for row in outcome.result} - {0}) == 1
        for cell in (cell for row in outcome.result for cell in row):
            assert type(cell) in (str, bool, CellError) or (type(cell) is float and isfinite(cell))


def _calls(operands):
    def call(name):
        if name in FORMS:
            least, most = FORMS[name].least, min(FORMS[name].most, 6)
        else:
            function = FUNCTIONS[name]
            least, most = len(function.required), len(function.required + function.optional + function.repeated)
        return st.lists(operands, min_size=least, max_size=most).map(lambda each: f"{name}({','.join(each)})")

    signs = st.sampled_from(["+", "-", "*", "/", "^", "&", "=", "<", ":"])
    return st.sampled_from(sorted(SUPPORTED)).flatmap(call) | st.tuples(operands, signs, operands).map("".join)


@pytest.mark.slow
@fuzzing
@given(st.text(max_size=30) | st.lists(st.sampled_from(_PIECES), max_size=14).map("".join), st.sampled_from(Kind))
def test_any_text(text, kind):
    check(text, kind)


@fuzzing
@given(_calls(st.sampled_from(_OPERANDS) | _calls(st.sampled_from(_OPERANDS))))
def test_any_function_of_anything(text):
    check(text)


def test_a_formula_nested_without_end_is_reported():
    for text in ("(" * 4000 + "1" + ")" * 4000, "-" * 8000 + "1", "ABS(" * 400 + "1" + ")" * 400):
        check(text)
