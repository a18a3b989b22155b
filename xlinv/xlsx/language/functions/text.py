"""The functions of text."""

import re
from collections.abc import Callable
from itertools import cycle

from xlinv.tables.text.values import LONGEST_TEXT, CellError, quoted
from xlinv.xlsx.file.areas import LAST_COLUMN, LAST_ROW, column_letters
from xlinv.xlsx.file.grid import Scalar
from xlinv.xlsx.language.blocks import Block
from xlinv.xlsx.language.functions.declaration import Empty, Function
from xlinv.xlsx.language.functions.patterns import wildcards
from xlinv.xlsx.language.values import PLAIN_NUMBER, require, to_number, to_text, trust

_CONTROLS = re.compile("[\x00-\x1f]")
_BARE_SHEET_NAME = re.compile(r"(?![A-Za-z]{1,3}[0-9]+$|[RrCc](?:[0-9Cc]|$))[A-Za-z_][A-Za-z0-9_]*")


def _counted(text: str) -> str:
    is_plain = text.isascii() or max(text) <= "\uffff"
    trust(is_plain, "positions in text with emoji, which Excel's versions count differently")
    return text


def _count(number: float, least: int = 0) -> int:
    require(number >= least)
    return int(min(number, LONGEST_TEXT + 1))


def _cased(name: str, recase: Callable[[str], str]) -> Function:
    def calculate(text: str) -> str:
        trust(len(text.upper()) == len(text.lower()) == len(text) and "µ" not in text, f"{name} of {quoted(text)}")
        return recase(text)

    return Function("t", calculate)


def _proper(text: str) -> str:
    """Any letter that follows no other starts a word."""
    return re.sub(r"[^\W\d_]+", lambda word: word[0].capitalize(), text)


def _find(wanted: str, text: str, start: float = 1.0) -> int:
    require((place := _counted(text).find(wanted, _count(start, 1) - 1)) >= 0)
    return place + 1


def _search(wanted: str, text: str, start: float = 1.0) -> int:
    trust(len(text.lower()) == len(text), f"SEARCH in {quoted(text)}")
    require(_count(start, 1) <= len(text) + 1)
    trust(start <= len(text) or wanted.strip("*"), "SEARCH for nothing past the end of a text")
    found = wildcards(wanted, is_whole=False).search(_counted(text).lower(), int(start) - 1)
    require(found)
    return found.start() + 1 if found else 0


def _right(text: str, count: float = 1.0) -> str:
    return _counted(text)[max(len(text) - _count(count), 0) :]


def _repeat(text: str, times: float) -> str:
    require(len(text) * _count(times) <= LONGEST_TEXT)
    return text * _count(times)


def _replace(text: str, start: float, count: float, new: str) -> str:
    first = _count(start, 1) - 1
    return _counted(text)[:first] + new + text[first + _count(count) :]


def _substitute(text: str, old: str, new: str, instance: Scalar | Empty = Empty.DEFAULT) -> str:
    pieces = text.split(old) if old else [text]
    if isinstance(instance, Empty):
        trust(len(text) + (len(pieces) - 1) * (len(new) - len(old)) <= LONGEST_TEXT, "so long a text")
        return new.join(pieces)
    require(not isinstance(instance, bool))
    place = _count(to_number(instance), 1)
    return text if place >= len(pieces) else old.join(pieces[:place]) + new + old.join(pieces[place:])


def _address(row: int, column: int, kind: int = 1, is_a1: bool = True, sheet: str | None = None) -> str:
    trust(is_a1 and (sheet is None or re.fullmatch(r"[A-Za-z0-9_ ]+", sheet)), "such an ADDRESS")
    require(1 <= row <= LAST_ROW and 1 <= column <= LAST_COLUMN and 1 <= kind <= 4)
    qualifier = "" if sheet is None else f"{sheet}!" if _BARE_SHEET_NAME.fullmatch(sheet) else f"'{sheet}'!"
    return f"{qualifier}{'$' * (kind in (1, 3))}{column_letters(column)}{'$' * (kind in (1, 2))}{row}"


