"""The morning with no command at all: live in a real LibreOffice, by pasting and typing."""

from datetime import date, timedelta

import pytest

from tests.hosts.calc.conftest import calc, new_computer  # noqa: F401
from tests.morning.shop import Shop, table

pytestmark = pytest.mark.slow


def serial(cell):
    return (cell - date(1899, 12, 30)).days if isinstance(cell, date) else cell


def rows_of(calc, cells):  # noqa: F811
    return [row for row in calc.read(cells) if row[0] != ""]


def test_three_mornings_by_pasting_and_a_fourth_by_the_commands(calc, tmp_path):  # noqa: F811
    shop = Shop(tmp_path)
    calc.open(shop.book)
    calc.recalculate()
    sales_end, stock_end, arriving = 1 + len(shop.sales(*shop.sold)), 4, {"Loaf": 30, "Bun": 45, "Milk": 24}
    calc.put("Stock!A2:D4", [[serial(shop.today), name, "delivered", units] for name, units in arriving.items()])
    for number in range(3):
        shop.receive(arriving)
        if number:
            pasted = [list(map(serial, row)) for row in shop.sales(shop.today - timedelta(1))]
            calc.put(f"Sales!A{sales_end + 1}:D{sales_end + 3}", pasted)
            sales_end += 3
            # Yesterday's figures are still there, and change nothing: the stock is that of the books.
            assert "The figures on Today are not used" in calc.value("Order!B3")
            beside = calc.read("Today!F5:H7")
            assert [stock for stock, _, _ in beside] == list(shop.on_hand().values())
            assert all(advised == ordered for _, advised, ordered in beside)
            calc.put("Today!C5:D7", [["", ""]] * 3)
            calc.put("Today!C3", [[serial(shop.today)]])
        assert (calc.value("Order!C1"), calc.value("Order!B3")) == (serial(shop.today), "")
        if not number:
            calc.put("Today!C5:C7", [[units] for units in shop.on_hand().values()])
        calc.enter("Today!D6", str(50 + number))

        arriving = {}
        for supplier in ("Mill", "Dairy"):
            calc.put("Form!L2", [[supplier]])
            *lines, total = rows_of(calc, "Form!C10:J20")
            assert total[-1] == pytest.approx(sum(line[4] * shop.facts[line[0]]["Unit cost"] for line in lines))
            arriving |= {line[0]: line[4] for line in lines}
        assert arriving == {row[0]: row[2] for row in rows_of(calc, "Order!B5:D12") if row[2]}
        assert arriving["Bun"] == 50 + number
        assert calc.value("Order!B2").endswith("Not recorded yet.")
        record = rows_of(calc, "Record!B5:I20")
        calc.put(f"Stock!A{stock_end + 1}:H{stock_end + len(record)}", record)
        stock_end += len(record)
        assert calc.value("Order!B2").endswith(" Recorded.")
        assert rows_of(calc, "Record!B5:I20") == record
        shop.trade()

    calc.put("Backtest!J2", [["yes"]])
    assert [row[0] for row in rows_of(calc, "Backtest!B5:C9")] == list(shop.facts)
    calc.put("Backtest!J2", [["no"]])
    assert rows_of(calc, "Backtest!B5:C9") == []

    shop.book = tmp_path / "saved by Calc.xlsx"
    calc.save(shop.book)
    shop.receive(arriving)
    assert shop.run("morning", shop.export(shop.today - timedelta(1))) == 0
    assert {row["Item"]: row["In stock"] for row in table(shop.book, "Today", 4)} == shop.on_hand()
    assert shop.run("confirm") == 0
    calc.open(shop.book)
    calc.recalculate()
    assert {row[0]: row[2] for row in rows_of(calc, "Order!B5:D12")} == shop.ordered()
    assert calc.value("Order!B2").endswith(" Recorded.")
