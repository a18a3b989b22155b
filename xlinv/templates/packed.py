"""The hidden sheet on which a workbook's long tables are packed, so that an edit elsewhere does not read them again."""

from xlsxwriter.utility import xl_col_to_name

from xlinv.templates.book import Sheet


def packed(sheet: Sheet, **tables: str) -> None:
    """Each keyword is the name to define, with that of its table. A second column has room for a failure's reason."""
    for at, (name, table) in enumerate(tables.items()):
        first, second = (xl_col_to_name(3 * at + step) for step in (0, 1))
        sheet.spill(f"{first}1", f"=INV_PACK({table})", [[{}]])
        sheet.book.define_name(name, f"={sheet.name}!${first}:${second}")
    sheet.native.hide()
