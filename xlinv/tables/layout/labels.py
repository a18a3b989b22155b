"""Which input a label names, in what unit, and what was probably meant when it names none."""

import re
from collections.abc import Iterable, Iterator, Mapping
from difflib import SequenceMatcher, get_close_matches
from enum import Enum, auto
from functools import cached_property, lru_cache
from itertools import islice, product
from typing import NamedTuple

from xlinv.errors import InputError
from xlinv.model.inputs import INPUTS, LIMITS, ROUNDING, Input, Kind, as_words
from xlinv.model.outputs import OUTPUTS
from xlinv.tables.text.units import INITIALS, NO_UNIT, TIME_WORDS, UNIT_WORDS, Unit, misfit, split_unit, words
from xlinv.tables.text.values import quoted
from xlinv.wording import LONGEST_MESSAGE, listed

_SAME_WORD = {
    variant: word
    for word, variants in {
        "max": "maximum highest largest longest",
        "min": "minimum lowest smallest shortest",
        "order": "orders ordering",
        "cost": "costs",
        "price": "prices",
        "unit": "units",
        "case": "cases",
        "quantity": "qty",
        "number": "no nr num",
        "advertising": "ad ads adv advert advertisement",
        "current": "today todays",
        "average": "avg mean",
        "instalments": "instalment installment installments",
        "sales": "sale",
        "%": "percent percentage pct",
        "se": "stderr",
    }.items()
    for variant in variants.split()
}
_GLUE = frozenset({"of", "the", "in", "per", "/"})
_PADDING = frozenset({"current", "average", "allowed", "optional", "required", "expected", "estimated"})
_TEXTBOOK_LETTERS = {"current_demand": "d", "current_unit_cost": "c", "ordering_cost": "k"}
"""Those of the economic order quantity, which may follow a label, as in "Annual Demand (D)"."""
_ANY_TIME = "<time>"
_STANDARD_ERROR = re.compile(r"(?<![a-z])(?:(?:standard|std)[\W_]*err(?:or)?|s\.e)(?![a-z])", re.IGNORECASE)
_DEVIATION = re.compile(r"(?<![a-z])(?:(?:standard|std?)[\W_]*dev(?:iation)?|sd|std)(?![a-z])", re.IGNORECASE)
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
TIER = 8
"""What a tier adds to a rank."""
_LONGEST_LABEL = 120  # Characters. Longer text is prose.
_TIMED = frozenset({Kind.FLOW, Kind.RATE, Kind.DURATION, Kind.YEARLY_MONEY})
_RULES = (*LIMITS, *ROUNDING)
_OF_A_RULE = frozenset({"max", "min", "cap", "capacity", "ceiling", "limit"})


@lru_cache(4096)
def normalise(label: str) -> str:
    """A label without its case, spacing and punctuation, so that equal labels compare equal."""
    return "".join(words(label))


class Match(NamedTuple):
    input: Input
    unit: Unit = NO_UNIT
    rank: int = 0
    """Where two labels name one input, the lower rank is the one meant: "Price" before "Price per case"."""


class Resemblance(Enum):
    MISSPELT = auto()  # "Max prise"
    LOOKALIKE = auto()  # "Holding cost"
    QUALIFIED = auto()  # "Max price (competitor)", "Annual ordering cost"
    FAINT = auto()  # "Competitor price", which shares one word with an input


class Doubt(NamedTuple):
    input: Input
    resemblance: Resemblance
    reason: str


class _Phrase(NamedTuple):
    input: Input
    words: frozenset[str]
    key: str
    position: int
    is_symbol: bool
    is_lookalike: bool
    tier: int


