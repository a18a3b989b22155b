"""Whatever is in the cells, a formula answers with a rectangle that a host can show."""

import random
from datetime import date, datetime, time, timedelta
from math import isfinite

import pytest

from tests.formulas.ranges import BAKERY_BLOCK, BUN, HEADER, SETTINGS, TART
from xlinv.formulas import FORMULAS
from xlinv.model.inputs import FIGURES
from xlinv.model.outputs import OUTPUTS
from xlinv.tables.text.values import UNSAVED, CellError, Percentage

ODD_VALUES = [
    None, "", " ", 0, 0.0, 1, -1.0, 0.5, 2.0, 3, 365.0, 1e-300, 1e300, -1e308, 10**400, float("nan"), float("inf"),
    True, date(2024, 1, 2), datetime(2024, 1, 2, 3), time(3), timedelta(days=2), Percentage(0.05), UNSAVED,
    CellError.NA, CellError.SPILL, "#N/A", "n/a", "-", "1,250", "1.250", "2,5", "(2)", "−3", "8%", "5 days",
    "2% per day", "€4", "$4", "3 kg", "2 cases", "1e999", "1e308 per hour", "{0}", "{", "=1+1", "[", "[Price]", "[]",
    "a=b", ";", ",", "\0", "\ud800", "٣", "²", "Total", "Value", "Unit", "days", "%", "fitted", "invalid", "x" * 300,
    "annual",
]  # fmt: skip
LABELS = [
    *(declared.name for declared in FIGURES), "item", "price_elasticity_se", "current_demand_se", "capital_basis",
    "ignore", "Status", "Message", "Max prise", "Holding cost", "MOQ (cases)", "Shelf life (days)", "Price (€/kg)",
    "Interest rate %", "Max price {x}",
]  # fmt: skip


def any_cell(rng):
    return rng.choice(rng.choice([ODD_VALUES, ODD_VALUES, LABELS]))


def any_value(rng):
    return rng.choice(ODD_VALUES) if rng.random() < 0.4 else rng.choice([0.01, 0.1, 0.9, 3.0, 12.0])


def damaged(rng, rows):
    rows = [list(row) for row in rows]
    for _ in range(rng.choice([0, 0, 1, 1, 2, 6])):
        row = rng.choice(rows)
        harm = rng.randrange(5)
        if harm == 0:
            rows.insert(rng.randrange(len(rows) + 1), [any_cell(rng) for _ in range(rng.randrange(len(row) + 2))])
        elif harm == 1:
            row.insert(rng.randrange(len(row) + 1), any_cell(rng))
        elif row:
            row[rng.randrange(len(row))] = any_cell(rng)
    return rows


def any_data(rng):
    extra = rng.sample(LABELS, rng.randrange(4))
    if rng.random() < 0.4:
        return damaged(rng, BAKERY_BLOCK + [[label, any_value(rng)] for label in extra])
    items = [BUN, TART][: rng.randint(1, 2)]
    return damaged(rng, [HEADER + extra, *(item + [any_value(rng) for _ in extra] for item in items)])


def any_settings(rng):
    if rng.random() < 0.6:
        return [[SETTINGS + rng.choice(["", f"; {rng.choice(LABELS)}={any_value(rng)}"])]]
    return damaged(rng, [*(pair.split("=") for pair in SETTINGS.split("; ")), [rng.choice(LABELS), any_value(rng)]])


def any_history(rng):
    """Ten weeks of both items, by the day."""
    days = [date(2025, 1, 6) + timedelta(day) for day in range(70)]
    sold = (
        [day, item[0], rng.randrange(20), item[1] * rng.choice([0.8, 1, 1])] for day in days for item in (BUN, TART)
    )
    return damaged(rng, [["Date", "SKU", "Units", "Price"], *sold])


