"""Wildcards and regular expressions, as Python's patterns."""

import re
from functools import lru_cache

from xlinv.tables.text.values import quoted
from xlinv.xlsx.language.values import Doubt, trust

_PIECE = re.compile(r"~[*?~]|.", re.DOTALL)
_ATOM = r"(?:\\[dDwWsS]|\\[^\w\s]|\[\^?(?:\\[dws]|\\\W|[^\\\[\]&~|])+\]|[^\\\[\](){}*+?|^$])"
_PORTABLE = re.compile(rf"(?:\(\?i\))?(?:{_ATOM}(?:[*+?]|\{{[0-9]+(?:,[0-9]*)?\}})?\??|[|^$()]|\(\?:|\)\?|\\b)*")
"""What means the same in Excel's PCRE2 as in Python. No group is repeated, so none can take for ever."""
_MOST_REPEATS = 4


def has_wildcards(text: str) -> bool:
    return "*" in text or "?" in text or "~" in text


@lru_cache(maxsize=1024)
def wildcards(text: str, *, is_whole: bool = True) -> re.Pattern[str]:
    """For text in lower case."""
    parts = [""]
    for piece in _PIECE.findall(text.lower()):
        trust(piece != "~", f"the ~ in {quoted(text)}")
        if piece == "*":
            parts.append("")
        else:
            parts[-1] += "." if piece == "?" else re.escape(piece[-1])
    parts[-1] += r"\Z" * is_whole
    # The first place that fits is as good as any later one, so none is tried again.
    return re.compile(parts[0] + "".join(f"(?>.*?{part})" for part in parts[1:]), re.DOTALL)


@lru_cache(maxsize=1024)
def regular(text: str) -> re.Pattern[str]:
    is_plain = _PORTABLE.fullmatch(text) and len(re.findall(r"[*+{]", text)) <= _MOST_REPEATS and "--" not in text
    trust(is_plain, f"the regular expression {quoted(text)}")
    try:
        return re.compile(text)
    except (re.error, OverflowError) as error:
        raise Doubt(f"xlinv does not calculate the regular expression {quoted(text)}") from error
