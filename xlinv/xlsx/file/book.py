"""A workbook's structure: its sheets, defined names and Tables, and how far its saved values can be trusted."""

import re
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from xml.etree.ElementTree import Element

from xlinv.errors import XlinvError
from xlinv.tables.text.values import CellError
from xlinv.xlsx.file import markup
from xlinv.xlsx.file.areas import Area
from xlinv.xlsx.file.grid import Array, Scalar, same
from xlinv.xlsx.file.package import Package, reading
from xlinv.xlsx.file.sheet import FormulaCell, Kind, Sheet, rich_text

_STRING, _CALCULATION, _DEFINED_NAME = map(markup.element, ("si", "calcPr", "definedName"))
_LIBRARIES_CALC_ID = "124519"
_BARE_SHEET_NAME = re.compile(r"(?![A-Za-z]{1,3}[0-9]+$)[^\W\d][\w.]*")

NameKey = tuple[int | None, str]
"""The sheet that a defined name belongs to, if any, and the name in capitals."""


@dataclass(frozen=True)
class Table:
    name: str
    part: str
    area: Area
    header_rows: int
    totals_rows: int
    columns: tuple[str, ...]
    is_filtered: bool


class Book:
    def __init__(self, package: Package) -> None:
        self.package = package
        self.part = next(iter(package.related("", "officeDocument")), "xl/workbook.xml")
        root = package.tree(self.part)
        if not root.tag.endswith("workbook"):
            raise XlinvError("This is an Office document, but not a workbook.")
        calculation, properties = _attributes(root, "calcPr"), _attributes(root, "workbookPr")
        self.is_1904 = markup.is_true(properties.get("date1904"))
        self.epoch = datetime(1904, 1, 1) if self.is_1904 else datetime(1899, 12, 30)
        self.rounds_as_displayed = calculation.get("fullPrecision") in ("0", "false")
        is_manual = calculation.get("calcMode") == "manual"
        is_unfinished = calculation.get("calcCompleted") in ("0", "false")
        # Libraries that cannot calculate ask Excel to do so on opening.
        asks_for_calculation = markup.is_true(calculation.get("fullCalcOnLoad"))
        self._has_placeholders = not is_unfinished and (
            asks_for_calculation or (is_manual and calculation.get("calcId") == _LIBRARIES_CALC_ID)
        )
        self.is_current = bool(calculation) and not (asks_for_calculation or is_manual or is_unfinished)
        """Whether the saved values are those of a finished calculation."""
        self._is_marked = is_unfinished and asks_for_calculation and not is_manual
        self.is_from_calc = _attributes(root, "fileVersion").get("appName") == "Calc"
        self.spills_every_call = False
        """Whether an INV_ call in an array of a fixed size is known to be meant as a spill."""
        with reading(self.part):
            self.sheets = self._read_sheets(root)
            self.names: dict[NameKey, str] = {
                name_key(name.attrib): markup.uncode(name.text or "") for name in root.iterfind("*/{*}definedName")
            }
        self._sheet_indexes = {sheet.name.upper(): sheet.index for sheet in self.sheets}
        self.tables = {table.name.upper(): table for sheet in self.sheets for table in self._read_tables(sheet)}
        self.formulas = [formula for sheet in self.sheets for formula in sheet.formulas.values()]

    @property
    def suffix(self) -> str:
        """The end of the file name that Excel insists on."""
        kind = self.package.content_type(self.part)
        return f".xl{'t' if 'template' in kind else 's'}{'m' if 'macroEnabled' in kind else 'x'}"

    @cached_property
    def is_from_mac(self) -> bool:
        parts = self.package.related("", "extended-properties")
        return any("Macintosh" in self.package.text(part) for part in parts if part in self.package)

    def sheet_index(self, name: str) -> int | None:
        return self._sheet_indexes.get(name.upper())

    def table_at(self, area: Area) -> Table | None:
        return next((table for table in self.tables.values() if table.area.overlaps(area)), None)

    def formula_at(self, cell: Area) -> FormulaCell | None:
        return self.sheets[cell.sheet].formulas.get((cell.top, cell.left))

    def has_saved_value(self, formula: FormulaCell) -> bool:
        """Whether it has one that means something, unlike the zero that XlsxWriter puts under every formula."""
        if not formula.has_value or not self._has_placeholders:
            return formula.has_value
        return not all(same(cell, 0.0) or cell is None for row in self.saved_result(formula) for cell in row)

    def vouches_for(self, formula: FormulaCell) -> bool:
        """Whether its saved value is Excel's, or one of ours that was checked against Excel's."""
        return (self.is_current or self._is_marked) and formula.has_value

    def lacked_function(self, formula: FormulaCell) -> bool:
        """Whether it was saved as #NAME?, as by a program without the add-in."""
        return self.saved_value(formula) is CellError.NAME

    def may_have_spilled(self, formula: FormulaCell) -> bool:
        """Whether it is what openpyxl leaves of a spill: an array with no value of its own, but its old cells."""
        if formula.kind is not Kind.FIXED or self.saved_value(formula) is not None:
            return False
        return formula.extent.size == 1 or bool(self.sheets[formula.extent.sheet].saved.first_filled(formula.extent))

    def saved_value(self, formula: FormulaCell) -> Scalar:
        return self.sheets[formula.extent.sheet].saved.value(formula.extent.top, formula.extent.left)

    def saved_result(self, formula: FormulaCell) -> Array:
        return self.sheets[formula.extent.sheet].saved.read(formula.extent)

    def define(self, key: NameKey, text: str) -> None:
        """Change what a defined name stands for."""

        def redefine(name: re.Match[str]) -> str:
            attributes = {key: markup.unescape(value) for key, value in markup.attributes(name["attributes"]).items()}
            tag = f"{name['prefix']}definedName"
            return (
                f"<{tag}{name['attributes']}>{markup.escape(text)}</{tag}>" if name_key(attributes) == key else name[0]
            )

        if text != self.names[key]:
            self.names[key] = text
            self.package.replace(self.part, _DEFINED_NAME.sub(redefine, self.package.text(self.part)))

    def forget_calculation_order(self) -> None:
        """Excel makes that list anew if it is missing, but offers a repair if it names a cell with no formula."""
        for link in self.package.relationships(self.part):
            if link.kind == "calcChain":
                self.package.remove(self.part, link)

    def mark_unfinished(self) -> None:
        """Have Excel calculate on opening. The next run, too, then knows that some saved value is stale."""
        if self.is_current:
            self.package.replace(self.part, _CALCULATION.sub(_unfinished, self.package.text(self.part), count=1))

    def address(self, area: Area) -> str:
        """`Inputs!B4`, as Excel would write it."""
        return f"{self.qualifier(area.sheet)}{area.name}"

    def qualifier(self, sheet: int) -> str:
        name = self.sheets[sheet].name
        return f"{name}!" if _BARE_SHEET_NAME.fullmatch(name) else "'" + name.replace("'", "''") + "'!"

    def _read_sheets(self, root: Element) -> list[Sheet]:
        strings = [
            rich_text(match["content"] or "")
            for part in self.package.related(self.part, "sharedStrings")
            if part in self.package
            for match in _STRING.finditer(markup.plain(self.package.text(part)))
        ]
        links = {link.id: link for link in self.package.relationships(self.part)}
        sheets = []
        for index, sheet in enumerate(root.iterfind("{*}sheets/{*}sheet")):
            link = links.get(relationship_id(sheet.attrib))
            # A chart sheet keeps its place, since names count sheets, but it has no cells.
            part = link.target if link and link.kind == "worksheet" else ""
            sheets.append(Sheet(self.package, index, markup.uncode(sheet.attrib["name"]), part, strings, self.epoch))
        if len({sheet.part for sheet in sheets if sheet.part}) < sum(bool(sheet.part) for sheet in sheets):
            raise ValueError("two sheets are stored in one part")
        return sheets

    def _read_tables(self, sheet: Sheet) -> list[Table]:
        tables = []
        for part in self.package.related(sheet.part, "table") if sheet.part else ():
            root = self.package.tree(part)
            with reading(part):
                table = Table(
                    name=root.get("displayName") or root.attrib["name"],
                    part=part,
                    area=Area.named(sheet.index, root.attrib["ref"]),
                    header_rows=int(root.get("headerRowCount", 1)),
                    totals_rows=int(root.get("totalsRowCount", 0)),
                    columns=tuple(markup.uncode(c.attrib["name"]).upper() for c in root.iterfind("*/{*}tableColumn")),
                    is_filtered=root.find("*/{*}filterColumn/*") is not None,
                )
            tables.append(table)
        return tables


def name_key(attributes: dict[str, str]) -> NameKey:
    sheet = attributes.get("localSheetId")
    return None if sheet is None else int(sheet), attributes["name"].upper()


def relationship_id(attributes: dict[str, str]) -> str:
    return next((value for key, value in attributes.items() if key.endswith(("}id", ":id"))), "")


def _unfinished(calculation: re.Match[str]) -> str:
    attributes = markup.with_attributes(calculation["attributes"], calcCompleted="0", fullCalcOnLoad="1")
    return f"<{calculation['prefix']}calcPr{attributes}/>"


def _attributes(root: Element, tag: str) -> dict[str, str]:
    found = root.find(f"{{*}}{tag}")
    return {} if found is None else found.attrib
