import re

from openpyxl import load_workbook

from tests.morning.shop import read_csv, write_csv
from xlinv.cli import main

HEADER = ["Item", "Supplier", "Supplier code", "Price", "Unit cost", "Daily demand", "Pack size"]
TERMS = "shelf_life=1 day; lead_time=1 day; daily_sd=0; order_date=2025-03-04"


def forms(folder, *items, options=()):
    command = ["order", str(write_csv(folder / "items.csv", [HEADER, *items])), "--set", TERMS, *options]
    assert main([*command, "--forms", str(folder / "forms")]) == 0
    return folder / "forms"


def test_a_form_has_the_suppliers_lines_and_total_whatever_the_view_shows(tmp_path):
    items = [
        ["Loaf", "Mill", "007", 3, 1.25, 12, 6],
        ["Milk", "Dairy", "", 2, 1, 5, ""],
        ["Bun", "mill ", "B", 1, 0.333, 10, ""],
    ]
    folder = forms(tmp_path, *items, options=["--outputs", "item, leave_out=order", "--shop", "Corner shop"])
    head = {"Order no.": "20250304-2", "Ordered on": "2025-03-04", "From": "Corner shop", "Store": "", "To": "Mill"}
    loaf = {"Code": "007", "Item": "Loaf", "Delivery": "2025-03-05", "Packs": "2", "Pack size": "6", "Quantity": "12"}
    assert read_csv(folder / "20250304-2 Mill.csv")[0] == head | loaf | {"Unit": "", "Unit cost": "1.25", "Value": "15"}
    sheet = load_workbook(folder / "20250304-2 Mill.xlsx").active
    assert [(row[2], row[9]) for row in list(sheet.values)[9:]] == [("Loaf", 15), ("Bun", 3.33), ("Total", 18.33)]
    assert (sheet["C2"].value, sheet["B10"].value, sheet.page_setup.fitToHeight or 1) == ("Corner shop", "007", 1)


def test_a_users_text_stays_text(tmp_path):
    folder = forms(tmp_path, ["=1+1", "@cmd", "+4", 2, 1, 5, ""], options=["--shop", "=HYPERLINK(1)"])
    (line,) = read_csv(next(folder.glob("*.csv")))
    assert [line[label] for label in ("Item", "To", "Code", "From")] == ["'=1+1", "'@cmd", "'+4", "'=HYPERLINK(1)"]
    sheet = load_workbook(next(folder.glob("*.xlsx"))).active
    assert (sheet["C10"].value, sheet["C2"].value) == ("=1+1", "=HYPERLINK(1)")
    assert all(cell.data_type != "f" for row in sheet for cell in row)


def test_every_supplier_gets_a_file_name_of_its_own_that_windows_allows(tmp_path):
    names = [
        "A/B",
        "A\\B",
        "A:B",
        "../../up",
        "CON",
        "dot.",
        "..",
        "é" * 300,
        "é" * 301,
        "tab\there\u202e",
        'q"<>|?*',
        "",
    ]
    folder = forms(tmp_path, *([f"Item {at}", name, "", 2, 1, 5, ""] for at, name in enumerate(names)))
    stems = [path.name.removesuffix(".csv") for path in folder.glob("*.csv")]
    assert len({stem.casefold() for stem in stems}) == len(names)
    assert all(re.fullmatch(r'\d[^<>:"/\\|?*\x00-\x1f\u202e]{,120}(?<![. ])', stem) for stem in stems)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["forms", "items.csv"]


def test_several_histories_are_stores_with_forms_of_their_own(tmp_path):
    def history(store, units):
        days = [[f"2025-02-{day:02}", "Loaf", units] for day in range(1, 29)]
        return str(write_csv(tmp_path / f"{store}.csv", [["Date", "Item", "Units"], *days]))

    options = ["--jobs", "1", "--history", history("north", 10), history("south", 30)]
    folder = forms(tmp_path, ["Loaf", "Mill", "", 2, 1, "", ""], options=options)
    found = {line["Store"]: line["Quantity"] for path in folder.glob("*.csv") for line in read_csv(path)}
    assert found == {"north": "10", "south": "30"}
