"""The steps of `xlinv morning` and `xlinv confirm`, and what they say."""

import io
import sys
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from itertools import count
from pathlib import Path

import numpy as np

from xlinv import disk
from xlinv.cli.forms import send_forms
from xlinv.cli.output import warn, write_table
from xlinv.cli.progress import working
from xlinv.cli.reading import read_stacked
from xlinv.errors import XlinvError
from xlinv.formulas.pages import morning as pages
from xlinv.formulas.pages.forms import forms_of
from xlinv.formulas.pages.lines import Line, in_words, morning_of
from xlinv.morning import sales
from xlinv.morning.entries import turn_over
from xlinv.morning.workbook import OrderFailed, OrdersWorkbook
from xlinv.tables.files.reading import files_in
from xlinv.tables.text.values import as_text
from xlinv.tables.text.writing import collector_paused
from xlinv.templates.order_form import check_folder
from xlinv.wording import listed

_SHOWN = ("store", "supplier", "item", "order_quantity", "unit", "packs", "order_value", "delivery_date")


def morning(path: Path, exports: Sequence[Path], *, allow_gap: bool) -> int:
    failure, lines = None, []
    with collector_paused(), working(f"Reading {path.name}") as step:
        book = OrdersWorkbook(path)
        is_reshaped = bool(exports) and not sales.holds_daily_totals(book)
        done, warnings = [], sales.add_up_by_day(book) if is_reshaped else []
        if exports:
            step("Adding the sales")
            files = [file for each in exports for file in (files_in(each) if each.is_dir() else [each])]
            source, on_files = read_stacked("history", files)
            added, on_sales = sales.add_sales(book, source, allow_gap=allow_gap)
            done, warnings = [added], [*warnings, *on_files, *on_sales]
        step("Ordering")
        try:
            is_changed, on_entries = turn_over(book, lines := book.advice())
            lines, warnings = book.advice() if is_changed else lines, [*warnings, *on_entries]
        except OrderFailed as error:  # The sales are kept all the same.
            failure = error
        step("Saving")
        if is_reshaped:
            done.append(f"The Sales sheet now holds daily totals. The workbook as it was is {_keep_copy(path)}.")
        book.editor.save()
    for warning in [*warnings, *([str(failure)] if failure else _warnings(book, lines))]:
        warn(warning)
    for sentence in done:
        print(sentence)
    if failure:
        return 1
    _show(book, lines)
    print(f"Type counts and your own quantities on its Today sheet. Then run: xlinv confirm {_as_argument(path)}")
    return _status(lines)


def confirm(path: Path, folder: Path, *, asks: bool) -> int:
    with collector_paused(), working("Ordering"):
        book = OrdersWorkbook(path)
        lines, entries = book.advice(), book.cells("entries")
    today, (day, rows) = morning_of(lines), pages.typed(entries)
    if today is None:
        raise XlinvError("There is no order date, as the workbook has no sales yet. Add them with xlinv morning.")
    if day != today and any(row.has_figure for row in rows):
        raise XlinvError(
            f"The order is for {in_words(today)}, but the figures on the Today sheet are not dated so. Nothing was "
            "confirmed. If they are today's, correct the date above them, or add the missing sales. If they are old, "
            "xlinv morning clears them."
        )
    for warning in (warnings := _warnings(book, lines)):
        warn(warning)
    if warnings and asks and _can_be_asked() and not _agrees("Confirm the order all the same?"):
        raise XlinvError("Nothing was confirmed.")
    forms = forms_of(lines)
    check_folder(forms, folder)
    # The books come first. Forms that were sent but not recorded would be ordered again tomorrow.
    with collector_paused(), working("Saving"):
        book.record(pages.record(lines, entries)[1:], orders_of=today)
        book.advice()
        book.editor.save()
    _show(book, lines)
    print(f"Recorded on the Stock sheet of {path.name}.")
    try:
        print(send_forms(lines, folder, book.text("shop_name")))
    except XlinvError as error:
        warn(f"The order is recorded, but its forms are not all written. Confirm it again. {error}")
        return 1
    if forms and not book.text("shop_name"):
        print("They name no shop. Type yours beside From on the Form sheet.")
    return _status(lines)


def _warnings(book: OrdersWorkbook, lines: list[Line]) -> list[str]:
    names: dict[str, list[str]] = {}
    for line in pages.alerts(lines):
        names.setdefault(line["message"], []).append(as_text(line.name))
    found = [f"{listed(items, 3)}: {message}" for message, items in names.items()]
    if (day := morning_of(lines)) and day < date.today():
        found.append(f"The order is for {day}, which is past. If you mean today's, add the sales from that day on.")
    return found + [str(problem) for problem in book.editor.problems if problem.kind != "invalid_items"]


def _show(book: OrdersWorkbook, lines: list[Line]) -> None:
    summary = pages.headlines(lines, book.cells("entries"))
    today, ordered = morning_of(lines), [line for form in forms_of(lines) for line in form.lines]
    print(f"{in_words(today) if today else 'Today'}: {summary['Order']}.")
    if ordered:
        columns = {name: [line.get(name) for line in ordered] for name in _SHOWN}
        table = {
            name: np.array(cells, dtype=float if name in ("order_quantity", "packs", "order_value") else object)
            for name, cells in columns.items()
            if any(cells)
        }
        write_table(table, None, None)
    for sentence in filter(None, (summary["Count"], summary["Entries"])):
        print(sentence)


def _status(lines: list[Line]) -> int:
    return int(any(line["status"] == "invalid" for line in lines))


def _can_be_asked() -> bool:
    if not (sys.stdin and sys.stdin.isatty()):
        return False
    # Windows takes NUL, the input of many a script, for a terminal. A console is no file.
    return sys.platform != "win32" or not isinstance(getattr(sys.stdin.buffer, "raw", None), io.FileIO)


def _agrees(question: str) -> bool:
    with suppress(EOFError):
        return input(f"{question} [y/N] ").strip().lower() in ("y", "yes")
    return False


def _keep_copy(path: Path) -> str:
    """Of a workbook whose till lines are about to be added up, under a name that no other file has."""
    content = path.read_bytes()
    for number in count(1):
        copy = path.with_stem(f"{path.stem} before daily totals{f' {number}' * (number > 1)}")
        if not copy.exists():
            disk.create(copy, lambda file: file.write(content))
        if copy.is_file() and copy.read_bytes() == content:
            break
    return f'"{copy.name}"'


def _as_argument(path: Path) -> str:
    return f'"{path}"' if " " in str(path) else str(path)
