"""Rows of stock that stand twice, and a folder of counts, movements and saved orders."""

import csv
import io

import pytest

from xlinv.cli import main

ITEMS = "Item,Price,Unit cost,Daily demand,Shelf life (days),Lead time (days)\nMilk,2,1,20,9,2\nJam,4,2,5,90,2"
LOTS = "Item,Quantity,Expiry date\n"
SAVED = "item,order_quantity,order_value,order_date,delivery_date\nMilk,{},1,2025-10-01,2025-10-03\nJam,0,0,2025-10-01,"


@pytest.fixture
def milk(tmp_path, capsys):
    def order(*files, settings=""):
        (tmp_path / "items.csv").write_text(ITEMS)
        (tmp_path / "stock").mkdir(exist_ok=True)
        for at, text in enumerate(files):
            (tmp_path / "stock" / f"{at}.csv").write_text(text)
        options = "--set", f"order_date=2025-10-02; {settings}", "--outputs", "status,on_hand,on_order,severity,message"
        main(["order", str(tmp_path / "items.csv"), "--stock", str(tmp_path / "stock"), *options, "--format", "csv"])
        return next(csv.DictReader(io.StringIO(capsys.readouterr().out)))

    return order


@pytest.mark.parametrize(
    ("rows", "settings", "on_hand", "severity"),
    [
        ("Milk,24,2025-10-05\nJam,6,2025-12-01\n" * 2, "", 24, "note"),
        ("Milk,24,2025-10-05\nJam,6,2025-12-01\nMilk,24,2025-10-05", "", 24, "warning"),
        ("Milk,24,2025-10-05\nJam,6,2025-12-01\nMilk,24,2025-10-05", "repeats=add", 48, "note"),
        ("Milk,12,2025-10-05\n" * 4 + "Jam,6,2025-12-01", "", 48, "note"),
    ],
    ids=["pasted twice", "one pair", "added on request", "a row for each case"],
)
def test_equal_lots(milk, rows, settings, on_hand, severity):
    found = milk(LOTS + rows, settings=settings)
    assert (float(found["on_hand"]), found["severity"]) == (on_hand, severity)


def test_a_folder_of_counts_and_saved_orders(milk):
    count = "Item,Quantity,Count date\nMilk,{},{}"
    found = milk(count.format(90, "2025-09-30"), SAVED.format(30), count.format(25, "2025-10-02"), SAVED.format(36))
    assert (float(found["on_hand"]), float(found["on_order"])) == (25, 36)


def test_two_counts_without_a_date_are_refused(milk):
    found = milk(LOTS + "Milk,24,2025-10-05", LOTS + "Milk,9,2025-10-05")
    assert (found["status"], "Give each a Count date" in found["message"]) == ("invalid", True)


def test_a_fault_is_named_with_its_file_and_row(milk):
    assert milk(SAVED.format(30), LOTS + "Jam,1,\nMilk,few,")["message"].startswith('In "1.csv", row 3: "Quantity" is')


def test_a_lot_that_is_used_up_needs_no_date(milk):
    assert float(milk(LOTS + "Milk,0,gone\nMilk,24,2025-10-05")["on_hand"]) == 24


@pytest.mark.parametrize("never", ["9999-12-31", "31.12.9999", "2958465", " / / ", "--/--/----"])
def test_a_date_that_means_none(milk, never):
    assert float(milk(f"{LOTS}Milk,24,{never}")["on_hand"]) == 24
