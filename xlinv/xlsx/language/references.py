"""Which cells a formula reads, and what else can be told from its text."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from xlinv.formulas import FORMULAS
from xlinv.tables.text.values import CellError
from xlinv.xlsx.file.areas import LAST_COLUMN, LAST_ROW, Area, AreaIndex
from xlinv.xlsx.file.book import Book, NameKey, Table
from xlinv.xlsx.file.sheet import FormulaCell, Kind
from xlinv.xlsx.language.syntax import Call, Edge, Name, Node, Range, TablePart, Unsupported, parse

ROAMING = frozenset({"OFFSET", "INDIRECT"})
"""These read cells that the formula does not name."""

_MEASURING = frozenset({"ROW", "ROWS", "COLUMN", "COLUMNS", "OFFSET"})
"""These need only the place of their first argument, so `ROWS(A$1:A5)` in A5 is no cycle."""

_GIVING = {
    **dict.fromkeys(("INDEX", "TAKE", "DROP"), slice(1)),
    **dict.fromkeys(("IF", "CHOOSE"), slice(1, None)),
    **dict.fromkeys(ROAMING, slice(0)),
    "XLOOKUP": slice(2, 4),
}
"""The arguments of which these functions give a part."""

_SPILLING_CALLS = frozenset(name for name, formula in FORMULAS.items() if formula.spills)
_SPILLING = _SPILLING_CALLS | {
    *("ANCHORARRAY", "CHOOSECOLS", "CHOOSEROWS", "DROP", "FILTER", "HSTACK", "LET", "SEQUENCE", "SORT", "SORTBY"),
    *("TAKE", "TOCOL", "TOROW", "UNIQUE", "VSTACK", "XLOOKUP", "XMATCH", "EXPAND", "WRAPCOLS", "WRAPROWS"),
    *("TEXTAFTER", "TEXTBEFORE", "TEXTSPLIT"),
}


@dataclass(frozen=True)
class Profile:
    """What a formula holds, with its defined names followed."""

    functions: frozenset[str]
    names: frozenset[str]
    references: tuple[Range | TablePart | Call, ...]
    """A `Call` is one that makes a new area out of those in its arguments."""
    roaming: tuple[Call, ...]
    has_call: bool
    reads_outside: bool

    @property
    def may_spill(self) -> bool:
        """Whether it has a function that only an Excel with spilling knows."""
        return not _SPILLING.isdisjoint(self.functions)

    @property
    def has_spilling_call(self) -> bool:
        return not _SPILLING_CALLS.isdisjoint(self.functions)

    @property
    def resembles_call(self) -> bool:
        """Whether it may hold a call that is misspelt, or has a prefix that we don't know."""
        return any("INV_" in name for name in self.functions)


