"""The sheets that a user fills in: lists to paste into, and settings."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from xlinv.analyses.inputs.routing import ANY_SETTING
from xlinv.errors import XlinvError
from xlinv.model.inputs import ITEM
from xlinv.tables.items.schemas import CALENDAR as CALENDAR_SCHEMA
from xlinv.tables.layout.labels import INPUT_LABELS
from xlinv.tables.layout.settings import Setting, parse_settings
from xlinv.tables.text.numbers import (
    UnreadableError,
    decimal_marks,
    depends_on_marks,
    is_dotted_thousands,
    looks_numeric,
    parse_number,
)
from xlinv.tables.text.units import NO_UNIT
from xlinv.tables.text.values import Cell, CellError, Percentage, Rows, as_text
from xlinv.templates.book import (
    ANY_TEXT,
    DATE,
    GREY,
    INPUT,
    LEFT,
    LINE,
    MONEY,
    NAVY,
    PERCENT,
    RIGHT,
    RULE,
    SECTION,
    SHARE,
    TINT,
    Field,
    Sheet,
    Style,
    headers,
    number,
    one_of,
)  # fmt: skip
from xlinv.xlsx.file.areas import LAST_COLUMN, LAST_ROW

Columns = Mapping[str, Style]
"""The style under each label."""

SETTINGS_WIDTHS = [16, 12, 220, 110, 640]
TAX = (
    Field("tax_rate", "Tax rate", None, PERCENT, "Sales tax or VAT. It matters only if your prices include it.", SHARE),
    Field("prices_include_tax", "Prices include tax", None, RIGHT, "Costs and profit never do.", one_of("yes", "no")),
)
CALENDAR: Columns = {
    "Date": DATE, "Until": DATE, "Event": LEFT, "Item": LEFT, "Price": MONEY, "Store": LEFT, "Uplift": PERCENT,
    "Extra units": RIGHT, "Closed": LEFT, "No delivery": LEFT, "Category": LEFT,
}  # fmt: skip
"""The first six are those of the planner's Trial sheet, whose rows are pasted here."""
PLACE = (
    Field("country", "Country", None, RIGHT, "Whose holidays apply: a name, or a code such as DE.", ANY_TEXT),
    Field("region", "Region", None, RIGHT, "Its state, such as BW, for local and school holidays.", ANY_TEXT),
    Field("by_store", "By store", None, RIGHT, "yes gives each store its own results.", one_of("yes", "no")),
)  # fmt: skip

_TYPED: Style = {"font_color": INPUT["font_color"]}
_WIDTH, _NAME_WIDTH = 100, 190
_SAMPLE = 200
_PLAIN_NUMBER = re.compile(r"-?(?!0\d)[\d.,]{1,15}")  # A code such as 0041, or a barcode's last digits, would be lost.
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?)?")
_OWN_STYLES: dict[type, Style] = {
    date: DATE,
    datetime: LEFT | {"num_format": "yyyy-mm-dd hh:mm"},
    time: LEFT | {"num_format": "hh:mm:ss"},
    timedelta: number("[h]:mm"),
    Percentage: PERCENT,
    str: LEFT,
}


def sample_list(sheet: Sheet, name: str, columns: Columns, rows: Sequence[Sequence[Cell]], advice: str) -> None:
    """Rows under our own labels. The formats belong to the columns, so that any number of rows can be pasted."""
    styles = list(columns.values())
    _write(sheet, name, [list(columns), *rows], styles, has_header=True)
    # In a box, where clearing and pasting cells leaves it alone and no formula reads it.
    box = {"width": 340, "height": 190, "fill": {"color": TINT}, "line": {"color": RULE}, "object_position": 3}
    sheet.native.insert_textbox(1, len(styles) + 1, advice, box | {"font": {"size": 10, "color": NAVY}})


