"""The commands, formulas and figures of docs/set-prices.md that are run on the planner's sample data."""

import csv
import re
import shlex
import shutil
from pathlib import Path

import pytest
from openpyxl import load_workbook

from tests.docs.pages import ROOT, assert_shows, blocks, page, table
from xlinv.cli import main
from xlinv.formulas import FORMULAS

TEXT = page("set-prices", "Question a plan", "From Python")
PROSE = " ".join(TEXT.split())
SETTINGS = re.search(r'xlinv solve fitted.csv --set "(.*)"', TEXT)[1]


def call(name, *arguments):
    answer = FORMULAS[name](*([[each]] if isinstance(each, str) else each for each in arguments))
    assert not answer.failure
    return answer.rows


def records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def assert_has_rows(start, rows):
    (key, *labels), *shown = table(TEXT, start)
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
    for row, values in zip(table(TEXT, "| Date | Item"), history, strict=False):
        assert_shows(row, values)
    assert_has_rows("| Item | Status", fits)


def test_the_commands_give_the_plan_of_the_formula(fits, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "workbook" / "planner.xlsx", tmp_path)
    fit, solve = (shlex.split(line)[1:] for line in blocks(TEXT, "console")[0].splitlines())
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
    (code,) = blocks(TEXT, "python")
    exec(code, {})
    assert capsys.readouterr().out == code.rpartition("# ")[2]


def test_the_drivers(fits):
    assert_has_rows("| Parameter |", call("INV_DRIVERS", fits[:2], SETTINGS))


def test_the_grid(fits):
    formula = next(block for block in blocks(TEXT, "text") if "INV_GRID" in block)
    arguments = ["".join(parts) for parts in re.findall(r'"(.*?)"|\{(.*?)\}', formula)]
    for row, values in zip(
        table(TEXT, "| price_elasticity \\"), call("INV_GRID", fits[:2], *arguments, SETTINGS), strict=True
    ):
        assert_shows(row, values)


def test_the_risk(fits):
    (_, *labels), *rows = table(TEXT, "| Uncertain |")
    for case, *row in rows:
        (risk,) = records(call("INV_RISK", fits[:2], "; ".join([SETTINGS, *re.findall("`(.*)`", case)])))
        assert_shows(row, [risk[label] for label in labels])
