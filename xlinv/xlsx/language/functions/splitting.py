"""Cutting text at its delimiters."""

import math
import re

from xlinv.tables.text.values import CellError
from xlinv.xlsx.file.grid import Array, Scalar
from xlinv.xlsx.language.blocks import Block
from xlinv.xlsx.language.functions.declaration import Empty, Function
from xlinv.xlsx.language.values import check_size, require, to_text, trust


def _pattern(delimiters: Block, ignores_case: float) -> re.Pattern[str]:
    require(ignores_case in (0, 1))
    texts = list(dict.fromkeys(map(to_text, delimiters.cells)))
    is_clear = len(texts) < 100 and not any(
        one.lower() in other.lower() for one in texts for other in texts if one is not other
    )
    trust(is_clear, "delimiters of which one is part of another")
    return re.compile("|".join(map(re.escape, texts)), re.IGNORECASE if ignores_case else re.NOFLAG)


def _side(*, is_before: bool) -> Function:
    def calculate(
        text: str,
        delimiters: Block,
        instance: float | None = None,
        ignores_case: float = 0.0,
        ends_match: float = 0.0,
        if_not_found: Scalar = CellError.NA,
    ) -> Scalar:
        pattern = _pattern(delimiters, ignores_case)
        count = 1 if instance is None else math.floor(instance)
        require(count and ends_match in (0, 1))
        if instance is not None:
            trust(text or not ends_match, "that of an empty text")
            require(abs(count) <= len(text) and min(len(to_text(cell)) for cell in delimiters.cells) <= len(text))
        spans = [match.span() for match in pattern.finditer(text)]
        overlapping = re.findall(f"(?={pattern.pattern})", text, pattern.flags)
        trust(count == 1 or len(overlapping) == len(spans), "delimiters that overlap")
        trust(pattern.pattern or abs(count) == 1, "several of an empty delimiter")
        spans = [*spans, (len(text), len(text))] if count > 0 else [*reversed(spans), (0, 0)]
        if abs(count) > len(spans) - (not ends_match):
            return "" if if_not_found is None else if_not_found
        start, end = spans[abs(count) - 1]
        return text[:start] if is_before else text[end:]

    return Function(
        "tT", calculate, optional="nnnc", empty=Empty.DEFAULT, takes_arrays=True, counts_blanks_as_zero=True
    )


def _split(
    text: str,
    across: Block | None = None,
    down: Block | None = None,
    skips_empty: bool = False,
    ignores_case: float = 0.0,
    padding: Scalar = CellError.NA,
) -> Array:
    def pieces(whole: str, delimiters: Block | None) -> list[str]:
        require(not delimiters or all(map(to_text, delimiters.cells)))
        found = _pattern(delimiters, ignores_case).split(whole) if delimiters else [whole]
        return list(filter(None, found)) if skips_empty else found

    require(text and (across or down))
    rows = [pieces(line, across) for line in pieces(text, down)]
    trust(rows and all(rows), "TEXTSPLIT that leaves a row with nothing")
    check_size(len(rows), width := max(map(len, rows)))
    return [[*row, *[padding] * (width - len(row))] for row in rows]


FUNCTIONS = {
    "TEXTBEFORE": _side(is_before=True),
    "TEXTAFTER": _side(is_before=False),
    "TEXTSPLIT": Function("t", _split, "TTlnc", empty=Empty.DEFAULT, takes_arrays=True, counts_blanks_as_zero=True),
}
