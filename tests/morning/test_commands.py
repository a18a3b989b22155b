"""`xlinv morning` and `xlinv confirm` on a morning that goes wrong in each way, and what they keep."""

import shutil
from copy import copy
from datetime import date, datetime, timedelta
from pathlib import Path
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook
from openpyxl.worksheet.table import Table

from tests.morning.shop import BAKED, FACTS, FIRST_MORNING, Shop, read_csv, table, write_csv
from xlinv.cli import main
from xlinv.xlsx.file.package import Package

pytestmark = pytest.mark.slow

FRIDAY, SATURDAY, SUNDAY = (FIRST_MORNING + timedelta(day) for day in range(3))
RELEASED = Path(__file__).parents[1] / "released" / "0.2.0" / "orders.xlsx"


@pytest.fixture(scope="module")
def first_shop(tmp_path_factory):
    return Shop(tmp_path_factory.mktemp("shop"))


@pytest.fixture
def shop(first_shop, tmp_path):
    """On Friday morning, with the coming days' sales at hand."""
    own = copy(first_shop)
    own.folder, own.book, own.sold = tmp_path, Path(shutil.copy(first_shop.book, tmp_path)), dict(first_shop.demand)
    return own


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def refused(shop, capsys, *command):
    before = files(shop.folder)
    assert shop.run(*command) == 2
    assert files(shop.folder) == before
    return capsys.readouterr().err


def test_each_command_gives_the_same_files_when_it_is_run_twice(shop):
    shop.type(Today_C5=7)
    for command in (("morning", shop.export(FRIDAY)), ("confirm",)):
        assert shop.run(*command) == 0
        once = files(shop.folder)
        assert shop.run(*command) == 0
        assert files(shop.folder) == once


def test_a_day_that_is_there_is_replaced_but_not_by_a_fragment_of_it(shop, capsys):
    assert shop.run("morning", shop.export(FRIDAY)) == 0
    shop.sold[FRIDAY] = {"Loaf": 21, "Bun": 39}
    assert shop.run("morning", shop.export(FRIDAY)) == 0
    shop.sold[FRIDAY - timedelta(1)] = {"Bun": 1}
    assert shop.run("morning", shop.export(FRIDAY - timedelta(1), FRIDAY, SATURDAY)) == 0
    assert "Only a part of 2025-03-13" in capsys.readouterr().err
    for day, expected in ((FRIDAY, shop.sold), (SATURDAY, shop.sold), (FRIDAY - timedelta(1), shop.demand)):
        assert {row["Item"]: row["Units sold"] for row in table(shop.book, "Sales") if row["Date"] == day} == expected[
            day
        ]


def test_yesterdays_count_is_recorded_and_an_unconfirmed_quantity_is_named(shop, capsys):
    shop.type(Today_C7=30, Today_D6=77)
    assert shop.run("morning", shop.export(FRIDAY)) == 0
    assert "never recorded, and are cleared: Bun 77" in capsys.readouterr().err
    assert [list(row.values())[:4] for row in table(shop.book, "Stock")] == [[FRIDAY, "Milk", "counted", 30]]
    assert all(row["Count"] is row["Final quantity"] is None for row in table(shop.book, "Today", 4))


def test_confirming_again_replaces_the_days_record_and_names_a_form_that_is_void(shop, capsys):
    shop.add_movement(FRIDAY, "Bun", "ordered", 9, SUNDAY)
    assert shop.run("confirm") == 0
    shop.type(Today_D6=77, Today_D7=0)
    assert shop.run("confirm") == 0
    assert "No longer part of the order: 20250314-1 Dairy" in capsys.readouterr().err
    rows = [(row["Item"], row["Quantity"]) for row in table(shop.book, "Stock") if row["Item"] != "Loaf"]
    assert sorted(rows) == [("Bun", 9), ("Bun", 77), ("Milk", 0)]


def test_figures_of_another_date_stop_the_confirmation(shop, capsys):
    shop.type(Today_D6=77, Today_C3=SATURDAY)
    assert "not dated so" in refused(shop, capsys, "confirm")


