"""Nothing is lost, whatever the file and whatever happens during the write."""

import errno
import os
import re
import subprocess
import sys
import zipfile

import openpyxl
import pytest
from openpyxl.packaging.relationship import Relationship
from openpyxl.workbook.external_link.external import ExternalBook, ExternalLink
from openpyxl.worksheet.table import Table, TableColumn, TableFormula

from tests.xlsx.books import (
    BEST,
    BLOCK,
    PRICE,
    by_openpyxl,
    by_xlsxwriter,
    edit,
    parts,
    sheet_xml,
    table,
    values,
    write_parts,
)
from xlinv.errors import XlinvError
from xlinv.xlsx import recalculate
from xlinv.xlsx.file import limits
from xlinv.xlsx.file.package import Package

SHEET = "xl/worksheets/sheet1.xml"
price = pytest.approx(BEST["price"], rel=1e-6)


@pytest.fixture
def book(tmp_path):
    return by_xlsxwriter(tmp_path / "book.xlsx", BLOCK | {"D1": '=INV_OPTIMIZE(A1:B11,,"price, profit")'})


def refused(book, message):
    before = book.read_bytes()
    with pytest.raises(XlinvError, match=message):
        recalculate(book, book)
    assert book.read_bytes() == before


@pytest.mark.slow
def test_killed_during_the_write(book):
    script = """if True:
        import sys, time
        from xlinv.xlsx import recalculate
        from xlinv.xlsx.file.package import Package

        def save(package, file):
            file.write(package.data[:1000])
            file.flush()
            print("writing", flush=True)
            time.sleep(60)

        Package.save = save
        recalculate(sys.argv[1], sys.argv[1])
    """
    before = book.read_bytes()
    with subprocess.Popen([sys.executable, "-c", script, book], stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "writing\n"
        process.kill()
    assert book.read_bytes() == before
    recalculate(book, book)
    assert values(book)["E1"] == price
    assert [path for path in book.parent.iterdir() if path.suffix != ".tmp"] == [book]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a process's file size")
def test_a_disk_that_fills_up(book):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    before = book.read_bytes()
    command = [sys.executable, "-B", "-m", "xlinv", "recalc", book, "--in-place"]
    result = subprocess.run(command, preexec_fn=limit, capture_output=True, text=True, check=False)
    assert (result.returncode, book.read_bytes(), list(book.parent.iterdir())) == (2, before, [book])
    assert "cannot be written" in result.stderr


@pytest.mark.parametrize(
    ("step", "error", "message"),
    [
        ("fsync", OSError(errno.ENOSPC, "No space left on device"), "No space left"),
        ("replace", PermissionError(errno.EACCES, "Access is denied"), "open in Excel"),
    ],
)
def test_a_write_that_fails(book, monkeypatch, step, error, message):
    def fail(*_):
        raise error

    monkeypatch.setattr(os, step, fail)
    refused(book, message)
    assert list(book.parent.iterdir()) == [book]


@pytest.mark.parametrize(("lock", "content"), [("~$book.xlsx", b"\x03Ann".ljust(165)), (".~lock.book.xlsx#", b"Ann")])
def test_a_file_that_someone_has_open(book, lock, content):
    (book.parent / lock).write_bytes(content)
    refused(book, "is open in Excel or LibreOffice")


def test_a_file_that_changed_while_we_worked(book, monkeypatch):
    save = Package.save

    def save_meanwhile(package, file):
        by_openpyxl(book, {"A1": "a colleague's work"})
        save(package, file)

    monkeypatch.setattr(Package, "save", save_meanwhile)
    with pytest.raises(XlinvError, match="changed while"):
        recalculate(book, book)
    assert values(book) == {"A1": "a colleague's work"}


@pytest.mark.skipif(sys.platform == "win32", reason="modes and links are POSIX's")
def test_links_and_modes_stay(book):
    link = book.with_name("link.xlsx")
    link.symlink_to(book)
    book.chmod(0o440)
    refused(link, "read-only")
    book.chmod(0o640)
    recalculate(link, link)
    assert (link.is_symlink(), book.stat().st_mode & 0o777, values(book)["E1"]) == (True, 0o640, price)


_COMPOUND = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda book: book.write_bytes(_COMPOUND + "EncryptedPackage".encode("utf-16-le")), "without the password"),
        (lambda book: book.write_bytes(_COMPOUND), r"\(\.xls\).*save it as \.xlsx"),
        (lambda book: write_parts(book, parts(book) | {"xl/workbook.bin": b""}), r"\(\.xlsb\).*save it as \.xlsx"),
        (lambda book: book.write_bytes(b""), "not an Excel workbook"),
        (lambda book: book.write_bytes(b"item,price\n"), "not an Excel workbook"),
        (lambda book: write_parts(book, {"content.xml": b"<a/>"}), "not an Excel workbook"),
        (lambda book: book.write_bytes(book.read_bytes()[:-200]), "damaged.*cut short"),
        (lambda book: write_parts(book, {k: v for k, v in parts(book).items() if k != SHEET}), "sheet1.xml is missing"),
        (lambda book: edit(book, SHEET, "</row>", ""), "damaged.*sheet1.xml"),
        (lambda book: edit(book, SHEET, "<v>2.1</v>", "<v>x</v>"), "damaged"),
        (lambda book: edit(book, SHEET, "<v>0</v>", "<v>999</v>"), "damaged"),
        (lambda book: edit(book, SHEET, '<row r="2"', '<row r="1"'), "damaged"),
        (lambda book: edit(book, SHEET, "<worksheet", '<!DOCTYPE w [<!ENTITY e "text">]><worksheet'), "DOCTYPE"),
        (lambda book: edit(book, SHEET, "<f>", '<f t="array" ref="D1:XFD1048576">'), "past the limit"),
    ],
)
def test_refusals_say_what_to_do(book, spoil, message):
    spoil(book)
    refused(book, message)


