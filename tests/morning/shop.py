"""A shop that works from an orders workbook, and knows what is really on its shelf."""

import csv
from collections import defaultdict
from datetime import date, datetime, timedelta
from random import Random

from openpyxl import load_workbook

from xlinv.cli import main

FACTS = [
    "Item",
    "Supplier",
    "Price",
    "Unit cost",
    "Shelf life (days)",
    "Lead time (days)",
    "Pack size",
    "Supplier code",
]
FIRST_MORNING = date(2025, 3, 14)
BAKED = [
    ["Loaf", "Mill", 4, 1.5, 2, 1, 5, "007"],
    ["Bun", "Mill", 1, 0.4, 1, 1, 1, "B-2"],
    ["Milk", "Dairy", 1.5, 0.9, 6, 1, 6, ""],
]
KITCHEN = [
    ["calamari", "Fishmonger", 14, 5, 2, 1, 2, "F-11"],
    ["fish", "Fishmonger", 16, 6, 2, 1, 2, "F-12"],
    ["shrimp", "Fishmonger", 15, 6, 3, 1, 4, "F-13"],
    ["chicken", "Butcher", 12, 4, 3, 1, 5, "0041"],
    ["koefte", "Butcher", 11, 4, 2, 1, 5, "0042"],
    ["lamb", "Butcher", 18, 8, 3, 1, 5, "0043"],
    ["steak", "Butcher", 22, 10, 4, 1, 5, "0044"],
]


def write_csv(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


def read_csv(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def generated_demand():
    draw = Random(4).randint
    days = (FIRST_MORNING + timedelta(ahead) for ahead in range(-70, 30))
    return {day: {"Loaf": draw(16, 24), "Bun": draw(34, 46), "Milk": draw(9, 15)} for day in days}


def restaurant_demand(corpus):
    rows = read_csv(corpus / "sales" / "restaurant.csv")
    return {date.fromisoformat(row["date"]): {name: int(row[name]) for name, *_ in KITCHEN} for row in rows}


def table(path, sheet, header_row=1):
    """A sheet's rows by label, as another program reads them."""
    header, *rows = load_workbook(path, data_only=True, read_only=False)[sheet].iter_rows(header_row, values_only=True)
    plain = ([cell.date() if isinstance(cell, datetime) else cell for cell in row] for row in rows)
    return [dict(zip(header, row, strict=True)) for row in plain if any(cell not in (None, "") for cell in row)]


class Shop:
    """It sells its oldest units first, and is told so. Its history ends on the day before `today`."""

    def __init__(self, folder, demand=None, facts=BAKED, today=FIRST_MORNING):
        self.folder, self.demand, self.today = folder, demand or generated_demand(), today
        self.facts = {row[0]: dict(zip(FACTS, row, strict=True)) for row in facts}
        self.book = folder / "orders.xlsx"
        self.sold = {day: units for day, units in self.demand.items() if day < today}
        self.wasted = defaultdict(int)
        self.lots = {name: [] for name in self.facts}
        history = self.export(*self.sold, name="history.csv")
        files = ["--history", str(history), "--items", str(write_csv(folder / "items.csv", [FACTS, *facts]))]
        assert main(["new", str(self.book), "--template", "orders", *files, "--set", "freshest_first=0%"]) == 0

    def sales(self, *days):
        return [[day, name, units, self.facts[name]["Price"]] for day in days for name, units in self.sold[day].items()]

    def export(self, *days, name=None):
        rows = [["Date", "Item", "Units sold", "Price"], *self.sales(*days)]
        return write_csv(self.folder / (name or f"till {days[0]}.csv"), rows)

    def run(self, command, *arguments):
        return main([command, str(self.book), *map(str, arguments)])

    def type(self, **cells):
        """As `Today_C5=3`."""
        options = [part for cell, value in cells.items() for part in ("--set", f"{cell.replace('_', '!')}={value}")]
        assert self.run("recalc", "--in-place", *options) < 2

    def row_of(self, name):
        return 5 + list(self.facts).index(name)

    def add_movement(self, *cells):
        row = 2 + len(table(self.book, "Stock"))
        self.type(**{f"Stock_{letter}{row}": cell for letter, cell in zip("ABCDEFGH", cells, strict=False)})

    def ordered(self):
        """By the forms of today."""
        forms = (self.folder / "forms").glob(f"{self.today:%Y%m%d}-*.csv")
        return {line["Item"]: float(line["Quantity"]) for form in forms for line in read_csv(form)}

    def receive(self, units):
        for name, quantity in units.items():
            self.lots[name].append([quantity, self.today + timedelta(self.facts[name]["Shelf life (days)"] - 1)])

    def on_hand(self):
        return {name: sum(units for units, _ in lots) for name, lots in self.lots.items()}

    def trade(self):
        """Sell what there is, throw away what expires, and wake up tomorrow."""
        self.sold[self.today] = {
            name: min(self.demand[self.today][name], held) for name, held in self.on_hand().items()
        }
        for name, lots in self.lots.items():
            wanted = self.sold[self.today][name]
            for lot in lots:
                lot[0], wanted = max(lot[0] - wanted, 0), max(wanted - lot[0], 0)
            self.wasted[name] += sum(units for units, last_day in lots if last_day <= self.today)
            self.lots[name] = [lot for lot in lots if lot[1] > self.today]
        self.today += timedelta(1)