def test_a_gap_of_days_is_refused_until_it_is_explained(shop, capsys):
    export = shop.export(SUNDAY)
    assert "no sales for 2025-03-14, 2025-03-15" in refused(shop, capsys, "morning", export)
    assert "no sales for 2025-03-15" in refused(shop, capsys, "morning", shop.export(FRIDAY), export)
    shop.type(Calendar_A2=FRIDAY, Calendar_B2=SATURDAY, Calendar_I2="yes")
    assert shop.run("morning", export) == 0
    assert shop.run("morning", shop.export(SUNDAY + timedelta(2)), "--allow-gap") == 0


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([["Date", "Item", "Qty"], [FRIDAY, "Hammer", 3]], "none of the items on the Sales sheet"),
        ([["Date", "Item", "Qty"], [FRIDAY, "Loaf", 3], [FRIDAY, "Bun", "many"]], '"many"'),
        ([["Item", "Qty"], ["Loaf", 3], ["Bun", 4]], "no dates"),
    ],
)
def test_an_export_that_cannot_be_right_changes_nothing(shop, capsys, rows, cause):
    assert cause in refused(shop, capsys, "morning", write_csv(shop.folder / "export.csv", rows))


@pytest.mark.parametrize("written", ["01/03/2025", "03/01/2025"])
def test_one_days_export_takes_the_order_of_day_and_month_from_the_sales(shop, written):
    export = write_csv(
        shop.folder / "export.csv", [["Date", "Item", "Qty"], [written, "Loaf", 19], [written, "Bun", 44]]
    )
    assert shop.run("morning", export) == 0
    assert [row["Units sold"] for row in table(shop.book, "Sales") if row["Date"] == date(2025, 3, 1)] == [19, 44]


@pytest.mark.parametrize("command", ["morning", "confirm"])
def test_a_workbook_that_is_open_or_read_only_is_left_alone(shop, capsys, command):
    (lock := shop.folder / ".~lock.orders.xlsx#").touch()
    assert "Close it first" in refused(shop, capsys, command)
    lock.unlink()
    shop.book.chmod(0o444)
    assert "read-only" in refused(shop, capsys, command)


def test_forms_that_cannot_be_written_stop_the_confirmation_before_it_records(shop, capsys):
    assert "Name another" in refused(shop, capsys, "confirm", "--to", shop.book / "forms")


@pytest.mark.parametrize(
    ("movement", "said"),
    [
        ((FRIDAY, "Lof", "delivered", 5), '"Lof"'),
        ((FRIDAY, "Loaf", "stolen", 5), '"stolen"'),
        ((SUNDAY, "Loaf", "counted", 5), "after the order date"),
    ],
)
def test_a_bad_movement_is_shown_before_anything_is_confirmed(shop, capsys, monkeypatch, movement, said):
    shop.add_movement(*movement)
    capsys.readouterr()
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    monkeypatch.setattr("builtins.input", lambda question: "n")
    assert said in refused(shop, capsys, "confirm").partition("Nothing was confirmed")[0]
    assert said in table(shop.book, "Order", 4)[0]["Why"]


def test_a_kill_in_the_middle_of_saving_loses_nothing(shop, monkeypatch):
    def killed(self, file):
        file.write(self.data[:500])
        raise KeyboardInterrupt

    export = shop.export(FRIDAY)
    before = files(shop.folder)
    monkeypatch.setattr(Package, "save", killed)
    assert shop.run("morning", export) == shop.run("confirm") == 130
    assert files(shop.folder) == before


def test_the_users_own_sheets_columns_formulas_and_tables_are_kept(shop):
    book = load_workbook(shop.book)
    book.create_sheet("Mine")["A1"] = "=SUM(Sales!C:C)"
    book.create_sheet("Notes")["A1"] = "Ring the mill"
    book["Sales"]["E1"], book["Sales"]["E211"], book["Today"]["C7"] = "Remark", "rain", "=2*6"
    book["Sales"].add_table(Table(displayName="Sold", ref="A1:E211"))
    book.save(shop.book)
    shop.type()
    with ZipFile(shop.book) as before:
        notes = before.read(part := f"xl/worksheets/sheet{len(book.sheetnames)}.xml")
    assert shop.run("morning", shop.export(FRIDAY - timedelta(1), FRIDAY)) == 0
    after = load_workbook(shop.book, data_only=True)
    assert after["Mine"]["A1"].value == sum(sum(units.values()) for day, units in shop.sold.items() if day <= FRIDAY)
    assert (after["Sales"]["E211"].value, after["Sales"].tables["Sold"].ref) == ("rain", "A1:E214")
    assert (load_workbook(shop.book)["Today"]["C7"].value, table(shop.book, "Stock")[0]["Quantity"]) == (None, 12)
    with ZipFile(shop.book) as saved:
        assert saved.read(part) == notes


