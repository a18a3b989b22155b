"""A values-only copy: no formula in any cell, and nothing left that asks for the add-in."""

import re
from pathlib import PureWindowsPath

from xlinv.tables.text.values import CellError
from xlinv.xlsx.file import markup
from xlinv.xlsx.file.areas import Area
from xlinv.xlsx.file.book import Book, relationship_id
from xlinv.xlsx.file.formula_text import QUOTED, TEXT
from xlinv.xlsx.file.sheet import FORMULA
from xlinv.xlsx.language.syntax import Range, parse
from xlinv.xlsx.recalc.calculation import Calculation
from xlinv.xlsx.recalc.saving import patch_sheets

_SPILL = re.compile(r"(?:_xlfn\.)?ANCHORARRAY\(((?:'(?:[^']|'')*'|[^()'])+)\)", re.IGNORECASE)
_DYNAMIC_MARK = re.compile(r"""(<(?:[\w.-]+:)?c(?=\s)[^>]*?)\scm\s*=\s*["'][0-9]+["']""")
_TABLE_FORMULAS = markup.element("calculatedColumnFormula"), markup.element("totalsRowFormula")
_LINK, _LINKS = markup.element("externalReference"), markup.element("externalReferences")
_LINK_NUMBER = re.compile(
    rf"{TEXT}|'\[(?P<quoted>[0-9]+)\](?:[^']|'')*'|{QUOTED}|(?<![\w\]\[])\[(?P<bare>[0-9]+)\](?=[^\s,;()\]]*!)"
)
_FORMULAS_IN_MARKUP = (
    re.compile(r"(?P<start><(?:[\w.-]+:)?(?:f|formula[12]?)(?:\s[^>]*)?(?<!/)>)(?P<formula>[^<]+)"),
    re.compile(r"""(?P<start>\s(?:macro|textlink|fmla\w+|linkedCell|listFillRange)=")(?P<formula>[^"]+)"""),
)
_KINDS_WITH_FORMULAS = ("worksheet", "chartsheet", "drawing", "chart", "chartEx", "chartUserShapes", "ctrlProp")


def freeze(calculation: Calculation) -> None:
    book, package = calculation.book, calculation.book.package
    for formula in book.formulas:
        if not calculation.state.is_known(formula):
            extent = formula.extent
            calculation.state.grid(extent.sheet).write(extent, [[CellError.NA] * extent.width] * extent.height)
    for sheet in book.sheets:
        body = _DYNAMIC_MARK.sub(r"\1", FORMULA.sub("", sheet.body)) if sheet.formulas else sheet.body
        tail = _without_spills(calculation, sheet.tail, sheet.index)
        if (body, tail) != (sheet.body, sheet.tail):
            sheet.body, sheet.tail = body, tail
            package.replace(sheet.part, sheet.head + body + tail)
    patch_sheets(calculation, {})
    book.forget_calculation_order()
    for table in book.tables.values():
        text = before = package.text(table.part)
        for pattern in _TABLE_FORMULAS:
            text = pattern.sub("", text)
        if (text := re.sub(r"""\stotalsRowFunction\s*=\s*["']custom["']""", "", text)) != before:
            package.replace(table.part, text)
    for (owner, name), text in list(book.names.items()):
        if calculation.references.profile_of(text, owner or 0).has_call:
            book.define((owner, name), CellError.NA.value)
        elif (fixed := _without_spills(calculation, text, owner or 0)) != text:
            book.define((owner, name), fixed)
    _unlink_add_in(book)


def _without_spills(calculation: Calculation, text: str, sheet: int) -> str:
    """With each `A1#`, as in a chart's name or a drop-down list, turned into the range that it now covers."""

    def covered(match: re.Match[str]) -> str:
        node = parse(markup.unescape(match[1]))
        areas = calculation.references.areas(node, Area.cell(sheet, 1, 1)) if isinstance(node, Range) else []
        if not areas or not (formula := calculation.book.formula_at(areas[0])):
            return match[0]
        qualifier = "".join(match[1].rpartition("!")[:2])
        return qualifier + re.sub(r"([A-Z]+|[0-9]+)", r"$\1", calculation.state.extent(formula).name)

    return _SPILL.sub(covered, text)


def _unlink_add_in(book: Book) -> None:
    """Excel would ask to update the link. Links are known by their number, so those after it move up."""
    package = book.package
    links = {link.id: link for link in package.relationships(book.part)}
    for number, element in reversed(list(enumerate(_LINK.finditer(package.text(book.part)), 1))):
        link = links.get(relationship_id(markup.attributes(element["attributes"])))
        files = (
            [PureWindowsPath(file.target).name.lower() for file in package.relationships(link.target)] if link else []
        )
        if link and "xlinv.xlam" in files:
            package.remove(book.part, link)
            text = package.text(book.part).replace(element[0], "", 1)
            package.replace(book.part, _LINKS.sub(lambda links: links[0] if _LINK.search(links[0]) else "", text))
            _renumber_links(book, number)


def _renumber_links(book: Book, removed: int) -> None:
    """In names, and in every part that has formulas: sheets' rules, charts, shapes, controls and sparklines."""

    def in_formula(formula: str) -> str:
        def renumbered(match: re.Match[str]) -> str:
            number = int(match["quoted"] or match["bare"] or 0)
            return match[0].replace(f"[{number}]", f"[{number - (number > removed)}]", 1)

        return _LINK_NUMBER.sub(renumbered, formula)

    def in_markup(match: re.Match[str]) -> str:
        formula = markup.unescape(match["formula"])
        moved = in_formula(formula)
        return match[0] if moved == formula else match["start"] + markup.escape(moved).replace('"', "&quot;")

    for key, definition in list(book.names.items()):
        book.define(key, in_formula(definition))
    for part in _parts_with_formulas(book):
        text = before = book.package.text(part)
        for pattern in _FORMULAS_IN_MARKUP if re.search(r"\[[0-9]+\]", text) else ():
            text = pattern.sub(in_markup, text)
        if text != before:
            book.package.replace(part, text)


def _parts_with_formulas(book: Book) -> set[str]:
    package, found, waiting = book.package, set(), [book.part]
    while waiting:
        for link in package.relationships(waiting.pop()):
            if link.kind in _KINDS_WITH_FORMULAS and link.target in package and link.target not in found:
                found.add(link.target)
                waiting.append(link.target)
    return found