class References:
    def __init__(self, book: Book, names: Mapping[NameKey, str]) -> None:
        self._book, self._names = book, names
        self._profiles: dict[tuple[str, int], Profile] = {}
        self._subtotals: dict[int, AreaIndex[FormulaCell]] = {}

    def definition(self, name: Name, sheet: int) -> Node | None:
        """What a name stands for on that sheet."""
        owner = sheet if name.sheet is None else self._book.sheet_index(name.sheet)
        if owner is None:
            return Unsupported("it reads another workbook", is_external=True)
        if text := self._names.get((owner, name.name)) or self._names.get((None, name.name)):
            return parse(text)
        return TablePart(name.name, frozenset(), ()) if name.name in self._book.tables else None

    def profile(self, formula: FormulaCell) -> Profile:
        return self.profile_of(formula.text, formula.extent.sheet)

    def profile_of(self, text: str, sheet: int) -> Profile:
        if (text, sheet) not in self._profiles:
            nodes = list(self._followed(parse(text), sheet))
            calls = [node for node in nodes if isinstance(node, Call)]
            self._profiles[text, sheet] = Profile(
                functions=frozenset(call.name for call in calls),
                names=frozenset(node.name for node in nodes if isinstance(node, Name)),
                references=(
                    *(node for node in nodes if isinstance(node, Range | TablePart)),
                    *(call for call in calls if call.name in (":", "SUMIF", "AVERAGEIF")),
                ),
                roaming=tuple(call for call in calls if call.name in ROAMING),
                has_call=any(call.name in FORMULAS for call in calls),
                reads_outside=any(isinstance(node, Unsupported) and node.is_external for node in nodes),
            )
        return self._profiles[text, sheet]

    def subtotals(self, sheet: int) -> AreaIndex[FormulaCell]:
        """The formulas that other subtotals leave out."""
        if sheet not in self._subtotals:
            self._subtotals[sheet] = AreaIndex()
            for formula in self._book.sheets[sheet].formulas.values():
                if self.profile(formula).functions & {"SUBTOTAL", "AGGREGATE"}:
                    self._subtotals[sheet].add(formula.cell, formula)
        return self._subtotals[sheet]

    def reads(self, formula: FormulaCell) -> list[Area]:
        """The cells that it names. OFFSET and INDIRECT may lead it to others."""
        cell, areas = formula.cell, []
        for node in self.profile(formula).references:
            areas += self._made_areas(node, cell) if isinstance(node, Call) else self.areas(node, cell)
        if formula.kind is Kind.DATA_TABLE:
            sheet, top, left, bottom, right = formula.extent
            areas += [Area(sheet, top - 1, left - 1, top - 1, right), Area(sheet, top - 1, left - 1, bottom, left - 1)]
        return areas

    def areas(self, node: Range | TablePart, cell: Area) -> list[Area]:
        """The area on each sheet of a reference that stands in `cell`. A broken one has none."""
        if isinstance(node, TablePart):
            area = self.table_area(node, cell)
            return [area] if isinstance(area, Area) else []
        top, bottom = _span(node.rows, cell.top, LAST_ROW)
        left, right = _span(node.columns, cell.left, LAST_COLUMN)
        if node.sheet is None:
            return [Area(cell.sheet, top, left, bottom, right)]
        ends = [self._book.sheet_index(name) for name in node.sheet.split(":")]
        known = [end for end in ends if end is not None]
        sheets = range(min(known), max(known) + 1) if known == ends else ()
        return [Area(sheet, top, left, bottom, right) for sheet in sheets]

    def table_area(self, part: TablePart, cell: Area) -> Area | CellError | None:
        table = self._book.tables.get(part.table.upper()) if part.table else self._book.table_at(cell)
        if table is None or any(column.upper() not in table.columns for column in part.columns):
            return None
        rows = [_section(table, section, cell.top) for section in part.sections or ("#data",)]
        if not (rows := [span for span in rows if span]):
            return CellError.VALUE if "#this row" in part.sections else CellError.REF
        columns = [table.area.left + table.columns.index(column.upper()) for column in part.columns]
        columns = columns or [table.area.left, table.area.right]
        top, bottom = min(span[0] for span in rows), max(span[-1] for span in rows)
        return Area(table.area.sheet, top, min(columns), bottom, max(columns))

    def _made_areas(self, call: Call, cell: Area) -> list[Area]:
        named = [self._sources(argument, cell) for argument in call.arguments]
        if call.name == ":":
            starts, ends = named
            return [start.spanning(end) for start in starts for end in ends if start.sheet == end.sheet]
        # SUMIF stretches the range that it adds up to the size of the one that it tests.
        if len(named) == 3 and len(named[0]) == len(named[2]) == 1:
            return [named[2][0].resized(named[0][0].height, named[0][0].width)]
        return []

    def _sources(self, root: Node, cell: Area) -> list[Area]:
        """The areas out of which a node may take the reference that it gives."""
        nodes, seen, areas = [root], set(), []
        while nodes:
            node = nodes.pop()
            if isinstance(node, Range | TablePart):
                areas += self.areas(node, cell)
            elif isinstance(node, Call):
                nodes += node.arguments[_GIVING.get(node.name, slice(None))]
            elif isinstance(node, Name) and node not in seen:
                seen.add(node)
                nodes += filter(None, [self.definition(node, cell.sheet)])
        return areas

    def _followed(self, root: Node, sheet: int) -> Iterator[Node]:
        """All the nodes whose values count, those of defined names too."""
        nodes, seen = [root], set()
        while nodes:
            yield (node := nodes.pop())
            if isinstance(node, Unsupported):
                nodes += node.parts
            elif isinstance(node, Call):
                is_measured = node.name in _MEASURING and node.arguments and self._is_place(node.arguments[0], sheet)
                nodes += node.arguments[1:] if is_measured else node.arguments
                nodes.append(Name(None, node.name))  # A name may hold a LAMBDA.
            elif isinstance(node, Name) and node not in seen:
                seen.add(node)
                if definition := self.definition(node, sheet):
                    nodes.append(definition)

    def _is_place(self, node: Node, sheet: int) -> bool:
        return isinstance(self.definition(node, sheet) if isinstance(node, Name) else node, Range | TablePart)


def _span(edges: tuple[Edge, Edge], own: int, last: int) -> tuple[int, int]:
    (first, is_first_fixed), (second, is_second_fixed) = edges
    first = first if is_first_fixed else (first + own - 2) % last + 1
    second = second if is_second_fixed else (second + own - 2) % last + 1
    return (first, second) if first <= second else (second, first)


def _section(table: Table, section: str, row: int) -> range:
    top, end = table.area.top, table.area.bottom + 1
    body = range(top + table.header_rows, end - table.totals_rows)
    match section:
        case "#all":
            return range(top, end)
        case "#headers":
            return range(top, body.start)
        case "#totals":
            return range(body.stop, end)
        case "#this row":
            return range(row, row + (row in body))
    return body