@pytest.mark.parametrize(
    ("limit", "size", "message"),
    [("UNPACKED_BYTES", 10_000, "unpacked size"), ("PARTS", 3, "parts"), ("CELLS_IN_A_SHEET", 20, "Sheet S"),
     ("CELLS_IN_A_RESULT", 30, "result at S!D1")],
)  # fmt: skip
def test_limits(book, monkeypatch, limit, size, message):
    edit(book, SHEET, "A1:B11,[^)]*", "A:B")
    monkeypatch.setattr(limits, limit, size)
    refused(book, message)


def test_a_number_that_is_none_is_an_error_and_no_blank(book):
    (problem,) = recalculate(edit(book, SHEET, "<v>0.03</v>", "<v>NaN</v>"), book).problems
    assert problem.kind == "invalid_items"


def _prefixed(xml):
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")


@pytest.mark.parametrize(
    "respell",
    [
        _prefixed,
        lambda xml: re.sub(r'<c r="[AB]\d+"', "<c", re.sub(r'<row r="\d+"', "<row", xml)),
        lambda xml: xml.replace("><", ">\r\n  <"),
        lambda xml: re.sub(r'="([^"]*)"', r"='\1'", xml),
        lambda xml: re.sub(r'<c (r="\w+") (t="s")', r"<c \2 \1", xml),
        lambda xml: xml.replace("<row", '<!-- <row r="9"> --><row').replace("<v>2.1</v>", "<v><![CDATA[2.1]]></v>"),
        lambda xml: xml.replace("UTF-8", "UTF-16").encode("utf-16"),
        lambda xml: "\ufeff" + xml,
    ],
)
def test_xml_as_other_programs_write_it(book, respell):
    write_parts(book, parts(book) | {SHEET: respell(sheet_xml(book))})
    assert recalculate(book, book).problems == []
    assert (values(book)["E1"], values(book)["B2"]) == (price, 2.1)


def test_macros_are_carried_over_and_the_name_must_allow_them(book, tmp_path):
    edit(
        book,
        "[Content_Types].xml",
        r"openxmlformats-officedocument\.spreadsheetml\.sheet\.main",
        "ms-excel.sheet.macroEnabled.main",
    )
    macros = write_parts(tmp_path / "macros.xlsm", parts(book) | {"xl/vbaProject.bin": _COMPOUND})
    recalculate(macros, macros)
    assert (parts(macros)["xl/vbaProject.bin"], values(macros)["E1"]) == (_COMPOUND, price)
    with pytest.raises(XlinvError, match=r"End its name in \.xlsm"):
        recalculate(macros, tmp_path / "copy.xlsx")


