"""The commands, formulas and figures of docs/history.md, run on the planner's sample data."""

import csv
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from openpyxl import load_workbook

from tests.demand.elasticity.test_fit import simulated
from tests.demand.regression.test_poisson import outcome
from tests.demand.shops import history_of
from xlinv.analyses.sales import sales_table
from xlinv.cli import main
from xlinv.formulas import FORMULAS

ROOT = Path(__file__).parents[2]
TEXT = (ROOT / "docs" / "history.md").read_text(encoding="utf-8")
PROSE = " ".join(TEXT.split())
SETTINGS = re.search(r'xlinv solve fitted.csv --set "(.*)"', TEXT)[1]


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", TEXT, re.MULTILINE | re.DOTALL)


def table(start):
    """The cells of the table whose header starts so."""
    header, _, *rows = re.search(rf"^{re.escape(start)}.*\n(\|.*\n)+", TEXT, re.MULTILINE)[0].splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in (header, *rows)]


def written_as(value, shown):
    """A value with the digits that the page shows of it."""
    if not isinstance(value, float | int):
        return f"{value:%Y-%m-%d}" if hasattr(value, "year") else value
    decimals = len(shown.partition(".")[2].rstrip("%"))
    return f"{value:{',' if ',' in shown else ''}.{decimals}{'%' if '%' in shown else 'f'}}"


def assert_shows(row, values):
    assert [written_as(value, shown) for value, shown in zip(values, row, strict=True)] == row


def call(name, *arguments):
    answer = FORMULAS[name](*([[each]] if isinstance(each, str) else each for each in arguments))
    assert not answer.failure
    return answer.rows


def records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def assert_has_rows(start, rows):
    (key, *labels), *shown = table(start)
    found = {record[key]: record for record in records(rows)}
    for name, *row in shown:
        assert_shows(row, [found[name][label] for label in labels])


@pytest.fixture(scope="module")
def history():
    cells = re.search(r"=INV_FIT\(Sales!([\w:]+)", TEXT)[1]
    return [[cell.value for cell in row] for row in load_workbook(ROOT / "workbook" / "planner.xlsx")["Sales"][cells]]


@pytest.fixture(scope="module")
def fits(history):
    return call("INV_FIT", history, re.search(r'=INV_FIT\(Sales!\S+ "(.*)"', TEXT)[1])


def test_the_history_and_its_fit(history, fits):
    for row, values in zip(table("| Date | Item"), history, strict=False):
        assert_shows(row, values)
    assert_has_rows("| Item | Status", fits)


def test_the_commands_give_the_plan_of_the_formula(fits, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "workbook" / "planner.xlsx", tmp_path)
    fit, solve = (shlex.split(line)[1:] for line in blocks("console")[0].splitlines())
    assert main(fit) == main([*solve, "--outputs", "price,profit_gain,profit", "-o", "plan.csv"]) == 0
    plan = next(csv.DictReader(Path("plan.csv").read_text(encoding="utf-8-sig").splitlines()))
    price, gain, profit = (float(plan[name]) for name in ("price", "profit_gain", "profit"))
    assert f"to {price:.2f}, and its profit rises by {gain:,.0f} to {profit:,.0f} a year" in PROSE
    assert records(call("INV_OPTIMIZE", fits, SETTINGS))[0]["Profit"] == pytest.approx(profit)


@pytest.mark.parametrize(("cap", "price"), [(3.7, 3.7), (9, 4.37)])
def test_the_tighter_of_a_setting_and_the_history_wins(fits, cap, price):
    dear = f"unit_cost=3; ordering_cost=30; interest_rate=8%; deterioration_rate=1; max_price={cap}"
    assert records(call("INV_OPTIMIZE", fits[:2], dear))[0]["Price"] == pytest.approx(price)


def test_a_setting_that_the_fit_overrules_gets_a_note(fits):
    (plan,) = records(call("INV_OPTIMIZE", fits[:2], f"{SETTINGS}; price_elasticity=2"))
    assert "Price elasticity was used, not the setting" in plan["Message"]


def test_the_python_example(capsys):
    (code,) = blocks("python")
    exec(code, {})
    assert capsys.readouterr().out == code.rpartition("# ")[2]


def test_the_drivers(fits):
    assert_has_rows("| Parameter |", call("INV_DRIVERS", fits[:2], SETTINGS))


def test_the_grid(fits):
    formula = next(block for block in blocks("text") if "INV_GRID" in block)
    arguments = ["".join(parts) for parts in re.findall(r'"(.*?)"|\{(.*?)\}', formula)]
    for row, values in zip(
        table("| price_elasticity \\"), call("INV_GRID", fits[:2], *arguments, SETTINGS), strict=True
    ):
        assert_shows(row, values)


def test_the_risk(fits):
    (_, *labels), *rows = table("| Uncertain |")
    for case, *row in rows:
        (risk,) = records(call("INV_RISK", fits[:2], "; ".join([SETTINGS, *re.findall("`(.*)`", case)])))
        assert_shows(row, [risk[label] for label in labels])


def test_the_bakers_days():
    day = np.arange(56)
    units = np.where(day % 7 == 6, 0, [np.where((day < 3) | (day == 9), 0, 28 + day % 4), *[day % 5 + 20] * 4])
    units[0, 5] = 40
    sales = sales_table(history_of(units, 2, listed=units > 0, sold_out=units == 40))
    for when, *row in table("| Date | Units")[1:]:
        at = np.argmax(sales["date"] == np.datetime64(when))
        figures = ("" if np.isnan(sales[name][at]) else sales[name][at] for name in ("units", "price"))
        assert_shows(row, [*figures, sales["note"][at]])


def test_the_simulated_shops():
    for name, *row in table("| Shop |")[1:]:
        assert_shows(row, outcome(name))


def test_the_simulation():
    fitted = simulated(0.3)
    for label, truth, *row in table("| | Truth")[1:]:
        name = label.lower().replace(" ", "_")
        told = ~np.isnan(fitted[name])
        covered = abs(fitted[name] - float(truth)) < 1.96 * fitted[f"{name}_se"]
        assert_shows(row, [fitted[name][told].mean(), covered[told].mean()])
