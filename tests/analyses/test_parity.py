"""The formula, the command and the Python function of each analysis give the same table and the same warnings."""

import csv
import io
from datetime import date, timedelta

import numpy as np
import pytest

import xlinv
from xlinv.analyses.registry import ANALYSES
from xlinv.cli import main
from xlinv.formulas import FORMULAS
from xlinv.model.inputs import as_words
from xlinv.tables.text.values import CellError

DAYS = [date(2025, 1, 6) + timedelta(day) for day in range(84)]


def sales():
    """A bun whose price changes by the fortnight, a tart with one absurd day, and a scone that the list lacks."""
    random = np.random.default_rng(3)
    for at, day in enumerate(DAYS):
        price = (2.0, 2.4)[at // 14 % 2]
        yield [str(day), "Bun", float(random.poisson(240 / price**2)), price]
        yield [str(day), "Tart", 900.0 if at == 81 else float(random.poisson(12)), 3.0]
        yield [str(day), "Scone", float(random.poisson(9)), 1.5]


TABLES = {
    "items": [
        ["Item", "Price", "Unit cost", "Weekly demand", "Elasticity", "Shelf life (days)", "Hue"],
        ["Bun", 2.4, 1.0, 290.0, 2.0, 2.0, "gold"],
        ["Tart", 3.0, 1.4, 84.0, 2.5, 3.0, "red"],
        ["Pie", 4.0, "dear", 30.0, 2.0, 3.0, "brown"],
    ],
    "history": [["Date", "Item", "Units", "Price"], *sales()],
    "stock": [
        ["Date", "Item", "Movement", "Quantity"],
        ["2025-03-28", "Tart", "counted", 40.0],
        ["2025-03-29", "Bun", "ordered", 60.0],
        ["2025-03-31", "Tart", "delivered", 4.0],
    ],
    "entries": [["Date", "Item", "Count", "Final quantity"], ["2025-03-01", "Bun", 3.0, 50.0]],
    "calendar": [
        ["Date", "Until", "Event", "Item", "Uplift"],
        ["2025-02-03", "2025-02-05", "Fair", "", ""],
        ["2025-04-01", "", "", "Bun", "30%"],
    ],
}
SETTINGS = {"ordering_cost": "2", "interest_rate": "8%", "deterioration_rate": "2% per day"}

COMMANDS = {analysis.name: [analysis.command.name] for analysis in ANALYSES.values() if analysis.command} | {
    other: [analysis.command.name, f"--{flag}"]
    for analysis in ANALYSES.values()
    if analysis.command
    for flag, (other, _) in analysis.command.switches.items()
}


def plain(cell):
    """A cell as any way in can give it: a number, a text, or nothing."""
    if cell is CellError.NA or cell is None or cell != cell or cell in ("", "#N/A"):
        return ""
    try:
        return pytest.approx(float(cell), rel=1e-9)
    except (TypeError, ValueError):
        return str(cell)


def comparable(header, rows):
    table = {label: [plain(row[at]) for row in rows] for at, label in enumerate(header)}
    return {label: cells for label, cells in table.items() if label != "Seconds"}


def settings_of(analysis, more):
    return (SETTINGS if any(each.table == "items" for each in analysis.tables) else {}) | more


def by_formula(analysis, **more):
    text = "; ".join(f"{name}={value}" for name, value in settings_of(analysis, more).items())
    given = {each.name: TABLES[each.table] for each in analysis.tables} | {"settings": [[text]]}
    answer = FORMULAS[analysis.formula](*(given.get(each.name) for each in analysis.arguments))
    assert not answer.failure
    return answer.rows


def in_python(analysis, **more):
    tables = {
        each.name: {label: list(cells) for label, *cells in zip(*TABLES[each.table], strict=True)}
        for each in analysis.tables
    }
    return getattr(xlinv, analysis.name)(**tables, **settings_of(analysis, more))


def by_command(analysis, folder, capsys, **more):
    words = [*COMMANDS[analysis.name], "--format", "csv"]
    for at, each in enumerate(analysis.tables):
        with (folder / f"{each.table}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(TABLES[each.table])
        words += [f"--{each.table}"] * bool(at) + [file.name]
    for name, value in settings_of(analysis, more).items():
        words += ["--set", f"{name}={value}"]
    assert main(words) in (0, 1)
    out, err = capsys.readouterr()
    return list(csv.reader(io.StringIO(out))), [line.removeprefix("xlinv: ") for line in err.splitlines()]


def raw(result):
    return [as_words(name) for name in result], *zip(*(column.tolist() for column in result.values()), strict=True)


def assert_same(rows, others):
    expected = comparable(rows[0], rows[1:])
    found = {as_words(label): cells for label, cells in zip(others[0], zip(*others[1:], strict=True), strict=True)}
    assert list(found) == list(rows[0])
    for label, cells in expected.items():
        assert [getattr(cell, "expected", cell) for cell in map(plain, found[label])] == cells, label


@pytest.mark.slow
@pytest.mark.parametrize("analysis", ANALYSES.values(), ids=ANALYSES)
def test_every_way_in_gives_the_same_table_and_the_same_warnings(analysis, tmp_path, capsys):
    # Unless outputs are named, Python offers them all, and its messages cover them all.
    view = {"outputs": ", ".join(analysis.by_default)} if analysis.by_default else {}
    rows, result = by_formula(analysis), in_python(analysis, **view)
    assert len(rows) > 2
    assert_same(rows, raw(result))
    if analysis.name in COMMANDS:
        printed, warnings = by_command(analysis, tmp_path, capsys)
        assert_same(rows, printed)
        # A file has row numbers, by which an item to mend is named.
        assert [text.replace("Row 4: ", "Pie: ") for text in warnings] == result.warnings


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, each in ANALYSES.items() if each.tables[0].table == "items"])
def test_a_column_that_was_not_read_is_named_by_every_way_in(name):
    remark, result = 'Columns not read: "Hue".', in_python(ANALYSES[name])
    assert remark in result.warnings
    assert sum(remark in message for message in result.message) == 1
    # A ledger is a history, so it shows its messages only on request.
    rows = by_formula(ANALYSES[name], **{"outputs": "message"} if name == "ledger" else {})
    assert sum(remark in str(cell) for row in rows for cell in row) == 1


@pytest.mark.parametrize("name", ["optimize", "order", "fit", "forecast"])
def test_every_way_in_takes_the_same_view(name, tmp_path, capsys):
    analysis, view = ANALYSES[name], {"outputs": "severity, item", "sort_by": "severity"}
    rows = by_formula(analysis, **view)
    assert rows[0] == ["Severity", "Item"]
    ranks = [["error", "warning", "note", ""].index(severity) for severity, _ in rows[1:]]
    assert ranks == sorted(ranks)
    assert ranks[0] < 2
    assert_same(rows, raw(in_python(analysis, **view)))
    assert_same(rows, raw(in_python(analysis, outputs="severity, item, sort_by=severity")))
    assert_same(rows, by_command(analysis, tmp_path, capsys, **view)[0])


def test_a_row_with_a_warning_stays_in_a_view_that_leaves_its_status_out():
    items = {"Item": ["Bun", "Tart"], "Stock": [500, 4006381333931]}
    shop = {"price": 2, "unit_cost": 1, "demand": "10 per day", "shelf_life": "3 days"}
    assert xlinv.order(items, **shop).status.tolist() == ["wait", "wait"]
    kept = xlinv.order({**items, "Stock": [30, 4006381333931]}, **shop, leave_out="wait")
    assert kept.item.tolist() == ["Tart"]
    assert kept.warnings[0].startswith("Tart: ")