def test_a_values_only_copy_needs_no_add_in(tmp_path):
    def finish(book):
        items = Table(displayName="Items", ref="M1:M2")
        items.tableColumns = [
            TableColumn(1, name="Best", calculatedColumnFormula=TableFormula(attr_text="INV_VALUE()"))
        ]
        book["S"].add_table(items)

    cells = table(1, M1="Best", M2='=INV_VALUE("price",A1:L1,A2:L2)', O1='=INV_OPTIMIZE(A1:L2,,"price")')
    cells |= {"Q1": "=SUM(_xlfn.ANCHORARRAY(O1))", "Q2": "=2+2", "Q3": "=NOSUCH()"}
    names = {"Best": PRICE, "Plan": "_xlfn.ANCHORARRAY(S!$O$1)"}
    source, copy = by_openpyxl(tmp_path / "book.xlsx", cells, names=names, finish=finish), tmp_path / "copy.xlsx"
    assert [problem.cells for problem in recalculate(source, copy, values_only=True).problems] == [["S!Q3"]]
    assert [values(copy)[cell] for cell in ("M2", "O2", "Q1", "Q2", "Q3")] == [price, price, price, 4, "#N/A"]
    assert not re.search(b"INV_|ANCHORARRAY|<f[ >]| cm=", b"".join(parts(copy).values()))
    assert openpyxl.load_workbook(copy).defined_names["Plan"].attr_text == "S!$O$1:$O$2"
    with pytest.raises(XlinvError, match="for good"):
        recalculate(source, source, values_only=True)


def test_a_values_only_copy_drops_the_link_to_the_add_in(tmp_path):
    def finish(book):
        for target in ("file:///C:\\Users\\Ann\\XLSTART\\xlinv.xlam", "rates.xlsx"):
            link = ExternalLink(externalBook=ExternalBook(id="rId1"))
            link.file_link = Relationship(type="externalLinkPath", Target=target, TargetMode="External")
            book._external_links.append(link)

    source = by_openpyxl(
        tmp_path / "in.xlsx", BLOCK | {"D1": f"=[1]!{PRICE}"}, names={"Rate": "[2]S!$A$1"}, finish=finish
    )
    recalculate(source, tmp_path / "copy.xlsx", values_only=True)
    copy = openpyxl.load_workbook(tmp_path / "copy.xlsx")
    assert [link.file_link.Target for link in copy._external_links] == ["rates.xlsx"]
    assert (copy.defined_names["Rate"].attr_text, copy["S"]["D1"].value) == ("[1]S!$A$1", price)
    assert b"externalLink1" not in b"".join(parts(tmp_path / "copy.xlsx").values())


def test_parts_keep_their_order(book):
    with zipfile.ZipFile(book) as archive:
        before = archive.namelist()
    recalculate(book, book)
    assert list(parts(book)) == [*before, "xl/metadata.xml"]


def test_the_calculation_order_never_names_a_cell_that_lost_its_formula(tmp_path):
    book = by_xlsxwriter(tmp_path / "book.xlsx", {"A1": 2, "B1:B2": "{=OFFSET(A1,0,0,A1)}"})
    edit(book, SHEET, '<c r="B2">', '<c r="B2"><f ca="1"/>')
    link = '<Relationship Id="c" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/calcChain"'
    edit(book, "xl/_rels/workbook.xml.rels", "</Rel", f'{link} Target="calcChain.xml"/></Rel')
    write_parts(book, parts(book) | {"xl/calcChain.xml": '<calcChain><c r="B1" i="1"/><c r="B2"/></calcChain>'})
    recalculate(book, book, assignments={"A2": 5})
    assert "xl/calcChain.xml" in parts(book)
    recalculate(book, book, assignments={"A1": 1})
    assert values(book) == {"A1": 1, "A2": 5, "B1": 1}
    assert b"calcChain" not in b"".join(parts(book).values())