class Vocabulary:
    """The labels of some inputs. `match` and `doubt` remember their answers, as formulas ask again and again.

    `tiers` has the synonyms that yield to others where a table has both: the higher its tier, the later its turn.
    """

    def __init__(self, inputs: Iterable[Input], tiers: Mapping[str, int] | None = None) -> None:
        self.inputs = {declared.name: declared for declared in inputs}
        self._tiers = tiers or {}
        self.match = lru_cache(4096)(self._match)
        self.doubt = lru_cache(4096)(self._doubt)

    @cached_property
    def _phrases(self) -> list[_Phrase]:
        """Made on first use, as a command needs only a few of the vocabularies."""
        phrases = [
            phrase
            for name, declared in self.inputs.items()
            if not (name.endswith("_se") and name[:-3] in self.inputs)
            for phrase in _phrases(declared, self._tiers)
        ]
        return sorted(phrases, key=lambda phrase: (-len(phrase.words), phrase.is_lookalike))

    @cached_property
    def _by_key(self) -> dict[str, _Phrase]:
        return {phrase.key: phrase for phrase in reversed(self._phrases) if not phrase.is_lookalike}

    @cached_property
    def _words(self) -> list[str]:
        return sorted({word for phrase in self._phrases for word in phrase.words} | TIME_WORDS | set(_SAME_WORD))

    def name(self, label: str, noun: str = "an input") -> Match:
        """The input that a label must name."""
        match = self.match(label)
        if match:
            return match
        doubt = self.doubt(label)
        if doubt and doubt.resemblance is not Resemblance.FAINT:
            raise InputError(f"{quoted(label)} is not {noun}. {doubt.reason}")
        raise _unknown(label, noun, [name for name in self.inputs if not name.endswith("_se")])

    def _match(self, label: str, beside: Unit = NO_UNIT) -> Match | None:
        """The input that a label names. `beside` is a unit that stands in a cell of its own."""
        for spelled in _readings(label):
            found = self._find(spelled, beside)
            if found and not found[0].is_lookalike and not misfit(found[1].unit, found[1].input):
                is_question = label.endswith("?") and found[1].input.kind is Kind.QUANTITY  # "In stock?" is yes or no.
                return None if is_question else found[1]
        return None

    def _find(self, spelled: list[str], beside: Unit) -> tuple[_Phrase, Match] | None:
        if len(spelled) > 1 and "se" in spelled:
            found = self._find([word for word in spelled if word != "se"], beside)
            error = found and self.inputs.get(f"{found[1].input.name}_se")
            return (found[0], found[1]._replace(input=error)) if found and error else None
        present = _bag(spelled) | ({"%"} if beside.percent else set()) | ({_ANY_TIME} if beside.days else set())
        present |= {"unit"} if beside.measure == "unit" else set()
        present |= TIME_WORDS.intersection(spelled)
        # The order of the words counts only where it tells two inputs apart: "Order date" and "Date order".
        exact = self._by_key.get("".join(spelled))
        for phrase in self._phrases:
            if exact and phrase.words == exact.words and phrase.input is not exact.input:
                continue
            if phrase.words <= present:
                rest = [word for word in spelled if word == "%" or word not in phrase.words]
                if phrase.input.kind is Kind.DURATION:
                    rest = [INITIALS.get(word, word) for word in rest]  # "Shelf life (d)"
                unit, others = split_unit(rest)
                own_symbols = {symbol.casefold() for symbol in phrase.input.symbols}
                if unit.days or phrase.input.kind is not Kind.FLOW:  # in "Demand (D)" alone, D may be the day
                    own_symbols.update(_TEXTBOOK_LETTERS.get(phrase.input.name, ""))
                if _PADDING.union(own_symbols).issuperset(others):
                    return phrase, _matched(phrase, unit.over(beside), "average" in others)
        # Words run together or broken apart: "maxprice", "Set-up cost ($)".
        for end in range(len(spelled), 0, -1):
            unit, others = split_unit(spelled[end:])
            joined = self._by_key.get("".join(spelled[:end]))
            if joined and not others and _ANY_TIME not in joined.words:
                return joined, _matched(joined, unit._replace(percent="%" in spelled).over(beside), False)
        return None

    def _doubt(self, label: str, beside: Unit = NO_UNIT) -> Doubt | None:
        """The input that a label resembles without naming it."""
        readings = _readings(label)
        if not readings or "date" in readings[-1]:  # "Best before date"
            return None
        if (error := self._match(_DEVIATION.sub(" se ", label), beside)) and error.input.name.endswith("_se"):
            return Doubt(error.input, Resemblance.QUALIFIED, "Uncertainty is given as a standard error, or SE.")
        for spelled in readings:
            if found := self._find(spelled, beside):
                phrase, (declared, unit, _) = found
                if phrase.is_lookalike:
                    return Doubt(declared, Resemblance.LOOKALIKE, f"{declared.caution}.")
                faint = len(phrase.words) == 1 and not declared.required and declared not in _RULES
                resemblance = Resemblance.FAINT if faint else Resemblance.QUALIFIED
                return Doubt(declared, resemblance, f"{misfit(unit, declared)}.")
        for spelled in readings:
            for corrected in self._corrections(spelled):
                if found := self._find(corrected, beside):
                    declared = found[1].input
                    if found[0].is_lookalike:
                        return Doubt(declared, Resemblance.LOOKALIKE, f"{declared.caution}.")
                    return Doubt(declared, Resemblance.MISSPELT, f"Did you mean {declared.label}?")
        contained = self._contained(readings[-1])
        if contained and contained.resemblance is not Resemblance.FAINT:
            return contained
        return self._garbled(readings[-1]) or contained

    def _garbled(self, spelled: list[str]) -> Doubt | None:
        """An optional input that is too far off for a slip, yet must not take its default: "Max prc", "Maks price"."""
        typed = set(split_unit(spelled)[1])
        for phrase in self._phrases:
            extra, lacking = typed - phrase.words, phrase.words - typed
            is_own_name = phrase.position == 0 and phrase.input in _RULES
            if is_own_name and len(extra) == len(lacking) == 1 and _is_garbled(*extra, *lacking):
                return Doubt(phrase.input, Resemblance.MISSPELT, f"Did you mean {phrase.input.label}?")
        return None

    def _corrections(self, spelled: list[str]) -> Iterator[list[str]]:
        """The label with a slip of the fingers undone, first word by word and then as a whole."""
        # One short word is too near too many others: "Speed" is not "Seed".
        shortest = 3 if len(spelled) > 1 else 5
        choices = [
            [word]
            if word in UNIT_WORDS or word in self._words
            else [word, *(known for known in self._words if len(known) >= shortest and _is_slip(word, known))]
            for word in spelled
        ]
        for corrected in islice(product(*choices), 1, 50):
            yield [_SAME_WORD.get(word, word) for word in corrected]
        for key in ("".join(spelled), "".join(split_unit(spelled)[1])):
            for known, phrase in self._by_key.items():
                # "Betta" is a slip for beta, but "ETA" and "Feta" are words of their own.
                is_telling = len(known) >= 5 or (phrase.is_symbol and len(known) == 4 and key[:1] == known[0])
                if is_telling and _is_slip(key, known, long=12):
                    yield _spell(phrase.input.name)

    def _contained(self, spelled: list[str]) -> Doubt | None:
        present, key = _bag(spelled), "".join(spelled)
        # Limits first: "Max net retail price" is more like the Max price than the Retail price.
        for phrase in sorted(self._phrases, key=lambda phrase: phrase.input not in _RULES):
            declared = phrase.input
            is_letter = phrase.is_symbol and len(phrase.key) == 1 and phrase.key.isascii()
            if declared.kind is Kind.TEXT or declared.is_incidental or is_letter:
                continue
            if phrase.words <= present or (len(phrase.words) > 1 and key.startswith(phrase.key)):
                is_strong = len(phrase.words) > 1 or declared in _RULES
                resemblance = Resemblance.QUALIFIED if is_strong else Resemblance.FAINT
                reason = declared.caution if phrase.is_lookalike else f"It may not be the {declared.label}"
                return Doubt(declared, resemblance, f"{reason}.")
        return None