def _code(text: str) -> int:
    require(text)
    trust(text[0].isascii(), "CODE beyond ASCII, which differs between Windows and Mac")
    return ord(text[0])


def _unicode_character(code: int) -> str:
    require(1 <= code <= 0x10FFFF)
    trust(not 0xD800 <= code <= 0xDFFF and not 0xFDD0 <= code <= 0xFDEF and code & 0xFFFE != 0xFFFE, "such a UNICHAR")
    return chr(code)


def _unicode(text: str) -> int:
    require(text)
    return ord(text[0])


def _clean(text: str) -> str:
    trust(not re.search("[\x7f-\x9f]", text), "CLEAN of characters that differ between Windows and Mac")
    return _CONTROLS.sub("", text)


def _joined(texts: list[str], separators: list[str]) -> str:
    pieces = [piece for pair in zip(texts, cycle(separators)) for piece in pair][:-1]
    trust(sum(map(len, pieces)) <= LONGEST_TEXT, "so long a text")
    return "".join(pieces)


def _texts(*blocks: Block) -> list[str]:
    return [to_text(cell) for block in blocks for cell in block.cells]


def _join(separators: Block, skips_empty: bool, *blocks: Block) -> str:
    trust(not separators.blanks_cut, "TEXTJOIN with blanks past the end of the data")
    if skips_empty:
        return _joined(list(filter(None, _texts(*blocks))), _texts(separators))
    trust(not any(block.blanks_cut for block in blocks), "TEXTJOIN of blanks past the end of the data")
    return _joined(_texts(*blocks), _texts(separators))


def _value(value: Scalar) -> Scalar:
    return CellError.VALUE if isinstance(value, bool) else to_number(value)


def _number_value(text: str, decimal: str, group: str | None = None) -> float:
    require(decimal and group != "" and decimal[0] != (group or " ")[0])
    whole, point, fraction = "".join(text.split()).partition(decimal[0])
    plain = (whole.replace(group[0], "") if group else whole) + "." * bool(point) + fraction
    is_clear = decimal[0] in ".," and "." not in whole.replace((group or " ")[0], "")
    trust(is_clear and (not plain or PLAIN_NUMBER.fullmatch(plain)), f"NUMBERVALUE of {quoted(text)}")
    return to_number(plain or "0")


FUNCTIONS = {
    "CONCATENATE": Function("t", lambda *texts: _joined(list(texts), [""]), repeated="t"),
    "CONCAT": Function("T", lambda *blocks: _joined(_texts(*blocks), [""]), repeated="T", counts_blanks_as_zero=True),
    "TEXTJOIN": Function("TlT", _join, repeated="T", empty=Empty.TRUE, counts_blanks_as_zero=True),
    "LEN": Function("t", lambda text: len(_counted(text))),
    "LEFT": Function("t", lambda text, count=1.0: _counted(text)[: _count(count)], optional="n"),
    "RIGHT": Function("t", _right, optional="n"),
    "MID": Function("tnn", lambda text, start, count: _counted(text)[_count(start, 1) - 1 :][: _count(count)]),
    "FIND": Function("tt", _find, optional="n"),
    "SEARCH": Function("tt", _search, optional="n"),
    "UPPER": _cased("UPPER", str.upper),
    "LOWER": _cased("LOWER", str.lower),
    "PROPER": _cased("PROPER", _proper),
    "SUBSTITUTE": Function("ttt", _substitute, optional="v"),
    "REPLACE": Function("tnnt", _replace),
    "ADDRESS": Function("ii", _address, optional="ilt", empty=Empty.DEFAULT),
    "CLEAN": Function("t", _clean),
    "TRIM": Function("t", lambda text: " ".join(filter(None, text.split(" ")))),
    "EXACT": Function("tt", lambda first, second: first == second),
    "REPT": Function("tn", _repeat),
    "CODE": Function("t", _code),
    "UNICHAR": Function("i", _unicode_character),
    "UNICODE": Function("t", _unicode),
    "VALUE": Function("v", _value),
    "NUMBERVALUE": Function("tt", _number_value, optional="t"),
    "HYPERLINK": Function("v", lambda *link_and_label: link_and_label[-1], optional="v"),
}
