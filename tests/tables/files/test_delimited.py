import csv
import io
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.tables.fuzzing import FUZZ
from xlinv.errors import XlinvError
from xlinv.tables.files import delimited, reading
from xlinv.tables.files.gathering import Progress, UnreadableFileError
from xlinv.tables.files.reading import read_file
from xlinv.tables.sales.detect import find_history, read_history


def read(content, with_pyarrow):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "_WORTH_PYARROW", 1 if with_pyarrow else 10**9)
        try:
            rows, _ = delimited.read_delimited(content, Progress("", is_long=False))
        except UnreadableFileError as error:
            return str(error)
    return [list(row) if any(row) else [] for row in rows]


FIELDS = st.text(' ab1é",;\t\n', max_size=6).filter(lambda text: text.count("\n") == 0 or "," not in text)


@pytest.mark.slow
@settings(FUZZ)
@given(st.lists(st.lists(FIELDS, max_size=4), max_size=8), st.sampled_from(["\n", "\r\n"]), st.booleans())
def test_what_a_writer_wrote_is_read_back(rows, line_end, with_pyarrow):
    text = io.StringIO()
    csv.writer(text, lineterminator=line_end).writerows(rows)
    expected = [[field.strip() for field in row] if "".join(row).strip() else [] for row in rows]
    assert read(f"sep=,\n{text.getvalue()}".encode(), with_pyarrow) == [[], *expected]


@settings(FUZZ)
@given(st.text("ab1 \",;\t\n\r'=é", max_size=40).map(str.encode) | st.binary(max_size=40))
def test_any_bytes_are_read_or_refused_alike_with_and_without_pyarrow(content):
    assert read(content, with_pyarrow=True) == read(content, with_pyarrow=False)


@pytest.fixture
def long_report(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "_LONG_FILE", 1000)
    monkeypatch.setattr(delimited, "_WORTH_PYARROW", 1000)
    lines = [f'2025-01-{day:02},"Loaf, no. {item}",{day},2.5' for day in range(1, 31) for item in range(100)]
    lines[1500] = "2025-01-16,Split,1,250,2.5"
    text = [
        "Sales report",
        "",
        "Date,Item,Units,Price",
        *lines[:700],
        "",
        *lines[700:],
        "Total,,46500",
        "",
        "Source: till",
    ]
    (tmp_path / "sales.csv").write_text("\r\n".join(text), newline="")
    return tmp_path / "sales.csv"


@pytest.mark.parametrize("with_pyarrow", [True, False])
def test_a_long_file_keeps_its_rows_in_their_places(long_report, monkeypatch, with_pyarrow):
    if not with_pyarrow:
        monkeypatch.setitem(sys.modules, "xlinv.tables.files.arrow", None)
        monkeypatch.delattr("xlinv.tables.files.arrow", raising=False)
    layout = find_history(read_file(long_report).rows, {})
    history = read_history(layout, {})
    assert layout.skipped == {0: "a title", 3004: "a total", 3006: "a note"}
    assert (history.count, history.quantity.sum(), layout.column(1)[-1]) == (101, 46_500 - 16 + 1, "Loaf, no. 99")
    assert history.faults.render(101)[-1].startswith("Row 1505: It has more fields than the header")


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_progress_bar_shows_only_on_a_terminal(long_report, monkeypatch, capsys, is_terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    read_file(long_report)
    output = capsys.readouterr()
    assert (output.out, "sales.csv" in output.err) == ("", is_terminal)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("unit", "times", "reason"),
    [
        ("x", 60_000_000, "line 2 is past the limit of 1,000,000 characters"),
        ("1,", 30_000_000, "line 2 is past the limit of 1,000,000 characters"),
        ("1,", 20_000, "a row of 20,001 fields is past the limit of 16,384"),
    ],
)
def test_a_huge_line_is_refused_with_the_limit(tmp_path, unit, times, reason):
    (tmp_path / "line.csv").write_text("Units,Price\n" + unit * times)
    with pytest.raises(XlinvError, match=reason):
        read_file(tmp_path / "line.csv")


def test_a_text_file_that_is_called_xls_is_read_as_text(tmp_path):
    (tmp_path / "export.xls").write_text("Menge\tPreis\n2\t1,5\n", encoding="utf-16")
    assert read_file(tmp_path / "export.xls").rows == [["Menge", "Preis"], ["2", "1,5"]]


@pytest.mark.parametrize("block", range(40, 60))
def test_a_quoted_line_end_on_the_edge_of_a_block_is_kept(monkeypatch, block):
    monkeypatch.setattr("xlinv.tables.files.arrow._BLOCK_BYTES", block)
    assert read(b'a,"b\r\nc"\r\n' * 20, with_pyarrow=True) == [["a", "b\r\nc"]] * 20


@pytest.mark.parametrize(
    "text",
    [
        "<html><table><tr><td>Stock report</table><TABLE><tr><th>Item<th colspan=2>Lot</tr>"
        "<tr><td rowspan=2>Salt &amp;<br>pepper</td><td>A</td><td><b>3</b></td><tr><td></td><td>4</td></TABLE>",
        '<?xml version="1.0"?><Workbook><Worksheet><Table><Row><Cell><Data>Item</Data></Cell>'
        '<Cell ss:MergeAcross="1"><Data>Lot</Data></Cell></Row><Row><Cell><Data>Salt &amp; pepper</Data></Cell>'
        "<Cell><Data>A</Data></Cell><Cell><Data>3</Data><Comment><Data>recount</Data></Comment></Cell></Row>"
        '<Row><Cell ss:Index="3"><Data>4</Data></Cell></Row></Table></Worksheet></Workbook>',
    ],
)
def test_a_table_in_html_or_xml(text):
    assert read(text.encode(), False) == [["Item", "Lot", ""], ["Salt & pepper", "A", "3"], ["", "", "4"]]
    assert "no table in it" in read(b"<!doctype html><p>Please log in</p>", False)
