"""The functions of text."""

import re
from collections.abc import Callable

from xlinv.tables.text.values import LONGEST_TEXT, CellError, quoted
from xlinv.xlsx.file.areas import LAST_COLUMN, LAST_ROW
from xlinv.xlsx.file.grid import Scalar
from xlinv.xlsx.language.functions.blocks import Block
from xlinv.xlsx.language.functions.dates import FIRST_DAY, LAST_DAY
from xlinv.xlsx.language.functions.declaration import Function, trust
from xlinv.xlsx.language.functions.engine import Expression, call
from xlinv.xlsx.language.values import as_shown, may_be_number, require, to_number, to_text

_LITERAL = r'(?:[-+$€£() ]|"[^";]*")'
_DIGITS = rf"{_LITERAL}*(?:#,##0|0+)(?:\.(?:0+#*|#+))?%?{_LITERAL}*"
_NUMBER_FORMAT = re.compile(rf"{_DIGITS}(?:;{_DIGITS}(?:;(?:{_DIGITS}|{_LITERAL}+))?)?")
_DATE_FORMAT = re.compile(r"(?:(?:d{1,4}|m{1,4}|yy|yyyy)(?:[-/ ]|, |$))+")


def _counted(text: str) -> str:
    trust(max(text, default="") <= "\uffff", "positions in text with emoji, which Excel's versions count differently")
    return text


def _count(number: float, least: int = 0) -> float:
    require(number >= least)
    return float(int(min(number, LONGEST_TEXT + 1)))


def _cased(name: str, recase: Callable[[str], str]) -> Function:
    def write(text: str) -> Expression | str:
        trust(len(text.upper()) == len(text.lower()) == len(text), f"{name} of {quoted(text)}")
        return call(name, text) if text.isascii() else recase(text)  # The engine knows the case of A to Z only.

    return Function("t", write)


def _find(name: str) -> Function:
    def write(wanted: str, text: str, start: float = 1.0) -> Expression:
        trust(wanted and "~" not in wanted, f"{name} for {quoted(wanted)}")
        require(_count(start, 1) <= len(text))
        if name == "SEARCH":
            trust(len(text.lower()) == len(text), f"SEARCH in {quoted(text)}")
            wanted, text = wanted.lower(), text.lower()
        return call(name, wanted, _counted(text), _count(start, 1))

    return Function("tt", write, optional="n")


def _end(name: str) -> Function:
    return Function("t", lambda text, count=1.0: call(name, _counted(text), _count(count)), optional="n")


def _concatenate(*texts: str) -> Expression:
    trust(sum(map(len, texts)) <= LONGEST_TEXT, "so long a text")
    return Expression("&".join(["{}"] * len(texts)), texts)


def _repeat(text: str, times: float) -> Expression:
    require(len(text) * _count(times) <= LONGEST_TEXT)
    return call("REPT", text, _count(times))


def _replace(text: str, start: float, count: float, new: str) -> Expression:
    trust(len(text + new) <= LONGEST_TEXT, "so long a text")
    # From past the end of the text, the engine would add nothing.
    return call("REPLACE", _counted(text), min(_count(start, 1), len(text) + 1.0), _count(count), new)


def _address(row: float, column: float, kind: float = 1.0) -> Expression:
    trust(1 <= row <= LAST_ROW and 1 <= column <= LAST_COLUMN and kind in (1, 2, 3, 4), "such an ADDRESS")
    return call("ADDRESS", float(int(row)), float(int(column)), kind)


def _character(code: float) -> Expression:
    trust(1 <= code < 127, "CHAR beyond ASCII, which differs between Windows and Mac")
    return call("CHAR", _count(code))


def _join(separator: str, skips_empty: bool, *parts: Block | str) -> Expression:
    texts = [to_text(cell) for part in parts for cell in (part.cells if isinstance(part, Block) else [part])]
    is_cut = any(isinstance(part, Block) and part.blanks_cut for part in parts)
    trust(skips_empty or not is_cut, "TEXTJOIN of blanks past the end of the data")
    trust(sum(len(text + separator) for text in texts if text or not skips_empty) < LONGEST_TEXT, "so long a text")
    return call("TEXTJOIN", separator, skips_empty, Block.of([[text] for text in texts]))


def _formatted(value: Scalar, pattern: str) -> Expression | str:
    is_date = _DATE_FORMAT.fullmatch(pattern.lower())
    trust(is_date or _NUMBER_FORMAT.fullmatch(pattern), f"TEXT with the format {quoted(pattern)}")
    if isinstance(value, bool) or (isinstance(value, str) and not may_be_number(value)):
        return to_text(value)
    number = to_number(value)
    trust(FIRST_DAY <= number < LAST_DAY if is_date else abs(number) < 1e15, f"TEXT of {number:g} as {quoted(pattern)}")
    return call("TEXT", as_shown(number), pattern.lower() if is_date else pattern)


def _value(value: Scalar) -> Scalar:
    return CellError.VALUE if isinstance(value, bool) else to_number(value)


FUNCTIONS = {
    "&": Function("tt", _concatenate),
    "CONCATENATE": Function("t", _concatenate, repeated="t"),
    "CONCAT": Function("T", lambda *parts: _join("", True, *parts), repeated="T", counts_blanks_as_zero=True),
    "TEXTJOIN": Function("tlT", _join, repeated="T", counts_blanks_as_zero=True),
    "LEN": Function("t", lambda text: call("LEN", _counted(text))),
    "MID": Function("tnn", lambda text, start, count: call("MID", _counted(text), _count(start, 1), _count(count))),
    **{name: _end(name) for name in ("LEFT", "RIGHT")},
    **{name: _find(name) for name in ("FIND", "SEARCH")},
    "UPPER": _cased("UPPER", str.upper),
    "LOWER": _cased("LOWER", str.lower),
    "PROPER": _cased("PROPER", str.title),
    "SUBSTITUTE": Function(
        "ttt", lambda text, old, new, *nth: call("SUBSTITUTE", text, old, new, *(_count(n, 1) for n in nth)), "n"
    ),
    "REPLACE": Function("tnnt", _replace),
    "ADDRESS": Function("nn", _address, optional="n"),
    "CLEAN": Function("t"),
    "TRIM": Function("t"),
    "EXACT": Function("tt"),
    "REPT": Function("tn", _repeat),
    "CHAR": Function("n", _character),
    "TEXT": Function("vt", _formatted),
    "VALUE": Function("v", _value),
}
