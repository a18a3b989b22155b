"""The pieces of a formula's text, as far as it takes to copy a shared formula to another cell."""

import re

from xlinv.xlsx.file.areas import LAST_COLUMN, LAST_ROW, column_letters, column_number

TEXT = r'"(?:[^"]|"")*"'
QUOTED = r"'(?:[^']|'')*'"
BRACKETS = r"\[(?:[^\[\]']|'.|\[(?:[^\[\]']|'.)*\])*\]"
WORD = r"""[^\s!"#%&'()*+,\-/:;<=>@\[\]^{}$]+"""
COLUMN = r"\$?(?:[A-Z]{1,2}|[A-W][A-Z]{2}|X[A-E][A-Z]|XF[A-D])"
ROW = r"\$?[1-9][0-9]{0,6}"
_END = r"(?![\w.(!\[?\\])"
RANGE = rf"(?:{COLUMN}{ROW}(?::{COLUMN}{ROW})?{_END}|{COLUMN}:{COLUMN}{_END}|{ROW}:{ROW}{_END})"

_MOVABLE = re.compile(rf"{TEXT}|{QUOTED}|{BRACKETS}|(?<![\w.$\\])({RANGE})", re.IGNORECASE)
EDGE = re.compile(r"(\$?)(?:([A-Za-z]+)|([0-9]+))")


def moved(text: str, rows: int, columns: int) -> str:
    """The formula as it reads when copied so many rows down and columns across."""

    def move_edge(match: re.Match[str]) -> str:
        if match[1]:
            return match[0]
        if match[2]:
            return column_letters((column_number(match[2]) + columns - 1) % LAST_COLUMN + 1)
        return str((int(match[3]) + rows - 1) % LAST_ROW + 1)

    return _MOVABLE.sub(lambda match: EDGE.sub(move_edge, match[1]) if match[1] else match[0], text)
