"""Formula text as a tree.

A formula is parsed as if it stood in A1, its relative references wrapping round the edges of the sheet. That is how
a file holds defined names, and it gives a whole filled-down column one text, which is parsed once.
"""

import re
from dataclasses import dataclass
from functools import lru_cache
from math import isfinite
from typing import NamedTuple

from xlinv.tables.text.values import CellError
from xlinv.xlsx.file.areas import LAST_COLUMN, LAST_ROW, column_number
from xlinv.xlsx.file.formula_text import BRACKETS, COLUMN, EDGE, QUOTED, RANGE, ROW, TEXT, WORD
from xlinv.xlsx.file.grid import Array, Scalar
from xlinv.xlsx.language.values import typed_number


@dataclass(frozen=True, eq=False)
class Constant:
    value: Scalar | Array


@dataclass(frozen=True)
class Omitted:
    """An argument that was left out between commas."""


class Edge(NamedTuple):
    number: int
    is_fixed: bool


@dataclass(frozen=True)
class Range:
    sheet: str | None
    """`Jan:Dec` for a run of sheets."""
    rows: tuple[Edge, Edge]
    columns: tuple[Edge, Edge]


@dataclass(frozen=True)
class Name:
    sheet: str | None
    name: str


@dataclass(frozen=True)
class TablePart:
    table: str | None
    sections: frozenset[str]
    columns: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Call:
    """A function, by its name in capitals without any prefix, or an operator, by its sign."""

    name: str
    arguments: tuple["Node", ...]


@dataclass(frozen=True, eq=False)
class Unsupported:
    reason: str
    parts: tuple["Node", ...] = ()
    """What could be made out of it, so that its place among the other formulas is still known."""
    is_external: bool = False


Node = Constant | Omitted | Range | Name | TablePart | Call | Unsupported

_SHEET = rf"{QUOTED}|\[[^\]]+\](?:{WORD}(?::{WORD})?)?|(?!{COLUMN}{ROW}:){WORD}:{WORD}|{WORD}"
_ERRORS = "|".join(re.escape(error.value) for error in CellError)

