"""TEXT and FIXED: number formats, with the separators and names of US English."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from itertools import takewhile

from xlinv.tables.text.values import quoted
from xlinv.xlsx.file.grid import Scalar
from xlinv.xlsx.language import serials
from xlinv.xlsx.language.functions.arithmetic import rounded
from xlinv.xlsx.language.functions.dates import seconds_of
from xlinv.xlsx.language.functions.declaration import Empty, Function
from xlinv.xlsx.language.values import Doubt, in_decimal, number_or_date_in, require, to_text, trust

_TOKEN = re.compile(
    r"""(?P<code>general|am/pm|a/p|y+|m+|d+|h+|s+|\[(?:h+|m+|s+)\]|(?-i:E[+-])|[0#?.,%@;/])
      | "(?P<quoted>[^"]*)" | \\(?P<escaped>.) | _(?P<space>.)
      | \[(?:black|blue|cyan|green|magenta|red|white|yellow|\$-409|\$(?P<currency>[^\]-]+)(?:-[0-9a-f]{3})?)\]
      | (?P<plain>[-+$€£¥():!^&'~{}<>=×°\ ]|(?-i:[acfijklopqrtuvwxzACFIJKLOPQRTUVWXZ]))""",
    re.IGNORECASE | re.VERBOSE | re.DOTALL,
)
_DIGITS = ("0", "#", "?")
_UNUSED_DIGITS = {"0": "0", "#": "", "?": " "}
_MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_SECONDS_IN = {"h": 3600, "m": 60, "s": 1}


class Literal(str):
    """Text that is shown as it is, though it may look like a code."""

    __hash__ = str.__hash__

    def __eq__(self, other: object) -> bool:
        return False

    def __ne__(self, other: object) -> bool:
        return True


Section = Sequence[str]


@lru_cache(maxsize=256)
def _sections(pattern: str) -> list[list[str]]:
    sections: list[list[str]] = [[]]
    place = 0
    while place < len(pattern):
        if not (token := _TOKEN.match(pattern, place)):
            raise ValueError
        place = token.end()
        if token["code"] == ";":
            sections.append([])
        elif code := token["code"]:
            sections[-1].append(code if code.lower() == "a/p" else code.lower())
        elif token.lastgroup:
            sections[-1].append(Literal(" " if token["space"] else token[token.lastgroup]))
    return sections


def _text(value: Scalar, pattern: str) -> str:
    try:
        sections = _sections(pattern)
        if len(sections) > 4 or any("@" in section for section in sections[:-1]) or len(pattern) > 255:
            raise ValueError
        number = (
            number_or_date_in(value) if isinstance(value, str) else None if isinstance(value, bool) else value or 0.0
        )
        of_text = sections[-1] if len(sections) == 4 or "@" in sections[-1] else None
        if not isinstance(number, float):
            return _filled(["@"] if of_text is None else of_text, "@", to_text(value))
        if of_text is not None:
            _filled(of_text, "@", "")
        return _of_number(number, (sections if of_text is None else sections[:-1]) or [["general"]])
    except ValueError:
        raise Doubt(f"xlinv does not calculate TEXT of {quoted(value)} with the format {quoted(pattern)}") from None


def _filled(section: Section, code: str, text: str) -> str:
    if not all(token == code or isinstance(token, Literal) for token in section):
        raise ValueError
    return "".join(text if token == code else token for token in section)


def _of_number(number: float, sections: Sequence[Section]) -> str:
    place = 1 if number < 0 and len(sections) > 1 else 2 if number == 0 and len(sections) > 2 else 0
    section, is_signed = sections[place], number < 0 and place == 0
    if any(not isinstance(token, Literal) and token[0] in "ymdhs[aA" for token in section):
        is_elapsed = any(token[:1] == "[" for token in section)
        if (number < 0 and (place or serials.IS_1904.get())) or (is_elapsed and not 0 <= number <= serials.last()):
            raise ValueError
        require(0 <= number < serials.last() + 1)
        return _moment(number, section)
    if "general" in section:
        return "-" * is_signed + _filled(section, "general", _general(abs(number)))
    if not any(token in _DIGITS for token in section):
        return "-" * is_signed + _filled(section, "%", "%")
    text, is_zero = _digits(in_decimal(abs(number)), list(section))
    return "-" * (is_signed and not is_zero) + text


def _general(number: float) -> str:
    """As much as fits in eleven characters."""
    digits = in_decimal(number)
    plain = f"{rounded(digits, max(9 - max(digits.adjusted(), 0), 0)).normalize():f}"
    if len(plain) <= 11 and (digits.adjusted() >= -4 or Decimal(plain) == digits):
        return plain
    if abs(digits.adjusted()) > 98:
        raise ValueError
    digits = rounded(digits, 5 - digits.adjusted())
    return f"{digits.scaleb(-digits.adjusted()).normalize():f}E{digits.adjusted():+03}"


def _digits(number: Decimal, section: list[str]) -> tuple[str, bool]:
    """The text, and whether it shows a zero."""
    marks = [at for at, token in enumerate(section) if token in ("e+", "e-")]
    if "/" in section or section.count(".") > 1 or len(marks) > 1 or (marks and ("%" in section or "," in section)):
        raise ValueError
    mark = marks[0] if marks else len(section)
    mantissa, is_grouped, thousands = _without_commas(section[:mark])
    number = number.scaleb(2 * section.count("%") - 3 * thousands)
    point = mantissa.index(".") if "." in mantissa else len(mantissa)
    whole, fraction = mantissa[:point], mantissa[point + 1 :]
    decimals, exponent = sum(token in _DIGITS for token in fraction), ""
    if marks:
        if [token for token in whole if token in _DIGITS] != ["0"]:
            raise ValueError
        power = rounded(number, decimals - number.adjusted()).adjusted() if number else 0
        sign = "-" if power < 0 else "+" * (section[mark] == "e+")
        if section[mark + 1 :][:1] != ["0"] or "." in section[mark:]:
            raise ValueError
        number, exponent = number.scaleb(-power), f"E{sign}{_whole(str(abs(power)), section[mark + 1 :], False)}"
    number = rounded(number, decimals)
    left, _, right = f"{number:.{decimals}f}".partition(".")
    shown = iter(right.rstrip("0"))
    tail = "".join(next(shown, _UNUSED_DIGITS[token]) if token in _DIGITS else token for token in fraction)
    return _whole(left.lstrip("0"), whole, is_grouped) + "." * ("." in mantissa) + tail + exponent, not number


def _without_commas(section: list[str]) -> tuple[list[str], bool, int]:
    """A comma between digits groups them, and one after them counts in thousands."""
    kept: list[str] = []
    is_grouped, thousands = False, 0
    for at, token in enumerate(section):
        if token != ",":
            kept.append(token)
        elif not kept or kept[-1] not in _DIGITS:
            raise ValueError
        elif not any(later in _DIGITS for later in section[at:]):
            thousands += 1
        elif "." in kept or len(list(takewhile(_DIGITS.__contains__, section[at + 1 :]))) != 3:
            raise ValueError  # Such as 0,00, from a region with a decimal comma.
        else:
            is_grouped = True
    return kept, is_grouped, thousands


def _whole(digits: str, section: list[str], is_grouped: bool) -> str:
    """From the right. The first place takes all the digits that are left."""
    places = [at for at, token in enumerate(section) if token in _DIGITS]
    if is_grouped and "?" in section:
        raise ValueError
    pieces, count = list(section), 0
    for at in reversed(places):
        taken, digits = (digits, "") if at == places[0] else (digits[-1:], digits[:-1])
        pieces[at] = ""
        for digit in reversed(taken or _UNUSED_DIGITS[section[at]]):
            pieces[at] = digit + "," * (is_grouped and count > 0 and count % 3 == 0) + pieces[at]
            count += 1
    return "".join(pieces) + digits


def _moment(serial: float, section: Section) -> str:
    codes = [token for token in section if not isinstance(token, Literal) and token not in (".", ",", "/")]
    if any(code[0] not in "ymdhs[aA" for code in codes):
        raise ValueError
    seconds = seconds_of(serial)
    day = min(seconds // serials.SECONDS_IN_A_DAY, serials.last())
    year, month, day_of_month = serials.split(day)
    hour, is_twelve_hour = seconds // 3600 % 24, any(code[0] in "aA" for code in codes)
    letters = ["", *(code.lstrip("[")[0] for code in codes), ""]
    if any(code[0] == "[" and letters.count(code[1]) > 1 for code in codes):
        raise ValueError
    shown = []
    for at, code in enumerate(codes, 1):
        size = len(code)
        if code[0] == "[":
            text = f"{seconds // _SECONDS_IN[code[1]]:0{size - 2}}"
        elif code[0] in "aA":
            text = (code if size == 3 else "AM/PM").split("/")[hour >= 12]
        elif code[0] == "y":
            text = str(year)[-2 if size <= 2 else 0 :]
        elif size > 2 and code[0] == "m":
            text = _MONTHS[month - 1][: {3: 3, 5: 1}.get(size)]
        elif size > 2 and code[0] == "d":
            text = _WEEKDAYS[serials.weekday(day)][: {3: 3}.get(size)]
        else:
            is_minute = letters[at - 1] == "h" or letters[at + 1] == "s"
            if (
                code[0] == "m"
                and not is_minute
                and ("h" in letters[:at] or "s" in letters[:at])
                and "m" not in letters[:at]
            ):
                raise ValueError
            hours, either = (hour - 1) % 12 + 1 if is_twelve_hour else hour, seconds // 60 % 60 if is_minute else month
            text = f"{ {'d': day_of_month, 'h': hours, 'm': either, 's': seconds % 60}[code[0]]:0{min(size, 2)}}"
        shown.append(text)
    texts = iter(shown)
    return "".join(
        token if isinstance(token, Literal) or token in (".", ",", "/") else next(texts) for token in section
    )


def _fixed(number: float, decimals: float = 2.0, has_no_commas: bool = False) -> str:
    require(decimals < 128)
    trust(abs(number) < 1e100, "FIXED of so large a number")
    shown = rounded(in_decimal(number), math.trunc(decimals))
    return f"{shown or abs(shown):{'' if has_no_commas else ','}.{max(int(decimals), 0)}f}"


def _text_of(value: Scalar, pattern: Scalar) -> str:
    require(not isinstance(pattern, bool))
    return _text(value, to_text(pattern))


FUNCTIONS = {
    "TEXT": Function("vv", _text_of),
    "FIXED": Function("n", _fixed, optional="nl", empty=Empty.DEFAULT),
}
