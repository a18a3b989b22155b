import io
import re
import shutil
import struct
import subprocess
import zipfile
from datetime import date, datetime

import openpyxl
import pytest
import xlsxwriter

from xlinv.errors import XlinvError
from xlinv.tables.files.reading import read_file
from xlinv.tables.text.values import UNSAVED, CellError, Percentage

NEEDS_CALC = pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
SHEET = "xl/worksheets/sheet1.xml"
ROW = [
    "a\rb",
    CellError.NA,
    Percentage(0.5),
    "007",
    12,
    1.5,
    date(2025, 1, 2),
    datetime(2025, 1, 2, 3, 4),
    CellError.DIV0,
    Percentage(0.25),
]


def typed(row):
    return [(type(cell), cell) for cell in row]


def write(path, rows):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Sales")
        for (row, column), cell in rows.items():
            sheet.write(row, column, cell)
    return path


def changed(path, change):
    """The workbook with its first sheet's XML changed."""
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()) if name == SHEET else old.read(name))
    return path


@pytest.fixture(scope="module")
def every_kind(tmp_path_factory):
    path = tmp_path_factory.mktemp("books") / "kinds.xlsx"
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Cover").write("A1", "Read me")
        hidden = book.add_worksheet("Old")
        hidden.write_column("A1", range(9))
        hidden.hide()
        sheet = book.add_worksheet("Sales")
        formats = [
            "General",
            "General",
            "0.0%",
            "000",
            '0" %"',
            "000",
            "yyyy-mm-dd",
            "yyyy-mm-dd hh:mm",
            "General",
            "0%",
        ]
        looks = [book.add_format({"num_format": each}) for each in formats]
        for column, cell in enumerate(["a\rb", None, 0.5, 7, *ROW[4:8]]):
            sheet.write(2, column, cell, looks[column])
        for column, formula, value in ((1, "=NA()", "#N/A"), (8, "=1/0", "#DIV/0!"), (9, "=1/4", 0.25)):
            sheet.write_formula(2, column, formula, looks[column], value)
    return path


def test_every_kind_of_cell_from_the_best_visible_sheet(every_kind):
    file = read_file(every_kind)
    assert (file.rows[:2], typed(file.rows[2]), file.warnings) == ([[None] * 10] * 2, typed(ROW), [])
    assert len(read_file(every_kind, "old").rows) == 9
    with pytest.raises(XlinvError, match='Its sheets are "Cover", "Old", "Sales"'):
        read_file(every_kind, "Stock")


def converted(path, suffix):
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", suffix, "--outdir", path.parent, path]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return path.with_suffix(f".{suffix}")


@pytest.mark.slow
@NEEDS_CALC
@pytest.mark.parametrize("suffix", ["ods", "xls"])
def test_other_formats_as_libreoffice_saves_them(every_kind, suffix):
    assert typed(read_file(converted(every_kind, suffix)).rows[2]) == typed(ROW)


TABLE = {(row, column): row + column for row in range(300) for column in range(3)}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("strays", "warning"),
    [
        ({(1_048_575, 16_383): "x"}, "1 cell far from the table, first XFD1048576"),
        ({(1_048_575, 0): 1}, "1 cell far from the table, first A1048576"),
        ({(row, 16_383): 1 for row in range(300)}, "300 cells far from the table, first XFD1"),
        ({(row, 16_383): 1 for row in range(950)}, "950 cells far from the table, first XFD1"),
        ({(90_000, column): 1 for column in range(950)}, "950 cells far from the table, first A90001"),
    ],
)
@pytest.mark.parametrize("size", [None, "", '<dimension ref="A1"/>'], ids=["true size", "no size", "wrong size"])
def test_stray_cells_are_left_out_and_named(tmp_path, strays, warning, size):
    path = write(tmp_path / "stray.xlsx", TABLE | strays)
    file = read_file(path if size is None else changed(path, lambda xml: re.sub("<dimension.*?>", size, xml)))
    assert (file.rows, file.warnings) == ([[row, row + 1, row + 2] for row in range(300)], [f"Left out {warning}."])


@pytest.mark.slow
@NEEDS_CALC
def test_stray_cells_in_an_ods_file(every_kind):
    path = write(every_kind.with_name("stray.xlsx"), TABLE | {(1_048_575, 16_383): "x", (4, 16_383): 1})
    file = read_file(converted(path, "ods"))
    assert (len(file.rows), file.rows[4], file.warnings) == (300, [4, 5, 6], ["Left out 2 cells far from the table."])