def calendar(sheet: Sheet, own: Rows | None = None) -> None:
    """What the manager knows of past and coming days, under the name `shop_calendar`.

    The user's `own` goes under our columns, so that a trial's schedule can be pasted below it.
    """
    advice = (
        "Special days\n\nGive a row its Date, or a Date and Until, and what is special: an Event, a Price, an Uplift "
        "such as 30%, Extra units that are certain, or yes under Closed or No delivery.\n\nPast rows teach an event's "
        "effect by its name. A row with no Item, Category or Store holds for all."
    )
    header, *rows = own or [[]]
    places: dict[str, int] = {}
    for at, label in enumerate(map(as_text, header)):
        match = CALENDAR_SCHEMA.labels.match(label)
        places[match.input.label if match and match.input.label not in places else label] = at
    if own and "Date" not in places:  # It has a title or other labels, which only its reader can sort out.
        own_list(sheet, "shop_calendar", own)
        return
    columns = {**CALENDAR, **{label: LEFT for label in places if label not in CALENDAR}}
    cells = [
        [row[places[label]] if places.get(label, len(row)) < len(row) else None for label in columns] for row in rows
    ]
    sample_list(sheet, "shop_calendar", columns, _as_typed([list(columns), *cells])[1:], advice)


def own_list(sheet: Sheet, name: str, rows: Rows) -> None:
    """A user's table as it stands. Of a text file, what is plainly a number or a date becomes one."""
    width = max(map(len, rows), default=0)
    if len(rows) > LAST_ROW or width > LAST_COLUMN:
        raise XlinvError(
            f"The {sheet.name} have {len(rows):,} rows and {width:,} columns, but a sheet holds {LAST_ROW:,} and "
            f"{LAST_COLUMN:,}. Add the sales up by day with xlinv sales, or use the commands instead of a workbook."
        )
    typed = _as_typed(rows)
    styles = []
    for at in range(width):
        kinds = [type(row[at]) for row in typed[-_SAMPLE:] if at < len(row) and row[at] not in (None, "")]
        styles.append(_OWN_STYLES.get(max(set(kinds), key=kinds.count, default=float), RIGHT))
    _write(sheet, name, typed, styles, has_header=bool(rows) and all(type(cell) is str and cell for cell in typed[0]))


def _as_typed(rows: Rows) -> list[list[Cell]]:
    names = {at for row in rows[:_SAMPLE] for at, cell in enumerate(row) if _names_items(cell)}
    values = _values_of({cell for row in rows for at, cell in enumerate(row) if at not in names and type(cell) is str})
    return [[cell if at in names else values.get(cell, cell) for at, cell in enumerate(row)] for row in rows]


def _names_items(cell: Cell) -> bool:
    match = INPUT_LABELS.match(cell) if isinstance(cell, str) and cell[:1].isalpha() else None
    return match is not None and match.input is ITEM


def _values_of(texts: set[str]) -> dict[Cell, Cell]:
    """Numbers stay text if one such as 1.250 has to, because the others are what tells how to read it."""
    values: dict[Cell, Cell] = {}
    for text in filter(_ISO_DATE.fullmatch, texts):
        with suppress(ValueError):
            values[text] = datetime.fromisoformat(text) if ":" in text else date.fromisoformat(text)
    numeric = [text for text in texts - values.keys() if looks_numeric(text)]
    marks = decimal_marks(numeric)
    numbers: dict[Cell, Cell] = {}
    for text in filter(_PLAIN_NUMBER.fullmatch, numeric):
        with suppress(UnreadableError):
            if marks or not is_dotted_thousands(text):
                numbers[text], _ = parse_number(text, marks)
    return values if any(depends_on_marks(text) for text in numeric if text not in numbers) else values | numbers