_TOKEN = re.compile(
    rf"""\s*(?:
        (?P<text>{TEXT})
      | (?:(?P<sheet>{_SHEET})!)?
        (?: (?P<error>{_ERRORS}){RANGE}?
          | (?P<range>{RANGE})
          | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:E[+-]?[0-9]+)?)
          | (?P<function>{WORD})\(
          | (?P<table>{WORD})?(?P<brackets>{BRACKETS})
          | (?P<name>{WORD}) )
      | (?P<sign><>|<=|>=|\S) )""",
    re.IGNORECASE | re.VERBOSE | re.DOTALL,
)
_NAMESPACE = r"(?:XLINV\.FUNCTIONS\.|XLINV\.|XLWINGS\.|(?<=_XLDUDF_)XL(?:INV|WINGS)_)(?=INV_)"
_PREFIXES = re.compile(rf"^(?:_XLFN\.|_XLWS\.|_XLPM\.|_XLUDF\.|_XLL\.|_XLDUDF_|{_NAMESPACE})+")
_BINDING = {"=": 1, "<>": 1, "<": 1, ">": 1, "<=": 1, ">=": 1, "&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5, ":": 8}
_PERCENT, _PREFIX = 6, 7

LAST_ADDITIONS = {"+": "+ last", "-": "- last"}
"""The operators that stand for these signs at the very end of a formula, where Excel makes nearly 0 exactly 0."""

TOOLPAK = frozenset(
    {
        *(
            "CUMIPMT",
            "CUMPRINC",
            "EDATE",
            "EFFECT",
            "EOMONTH",
            "GCD",
            "ISEVEN",
            "ISODD",
            "LCM",
            "MROUND",
            "NETWORKDAYS",
        ),
        *("NETWORKDAYS.INTL", "NOMINAL", "QUOTIENT", "WEEKNUM", "WORKDAY", "WORKDAY.INTL", "XIRR", "XNPV", "YEARFRAC"),
    }
)
"""These were once an add-in, and have rules of their own. They are mapped over an array, but give #VALUE! for a range,
TRUE or FALSE. An empty argument is #N/A, or its default if it has one."""


@lru_cache(maxsize=2**16)
def parse(text: str) -> Node:
    tokens = list(_TOKEN.finditer(text.removeprefix("=")))
    try:
        return _Parser(tokens).formula()
    except (ValueError, IndexError, RecursionError):
        parts = [Call(_bare(token["function"]), ()) if token["function"] else _operand(token) for token in tokens]
        return Unsupported("it is written in a form that xlinv cannot read", tuple(filter(None, parts)))


class _Parser:
    def __init__(self, tokens: list[re.Match[str]]) -> None:
        self._tokens = tokens[::-1]
        self._open: Node | None = None
        """The latest operation, unless a bracket has closed since."""

    def formula(self) -> Node:
        node = self._expression()
        if self._tokens:
            raise ValueError("text follows the formula")
        if node is self._open and isinstance(node, Call) and node.name in LAST_ADDITIONS:
            return Call(LAST_ADDITIONS[node.name], node.arguments)
        return node

    def _next_sign(self) -> str | None:
        return self._tokens[-1]["sign"] if self._tokens else None

    def _accept(self, sign: str) -> bool:
        if found := self._next_sign() == sign:
            self._tokens.pop()
        return found

    def _expect(self, sign: str) -> None:
        if not self._accept(sign):
            raise ValueError(f"{sign} is missing")

    def _expression(self, floor: int = 0) -> Node:
        node = self._term()
        while sign := self._next_sign():
            if self._accept("#"):
                node = Call("ANCHORARRAY", (node,))
            elif floor < _PERCENT and self._accept("%"):
                node = Call("/", (node, Constant(100.0)))
            elif _BINDING.get(sign, 0) > floor:
                self._tokens.pop()
                node = self._open = Call(sign, (node, self._expression(_BINDING[sign])))
            else:
                break
        return node

    def _term(self) -> Node:
        token = self._tokens.pop()
        if token["function"]:
            name = _bare(token["function"])
            return Call(name, self._arguments(keeps_plus=name in TOOLPAK))
        match token["sign"]:
            case "(":
                node = self._expression()
                self._expect(")")
                self._open = None
                return node
            case "+":
                return self._expression(_PREFIX)
            case "-":
                return Call("-", (Constant(0.0), self._expression(_PREFIX)))
            case "@":
                return Call("SINGLE", (self._expression(_PREFIX),))
            case "{":
                return self._array()
        if operand := _operand(token):
            return operand
        raise ValueError(f"{token[0]} is out of place")

    def _arguments(self, *, keeps_plus: bool) -> tuple[Node, ...]:
        arguments: list[Node] = []
        while not self._accept(")"):
            if arguments:
                self._expect(",")
            if keeps_plus and self._next_sign() == "+":  # It turns a range into an array, and elsewhere does nothing.
                arguments.append(Call("+", (Constant(0.0), self._expression())))
            else:
                arguments.append(Omitted() if self._next_sign() in (",", ")") else self._expression())
        return tuple(arguments)

    def _array(self) -> Constant:
        rows: Array = [[]]
        while True:
            is_negative = not self._accept("+") and self._accept("-")
            element = _operand(self._tokens.pop())
            if not isinstance(element, Constant) or isinstance(element.value, list):
                raise ValueError("an array holds only constants")
            rows[-1].append(-element.value if is_negative and isinstance(element.value, float) else element.value)
            if self._accept(";"):
                rows.append([])
            elif not self._accept(","):
                break
        self._expect("}")
        if len(set(map(len, rows))) > 1:
            raise ValueError("an array's rows differ in length")
        return Constant(rows)


def _bare(name: str) -> str:
    return _PREFIXES.sub("", name.upper())


def _operand(token: re.Match[str]) -> Node | None:
    sheet = token["sheet"]
    if sheet and sheet.startswith("'"):
        sheet = sheet[1:-1].replace("''", "'")
    if sheet and sheet.startswith("[0]"):  # The workbook itself.
        sheet = sheet[3:] or None
    if sheet and "[" in sheet:
        return Unsupported("it reads another workbook", is_external=True)
    match token.lastgroup:
        case "text":
            return Constant(token["text"][1:-1].replace('""', '"'))
        case "number":
            number = typed_number(token["number"])
            return Constant(number) if isfinite(number) else Unsupported("it holds a number too large for Excel")
        case "error":
            return Constant(CellError(token["error"].upper()))
        case "range":
            return _range(sheet, token["range"])
        case "brackets":
            return _table_part(token["table"], token["brackets"][1:-1])
        case "name":
            name = _bare(token["name"])
            return Constant(name == "TRUE") if name in ("TRUE", "FALSE") else Name(sheet, name)
    return None


def _range(sheet: str | None, text: str) -> Range:
    edges = EDGE.findall(text)
    rows = [Edge(int(digits), bool(fixed)) for fixed, _, digits in edges if digits]
    columns = [Edge(column_number(letters), bool(fixed)) for fixed, letters, _ in edges if letters]
    rows = rows or [Edge(1, True), Edge(LAST_ROW, True)]
    columns = columns or [Edge(1, True), Edge(LAST_COLUMN, True)]
    return Range(sheet, (rows[0], rows[-1]), (columns[0], columns[-1]))


def _table_part(table: str | None, inside: str) -> TablePart:
    sections, columns = set(), []
    if inside.startswith("@"):
        sections.add("#this row")
        inside = inside[1:]
    is_nested = inside.lstrip().startswith("[")
    for item in re.findall(r"\[((?:[^\[\]']|'.)*)\]", inside) if is_nested else [inside]:
        if item.startswith("#"):
            sections.add(item.lower())
        elif item:
            columns.append(re.sub(r"'(.)", r"\1", item))
    return TablePart(table, frozenset(sections), tuple(columns))