def test_formulas_that_were_never_calculated(tmp_path):
    assert read_file(write(tmp_path / "zeros.xlsx", {(0, 0): "=1+1", (0, 1): 0})).rows == [[UNSAVED, 0]]
    book = openpyxl.Workbook()
    book.active.append(["=1+1", 2])
    book.save(tmp_path / "blanks.xlsx")
    assert read_file(tmp_path / "blanks.xlsx").rows == [[UNSAVED, 2]]


def test_a_zero_or_empty_text_beside_other_results_is_a_result(tmp_path):
    path = write(tmp_path / "saved.xlsx", {(0, 0): "=1+1", (0, 1): '=""', (0, 2): "=0"})
    changed(path, lambda xml: xml.replace("<v>0</v>", "<v>2</v>", 1).replace('><f>""</f><v>0', ' t="str"><f>""</f><v>'))
    assert read_file(path).rows == [[2, None, 0]]


def test_tags_with_a_prefix_and_cells_without_addresses(tmp_path):
    cells = '<c t="e"><v>#N/A</v></c><c><f>1</f></c><c t="inlineStr"><is><t>a_x000D_</t></is></c><c><v>3</v></c>'

    def rewritten(xml):
        xml = re.sub("<sheetData>.*</sheetData>", f"<sheetData><row>{cells}</row></sheetData>", xml)
        return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")

    path = changed(write(tmp_path / "prefix.xlsx", {(0, 0): 1}), rewritten)
    assert read_file(path).rows == [[CellError.NA, UNSAVED, "a\r", 3]]


def test_an_empty_sheet_has_no_rows(tmp_path):
    assert read_file(write(tmp_path / "empty.xlsx", {})).rows == []


def test_a_binary_workbook(tmp_path):
    def record(kind, data=b""):
        return (bytes([kind]) if kind < 128 else bytes([kind & 0x7F | 0x80, kind >> 7])) + bytes([len(data)]) + data

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    def number(column, style, value):
        return record(5, struct.pack("<IId", column, style, value))

    def links(*targets):
        each = (f'<Relationship Id="{kind}" Type="x/{kind}" Target="{part}"/>' for kind, part in targets)
        return f"<Relationships>{''.join(each)}</Relationships>"

    styles = [record(47, struct.pack("<HH12x", 0, each)) for each in (0, 9, 164)]
    cells = number(0, 0, 1.5) + number(1, 1, 0.5) + number(2, 2, 7) + record(3, struct.pack("<IIB", 3, 0, 42))
    far = record(0, struct.pack("<I21x", 1_048_575)) + number(16_383, 0, 1)
    parts = {
        "xl/workbook.bin": record(156, bytes(8) + text("worksheet") + text("Sales"))
        + record(144) + record(157, bytes(26)),
        "xl/_rels/workbook.bin.rels": links(("worksheet", "worksheets/sheet1.bin"), ("styles", "styles.bin")),
        "_rels/.rels": links(("officeDocument", "xl/workbook.bin")),
        "xl/styles.bin": record(615, struct.pack("<I", 1)) + record(44, struct.pack("<H", 164) + text("000"))
        + record(617, struct.pack("<I", 3)) + b"".join(styles),
        "xl/worksheets/sheet1.bin": record(148, struct.pack("<4I", 0, 1, 0, 3)) + record(145)
        + record(0, struct.pack("<I21x", 1)) + cells + far + record(146),
    }  # fmt: skip
    with zipfile.ZipFile(tmp_path / "sales.xlsb", "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    file = read_file(tmp_path / "sales.xlsb")
    assert typed(file.rows[1]) == typed([1.5, Percentage(0.5), "007", CellError.NA])
    assert file.warnings == ["Left out 1 cell far from the table, first XFD1048576."]


@pytest.mark.parametrize("suffix", ["xlsx", pytest.param("xls", marks=[pytest.mark.slow, NEEDS_CALC])])
def test_a_negative_number_with_a_dates_format_stays_a_number(tmp_path, suffix):
    path = tmp_path / "signs.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet, numbers = book.add_worksheet(), [-5, -0.25, -1.2345678, 45659]
        sheet.write_row("A1", numbers, book.add_format({"num_format": 14}))
        sheet.write_row("A2", numbers, book.add_format({"num_format": "dd.mm.yyyy"}))
    if suffix != "xlsx":
        path = converted(path, suffix)
    assert read_file(path).rows == [[-5, -0.25, -1.2345678, date(2025, 1, 2)]] * 2