def new_book(folder, sales, *options):
    tables = [
        "--history",
        write_csv(folder / "sales.csv", sales),
        "--items",
        write_csv(folder / "items.csv", [FACTS, *BAKED]),
    ]
    assert main(["new", str(folder / "own.xlsx"), "--template", "orders", *map(str, tables), *options]) == 0
    return folder / "own.xlsx"


def test_a_tills_lines_become_daily_totals_and_the_old_workbook_is_kept(shop, tmp_path):
    def lines(*days):
        header = ["Receipt", "Thing", "When", "Qty", "Net sales"]
        sales = ((day, name, price, at) for day, name, units, price in shop.sales(*days) for at in range(units))
        timed = ((datetime(*day.timetuple()[:3], 8 + at % 10, at), name, price) for day, name, price, at in sales)
        return [header, *([number, name, when, 1, price] for number, (when, name, price) in enumerate(timed))]

    days = [FRIDAY - timedelta(ago) for ago in range(35, -2, -1)]
    book = new_book(tmp_path, lines(*days[:-2]), "--set", "item=[Thing]; date=[When]")
    before = book.read_bytes()
    for day in days[-2:]:
        assert main(["morning", str(book), str(write_csv(tmp_path / "export.csv", lines(day)))]) == 0
    assert sorted(list(row.values())[:4] for row in table(book, "Sales")) == sorted(shop.sales(*days))
    assert (tmp_path / "own before daily totals.xlsx").read_bytes() == before


def test_a_chain_gets_counts_orders_and_forms_by_store(shop, tmp_path):
    def sales(*days):
        rows = [
            [store, *row[:2], times * row[2]]
            for store, times in (("North", 1), ("South", 3))
            for row in shop.sales(*days)
        ]
        return [["Store", "Date", "Item", "Qty"], *rows]

    shop.book = new_book(
        tmp_path, sales(*(day for day in shop.sold if day < FRIDAY)), "--set", "by_store=yes; country=DE; region=BW"
    )
    assert shop.run("morning", write_csv(tmp_path / "export.csv", sales(FRIDAY))) == 0
    assert table(shop.book, "Today", 4)[4]["Item"] == "South / Bun"
    shop.type(Today_C9=3, Today_D9=150)
    assert shop.run("confirm", "--to", tmp_path / "out") == 0
    forms = {
        path.stem: {row["Item"]: row["Quantity"] for row in read_csv(path)} for path in (tmp_path / "out").glob("*.csv")
    }
    assert forms["20250315-4 Mill, South"]["Bun"] == "150" != forms["20250315-2 Mill, North"]["Bun"]
    assert len(forms) == 4
    (count,) = (row for row in table(shop.book, "Stock") if row["Movement"] == "counted")
    assert (count["Store"], count["Item"], count["Quantity"]) == ("South", "Bun", 3)


def test_the_workbook_of_0_2_0_is_told_how_to_move_and_arrives_whole(tmp_path, capsys):
    old, new = Path(shutil.copy(RELEASED, tmp_path)), tmp_path / "new.xlsx"
    lot = ["--set", "Stock!A20=Rye bread", "--set", "Stock!B20=8", "--set", "Stock!D20=2025-10-03"]
    assert main(["recalc", str(old), "--in-place", "--set", "shortage_cost=0.25", *lot]) == 0
    for command in ("morning", "confirm"):
        assert main([command, str(old)]) == 2
        assert "--template orders --from" in capsys.readouterr().err
    before = old.read_bytes()
    assert main(["new", str(new), "--template", "orders", "--from", str(old)]) == 0
    assert old.read_bytes() == before
    assert all(table(new, sheet) == table(old, sheet) for sheet in ("Sales", "Items"))
    labels = ("Item", "Quantity", "Expiry date", "Arrival date")
    assert [[row[label] for label in labels] for row in table(new, "Stock")] == [
        list(row.values()) for row in table(old, "Stock")
    ]
    assert {row["Item"]: row["Order"] for row in table(new, "Order", 4)} == {
        row["Item"]: row["Order quantity"] for row in table(old, "Order", 4)
    }
    assert main(["confirm", str(new)]) == 0
