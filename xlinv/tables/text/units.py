"""The words of a label, and the units among them: "(days)", "weekly", "% p.a.", "€/kg"."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from xlinv.model.inputs import Input, Kind
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.tables.vocabulary import entries, pattern

PACKS = frozenset({"case", "pack", "box", "carton", "tray"})


class Unit(NamedTuple):
    days: float = 0.0
    """The length of the unit of time, or 0 if there is none."""
    per: bool = False
    """Whether time divides, as in "per week" and "weekly"."""
    percent: bool = False
    scale: float = 1.0
    currency: str = ""
    measure: str = ""
    """What is counted or priced: "unit", "kg", "case"."""
    code: str = ""
    """Which of the currencies that share a sign, where that is said: "CAD"."""
    with_tax: bool | None = None
    """Whether an amount includes the sales tax, where that is said."""

    def over(self, other: "Unit") -> "Unit":
        """This unit, with `other` supplying whatever it leaves unsaid."""
        timed = self if self.days else other
        return Unit(
            timed.days,
            timed.per,
            self.percent or other.percent,
            self.scale if self.scale != 1 else other.scale,
            self.currency or other.currency,
            self.measure or other.measure,
            self.code if self.currency else other.code,
            other.with_tax if self.with_tax is None else self.with_tax,
        )


NO_UNIT = Unit()

_T = TypeVar("_T")


def _spellings(meanings: dict[_T, str]) -> dict[str, _T]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


_HOUR, _DAY, _WEEK, _MONTH, _QUARTER, _YEAR = 1 / 24, 1.0, 7.0, DAYS_PER_YEAR / 12, DAYS_PER_YEAR / 4, DAYS_PER_YEAR
_TIMES = _spellings(
    {
        _HOUR: "hour hours hr hrs",
        _DAY: " ".join(entries("words", "day")),
        _WEEK: " ".join(entries("words", "week")),
        2 * _WEEK: "fortnight fortnights",
        _MONTH: " ".join(entries("words", "month")),
        _QUARTER: "quarter quarters qtr",
        _YEAR: " ".join(entries("words", "year")),
    }
)
_FREQUENCIES = _spellings(
    {
        _HOUR: "hourly",
        _DAY: "daily",
        _WEEK: "weekly pw",
        2 * _WEEK: "fortnightly",
        _MONTH: "monthly pcm",
        _QUARTER: "quarterly",
        _YEAR: "yearly annual annually pa",
    }
)
# In a label "(D)" is more likely a symbol than a day, so these count only after a number or "per".
INITIALS = {"h": "hours", "d": "days", "w": "weeks", "y": "years"}
_PER = frozenset(entries("words", "per"))
_PERCENT = frozenset({"%", "percent", "percentage", "pct"})
_SCALES = _spellings({1e3: "thousand thousands 000", 1e6: "million millions"})
_CURRENCIES = _spellings(
    {
        "$": "$ usd cad aud nzd sgd hkd mxn brl dollar dollars",
        "€": "€ eur euro euros",
        "£": "£ gbp",
        "¥": "¥ jpy cny rmb yen 円 元",
        "₹": "₹ inr rs",
        "₩": "₩ krw",
        "₽": "₽ rub",
        "₺": "₺ try tl",
        "₪": "₪ ils",
        "₦": "₦ ngn",
        "₱": "₱ php",
        "฿": "฿ thb",
        "₫": "₫ vnd",
        "₴": "₴ uah",
        "CHF": "chf",
        "kr": "kr sek nok dkk",
        "zł": "zł pln",
        "Kč": "kč czk",
        "Ft": "huf",
        "ZAR": "zar",
        "AED": "aed",
        "IRR": "irr rial rials",
        "Rp": "rp idr rupiah",
        "CLP": "clp",
    }
)
WHOLE_CURRENCIES = frozenset({"¥", "₩", "₫", "Ft", "IRR", "Rp", "CLP"})
"""Prices in these never have three decimals, so "20.000" and "1,200" are whole numbers."""
_CODES = frozenset({"usd", "cad", "aud", "nzd", "sgd", "hkd", "mxn", "brl", "jpy", "cny", "sek", "nok", "dkk"})
_MEASURES = _spellings(
    {
        "unit": "unit units each eaches ea piece pieces pc pcs",
        "kg": "kg kgs kilo kilos",
        "g": "g gram grams",
        "lb": "lb lbs",
        "oz": "oz",
        "tonne": "tonne tonnes",
        "litre": "litre litres liter liters l",
        "ml": "ml",
        "dozen": "dozen doz",
        "case": "case cases",
        "pack": "pack packs",
        "box": "box boxes",
        "carton": "carton cartons",
        "tray": "tray trays",
        "pallet": "pallet pallets",
    }
)
_WITH_TAX = {"withtax": True, "withouttax": False}
_TAKINGS = ("revenue", "gross_sales")
_EMPTY_WORDS = frozenset({"in", "of", "the", "currency", "money", "fraction", "share", "calendar"})

TIME_WORDS = frozenset({*_TIMES, *_FREQUENCIES})
UNIT_WORDS = frozenset({*TIME_WORDS, *_PER, *_PERCENT, *_SCALES, *_CURRENCIES, *_MEASURES, *_WITH_TAX, *_EMPTY_WORDS})

_WORD = re.compile(r"[^\W\d_]+|\d+|[%/$£¥¢฿\u20a0-\u20bf]")
_TAX = pattern("tax").pattern


def _tax_phrase(before: str, after: str, alone: str) -> re.Pattern[str]:
    phrase = rf"(?:{before})[\W_]*{_TAX}|{_TAX}[\W_]*(?:{after})|{alone}"
    return re.compile(rf"(?<![^\W\d_])(?:{phrase})(?![^\W\d_])")


_REWRITES = (
    (_tax_phrase(pattern("including").pattern, "incl?|included|inclusive|incluido", "ttc"),
     " withtax "),
    (_tax_phrase(pattern("excluding").pattern, "excl?|excluded|exclusive",
                 "hors taxes?|ht"), " withouttax "),
    (re.compile(r"\bp\. ?a\b"), "pa"),
    (re.compile(r"\bp(?:\. ?|/)w\b"), "weekly"),
    (re.compile(r"\bp(?:\. ?|/)m\b"), "monthly"),
    (re.compile(r"\bper cent\b"), "%"),
    (re.compile(r"\b(?:us|ca|au|nz|hk|[acsr])\$"), "$"),
    (re.compile(r"['’]s\b|(?<=000)s\b|\(s\)"), ""),
    (re.compile(r"\b1 ?(?=/)"), ""),  # "1/year"
)  # fmt: skip


def words(text: str) -> list[str]:
    """Text as lower-case words, numbers and signs, whatever its spacing and punctuation."""
    text = unicodedata.normalize("NFKC", text).casefold()
    for form, replacement in _REWRITES:
        text = form.sub(replacement, text)
    found: list[str] = _WORD.findall(text)
    for at in range(1, len(found)):
        if found[at - 1] in ("per", "/"):
            found[at] = INITIALS.get(found[at], found[at])
    return found


def split_unit(label_words: Sequence[str]) -> tuple[Unit, list[str]]:
    """The unit that some of the words spell, and the other words."""
    unit, others = NO_UNIT, list[str]()
    for at, word in enumerate(label_words):
        if word in TIME_WORDS:
            count = 1
            if word in _TIMES and at and others[-1:] == [label_words[at - 1]] and _is_count(others[-1]):
                count = int(others.pop())  # "per 4 weeks"
            days = count * (_TIMES.get(word) or _FREQUENCIES[word])
            per = word in _FREQUENCIES or not _PER.isdisjoint(label_words[max(at - 1 - (count > 1), 0) : at])
            if unit.days not in (0, days):
                others.append(word)
            unit = unit._replace(days=days, per=per or unit.per)
        elif word in _PERCENT:
            unit = unit._replace(percent=True)
        elif word in _SCALES and at and label_words[at - 1] in _PER:
            others.append(word)  # "Cost per thousand" is not a cost in thousands
        elif word in _SCALES:
            unit = unit._replace(scale=_SCALES[word])
        elif word in _CURRENCIES:
            unit = unit._replace(currency=_CURRENCIES[word], code=word.upper() if word in _CODES else unit.code)
        elif word in _WITH_TAX:
            unit = unit._replace(with_tax=_WITH_TAX[word])
        elif word in _MEASURES:
            if unit.measure in ("", "unit"):  # in "Unit price per kg" the kilogram is what counts
                unit = unit._replace(measure=_MEASURES[word])
        elif word not in UNIT_WORDS or (word == "a" and at == len(label_words) - 1):  # "Price A", "N/A"
            others.append(word)
    return unit, others


def _is_count(word: str) -> bool:
    return word.isdecimal() and len(word) <= 3 and int(word) > 0


def parse_unit(text: str) -> Unit | None:
    """The unit that follows a number or stands in a cell of its own, or `None` if the text is anything more."""
    spelled = [INITIALS.get(word, word) for word in words(text)]
    if spelled[:1] == ["k"] and len(spelled) > 1 and spelled[1] in _CURRENCIES:
        spelled[0] = "thousand"
    if spelled[-1:] in (["order"], ["delivery"]) and spelled[-2:-1] in (["per"], ["/"]):
        spelled = spelled[:-2]
    unit, others = split_unit(spelled)
    return None if others else unit


def describe(unit: Unit) -> str:
    """A unit in words, as in "in %, per day". Empty if there is none."""
    names = {days: word for word, days in reversed(_TIMES.items())}
    name = names.get(unit.days)
    time = f"per {name or f'{unit.days:g} days'}" if unit.per else f"in {f'{name}s' if name else f'{unit.days:g} days'}"
    parts = (
        unit.percent and "in %",
        unit.scale != 1 and f"times {unit.scale:,.0f}",
        unit.currency and f"in {unit.code or unit.currency}",
        unit.measure and f"by the {unit.measure}",
        unit.days and time,
        unit.with_tax is not None and ("with tax" if unit.with_tax else "without tax"),
    )
    return ", ".join(part for part in parts if isinstance(part, str) and part)


def misfit(unit: Unit, declared: Input) -> str:
    """Why an input can't be in this unit, or nothing if it can."""
    kind = declared.kind
    per_order = declared.name.startswith("ordering_cost")
    timed = (
        not unit.days
        or (kind is Kind.DURATION and not unit.per)
        or (kind is Kind.RATE and (unit.per or unit.percent))
        or kind in (Kind.FLOW, Kind.YEARLY_MONEY)
    )
    fits = (
        timed
        and (not unit.percent or kind in (Kind.RATE, Kind.FRACTION) or declared.name == "discount")
        and (not unit.currency or kind in (Kind.MONEY, Kind.YEARLY_MONEY, Kind.BREAKS))
        and (unit.with_tax is None or kind is Kind.MONEY or declared.name in _TAKINGS)
        and (not unit.measure or (kind in (Kind.MONEY, Kind.QUANTITY, Kind.FLOW, Kind.NUMBER) and not per_order))
    )
    return "" if fits else f"{declared.label} is {'an amount of money per order' if per_order else NEEDS[kind]}"


NEEDS = {
    Kind.NUMBER: "a plain number",
    Kind.MONEY: "an amount of money per unit",
    Kind.QUANTITY: "a number of units",
    Kind.FRACTION: "a share, such as 0.1 or 10%",
    Kind.RATE: "a rate, such as 8% per year or 2% per day",
    Kind.FLOW: "a number of units over time, such as 120 per week",
    Kind.DURATION: "a length of time, such as 5 days",
    Kind.YEARLY_MONEY: "an amount of money over time, such as 5,000 per year",
    Kind.DATE: "a date, such as 2025-01-31",
    Kind.FLAG: "yes or no",
    Kind.CHOICE: "a word",
    Kind.TEXT: "a name",
    Kind.BREAKS: "order sizes with their unit costs, such as 500: 1.40, 1000: 1.35",
    Kind.WEEKDAYS: "days of the week, such as Mon, Wed, Fri or Mon-Sat",
    Kind.WEEK_WEIGHTS: "seven weights from Monday, such as 3, 3, 4, 4, 6, 9, 6",
}