def any_stock(rng):
    if rng.random() < 0.6:
        kinds = ("ordered", "delivered", "counted", "wasted")
        days = [date(2025, 3, day) for day in range(5, 21)]
        choices = days, (BUN[0], TART[0]), kinds, (-1.0, 0.0, 7.0, 30.0), *[(None, None, days[-1])] * 2, (None, 9.0)
        rows = [[rng.choice(each) for each in choices] for _ in range(8)]
        header = ["Date", "SKU", "Movement", "Quantity", "Expiry date", "Arrival date", "Advised quantity"]
        return damaged(rng, [header, *rows])
    return damaged(rng, [["SKU", "Quantity", "Expiry date"], [BUN[0], 12.0, date(2025, 3, 19)], [TART[0], 3.0, None]])


def any_calendar(rng):
    return damaged(
        rng,
        [
            ["Date", "Until", "Event", "SKU", "Price", "Uplift", "Extra units", "Closed", "No delivery"],
            [date(2025, 2, 3), date(2025, 2, 9), "Fair", None, None, None, None, None, None],
            [date(2025, 3, 18), None, "Fair", BUN[0], 2.0, "30%", 5.0, None, None],
            [date(2025, 3, 19), None, None, None, None, None, None, "yes", "yes"],
        ],
    )


def any_arguments(rng, formula):
    table = damaged(rng, [[*HEADER, rng.choice(LABELS)], [*BUN, any_value(rng)]])
    makers = {
        "data": lambda: any_data(rng),
        "items": lambda: rng.choice([None, any_data(rng)]),
        "history": lambda: any_history(rng),
        "stock": lambda: rng.choice([None, any_stock(rng)]),
        "calendar": lambda: rng.choice([None, any_calendar(rng)]),
        "days": lambda: rng.choice([None, [[any_value(rng)]]]),
        "settings": lambda: any_settings(rng),
        "labels": lambda: table[:1],
        "values": lambda: table[-1:],
        "output": lambda: [[rng.choice(list(OUTPUTS))]],
        "outputs": lambda: rng.choice([None, [rng.sample(list(OUTPUTS), 3)]]),
        "parameters": lambda: rng.choice([None, [rng.sample(LABELS, 2)]]),
        "parameter": lambda: [[rng.choice(LABELS if rng.random() < 0.2 else LABELS[:11])]],
        "points": lambda: [[any_value(rng)]],
    }
    arguments = []
    for argument in formula.arguments:
        make = makers.get("parameter" if argument.name.endswith("_parameter") else argument.name)
        usual = make() if make else [[0.5, any_value(rng) if rng.random() < 0.3 else 0.2]]
        arguments.append(usual if rng.random() < 0.95 else rng.choice([None, [], [[]], [[any_cell(rng)]]]))
    return arguments


def assert_can_be_shown(answer):
    assert len({len(row) for row in answer.rows}) == 1
    assert answer.rows[0]
    for cell in (cell for row in answer.rows for cell in row):
        assert isinstance(cell, str | float | int | CellError | date | time | timedelta)
        assert not isinstance(cell, float) or isfinite(cell)


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(FORMULAS.keys() - {"INV_COMPARE"}))
def test_no_formula_raises(name):
    answered = 0
    for seed in range(200):
        answer = FORMULAS[name](*any_arguments(random.Random(f"{name} {seed}"), FORMULAS[name]))
        assert_can_be_shown(answer)
        answered += not answer.failure
    assert answered >= 10, "too few calls got past the reading to try the rest"


def test_many_values_at_once_are_the_same_as_one_by_one():
    rng, formula = random.Random(0), FORMULAS["INV_VALUE"]
    calls = [any_arguments(rng, formula) for _ in range(100)]
    for label in rng.sample(LABELS, 8):
        for output in ("price", "message", "status"):
            rows = [[*rng.choice([BUN, TART]), any_value(rng)] for _ in range(20)]
            calls += [([[output]], [[*HEADER, label]], [row], [[SETTINGS]]) for row in rows]
    for together, arguments in zip(formula.call_many(calls), calls, strict=True):
        alone = formula(*arguments)
        expected = pytest.approx(cell, rel=1e-9) if isinstance(cell := alone.rows[0][0], float) else cell
        assert together.rows == [[expected]], arguments
        assert (together.failure, together.invalid_items) == (alone.failure, alone.invalid_items), arguments