def sounds_like_a_limit(label: str) -> bool:
    """Whether a label that names no input may still be a rule that a plan should keep: "Shelf capacity"."""
    return any(not _OF_A_RULE.isdisjoint(spelled) for spelled in _readings(label))


def _spell(label: str) -> list[str]:
    return [_SAME_WORD.get(word, word) for word in words(_STANDARD_ERROR.sub(" se ", label))]


def _readings(label: str) -> list[list[str]]:
    """The words of a label, and again with "MaxPrice" taken apart."""
    if len(label) > _LONGEST_LABEL:
        return []
    plain, apart = _spell(label), _spell(_CAMEL_HUMP.sub(" ", label))
    return [plain] if plain == apart else [plain, apart]


def _bag(spelled: Iterable[str]) -> frozenset[str]:
    return frozenset(_ANY_TIME if word in TIME_WORDS else word for word in spelled) - _GLUE


def _phrases(declared: Input, tiers: Mapping[str, int]) -> Iterator[_Phrase]:
    for position, label in enumerate((declared.name, *declared.symbols, *declared.synonyms, *declared.lookalikes)):
        spelled = _spell(label)
        is_symbol, is_lookalike = label in declared.symbols, label in declared.lookalikes
        # In "Delivery days" the time is part of the name, not a unit for which another may stand.
        bag = _bag(spelled) if declared.kind in _TIMED or is_lookalike else frozenset(spelled) - _GLUE
        yield _Phrase(declared, bag, "".join(spelled), position, is_symbol, is_lookalike, tiers.get(label, 0))