def _write(sheet: Sheet, name: str, rows: Rows, styles: Sequence[Style], *, has_header: bool) -> None:
    native = sheet.native
    looks = [sheet.format(style | _TYPED) for style in styles]
    for at, (style, look) in enumerate(zip(styles, looks, strict=True)):
        longest = max((len(row[at]) for row in rows[1:_SAMPLE] if at < len(row) and type(row[at]) is str), default=0)  # type: ignore[arg-type]
        width = 130 if "hh" in style.get("num_format", "") else min(max(_WIDTH, 7 * longest + 24), 2 * _NAME_WIDTH)
        native.set_column_pixels(at, at, width, look)
    own = {kind: sheet.format(style | _TYPED) for kind, style in _OWN_STYLES.items() if kind is not str}
    header = [sheet.format(style) for style in headers(styles)]
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            look = header[across] if has_header and not down else looks[across]
            if isinstance(cell, str | CellError):
                if text := cell if isinstance(cell, str) else as_text(cell):
                    native.write_string(down, across, text, look)  # never as a formula or a link
            elif cell is not None:
                write: Any = native.write_number if isinstance(cell, Percentage) else native.write
                write(down, across, cell, own.get(type(cell), look))
    if has_header:
        sheet.heights(38, 1)
        native.freeze_panes(1, 0)
        native.repeat_rows(0)
    native.hide_gridlines(1)
    # The whole sheet, so that rows and columns can come and go.
    sheet.book.define_name(name, f"={sheet.name}!$1:${LAST_ROW}")


def settings(sheet: Sheet, groups: Mapping[str, Sequence[Field]], spare: int, example: str, given: str = "") -> None:
    """Labels with their values, which the name `settings` covers down to the end of the sheet.

    `given` is the user's own, as text. Each goes into its field, or below if it has none or needs its own label.
    """
    own = parse_settings([[given]], ANY_SETTING)
    groups = {heading: [_filled_in(field, own) for field in fields] for heading, fields in groups.items()}
    others = [(setting.label, _typed(setting.value)) for setting in own.values()]
    spare += len(others)
    sheet.title("Settings", "Change a yellow cell and the results follow. An empty one is no setting.")
    row, note = 4, LINE | LEFT | {"font_color": GREY, "font_size": 9}
    for heading, fields in {**groups, "Anything else": ()}.items():
        # The heading stands outside the two columns that are read.
        sheet.put(f"B{row}", heading, SECTION)
        sheet.row(f"C{row}", [None] * 3, [SECTION] * 3, {})
        sheet.heights(24, *range(row, row + (len(fields) or spare) + 1))
        for field in fields:
            row += 1
            sheet.put(f"C{row}", field.label, LINE | LEFT)
            sheet.field(f"D{row}", field)
            sheet.put(f"E{row}", field.note, note)
        row += 2 * bool(fields)
    for nth in range(spare):
        advice = None if nth else f"Any other input and its value, such as {example}. Go on below if you need more."
        label, value = others[nth] if nth < len(others) else (None, None)
        look = INPUT | (PERCENT if isinstance(value, Percentage) else RIGHT)
        sheet.row(f"C{row + 1 + nth}", [label, value, advice], [INPUT | LEFT, look, note], {})
    sheet.book.define_name("settings", f"={sheet.name}!$C:$D")
    sheet.one_page(f"A1:{xl_col_to_name(4)}{row + spare}")


def _filled_in(field: Field, own: dict[str, Setting]) -> Field:
    """A setting that goes into the field is taken out of `own`."""
    declared, unit, _ = ANY_SETTING.name(field.label)
    if declared.name not in own:
        return field
    fits = own[declared.name].unit == unit and (
        unit == NO_UNIT or not isinstance(_typed(own[declared.name].value), str)
    )
    return field._replace(value=_typed(own.pop(declared.name).value) if fits else None)


def _typed(text: str) -> Any:
    """A plain number or percentage as a spreadsheet takes it when it is typed. Text never becomes a formula."""
    if re.fullmatch(r"-?\d+(\.\d+)?%", text):
        return Percentage(float(text[:-1]) / 100)
    return _values_of({text}).get(text, text.lstrip("=")) if not _ISO_DATE.fullmatch(text) else text