def _matched(phrase: _Phrase, unit: Unit, is_average: bool) -> Match:
    if phrase.input.kind is Kind.TEXT:
        return Match(phrase.input, unit, phrase.position)
    rank = is_average + 2 * (unit.measure not in ("", "unit")) + 4 * bool(unit.with_tax)
    return Match(phrase.input, unit, rank + TIER * phrase.tier)


def _is_slip(typed: str, known: str, long: int = 8) -> bool:
    """Whether one wrong, missing, extra or swapped letter explains the difference; two in a long word."""
    return _within(typed, known, 2 if len(known) >= long else 1)


def _is_garbled(typed: str, known: str) -> bool:
    return typed[0] == known[0] and SequenceMatcher(None, typed, known).ratio() > 0.55


def _within(left: str, right: str, edits: int) -> bool:
    if left == right:
        return True
    if not edits or abs(len(left) - len(right)) > edits:
        return False
    same = next((at for at, (a, b) in enumerate(zip(left, right, strict=False)) if a != b), min(len(left), len(right)))
    left, right = left[same:], right[same:]
    rests = [(left[1:], right[1:]), (left[1:], right), (left, right[1:])]
    if left[:2] == right[1::-1]:
        rests.append((left[2:], right[2:]))
    return any(_within(a, b, edits - 1) for a, b in rests)


def _unknown(text: str, noun: str, names: Iterable[str]) -> InputError:
    keys = {normalise(name): name for name in names}
    close = get_close_matches(normalise(text[:_LONGEST_LABEL]), keys, n=1)
    start, known = f"{quoted(text)} is not {noun}.", list(keys.values())
    if close:
        return InputError(f"{start} Did you mean {as_words(keys[close[0]])}?")
    texts = (f"{start} The names are {listed(known, most)}." for most in range(len(known), 0, -1))
    return InputError(next((text for text in texts if len(text) <= LONGEST_MESSAGE), start))


INPUT_LABELS = Vocabulary(INPUTS.values())


def input_name(text: str) -> str:
    """The name of the input that `text` names, by name, symbol or synonym."""
    return INPUT_LABELS.name(text).input.name


def grid_input(text: str) -> Match:
    """The input along one side of a grid."""
    match = INPUT_LABELS.name(text)
    if match.input.name == "current_price" and "current" not in _spell(text):
        raise InputError(
            f"{quoted(text)} would move today's price and keep today's demand, which is not profit against price. If "
            "that is meant, write current_price. To try other selling prices, vary max_price or min_price."
        )
    return match


_OUTPUT_SYNONYMS = {
    "p": "price",
    "a": "advertising",
    "t": "cycle_time",
    "q": "order_quantity",
    "d": "demand",
    "c": "unit_cost",
    "z": "profit",
    "cycle": "cycle_time",
    "cycletimeyears": "cycle_time",
    "cycletimedays": "cycle_days",
    "orderqty": "order_quantity",
    "eoq": "order_quantity",
    "sku": "item",
}


@lru_cache(1024)
def _output_key(text: str) -> str:
    key = normalise(text)
    return _OUTPUT_SYNONYMS.get(key, key).replace("_", "")


def output_name(text: str, known: Mapping[str, object] = OUTPUTS) -> str:
    """The name among `known` that `text` spells, whatever its case, spacing and punctuation."""
    if text in known:
        return text
    key = _output_key(text)
    for name in known:
        if name.replace("_", "") == key:
            return name
    raise _unknown(text, "an output", known)
