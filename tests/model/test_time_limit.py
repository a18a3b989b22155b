"""On a clock that the test moves."""

from types import SimpleNamespace

import pytest

from tests.reference import BAKERY
from xlinv import udfs
from xlinv.errors import InputError
from xlinv.hosts.excel import udfs_1900, udfs_1904
from xlinv.model import time_limit as module
from xlinv.model.time_limit import paced, time_limit


@pytest.fixture
def clock(monkeypatch):
    """`now`, which moves by `tick` each time that it is read."""
    clock = SimpleNamespace(now=0.0, tick=0.0)

    def read():
        clock.now += clock.tick
        return clock.now

    monkeypatch.setattr(module, "monotonic", read)
    return clock


def work(clock, steps, **options):
    """A step is its seconds, or a loop of its own."""
    for step in paced(steps, **options):
        if isinstance(step, list):
            work(clock, step)
        else:
            clock.now += step


@pytest.mark.parametrize(
    ("steps", "refused_by"),
    [([0.1] * 3000, 4), ([[0.5] * 40] * 100, 4), ([1] * 120, 65)],
    ids=["five minutes", "long steps with short ones inside", "two minutes"],
)
def test_work_that_cannot_end_in_time_is_refused_early(clock, steps, refused_by):
    with pytest.raises(InputError, match="too slow"), time_limit(90, "too slow"):
        work(clock, steps)
    assert clock.now <= refused_by


@pytest.mark.parametrize(
    ("steps", "are_alike"),
    [([1] * 89, True), ([30, *[0.1] * 500], True), ([[1] * 20] * 4, True), ([*[2] * 20, *[0.1] * 400], False)],
    ids=["just in time", "a slow start", "loops in loops", "the slow ones first"],
)
def test_work_that_ends_in_time_is_all_done(clock, steps, are_alike):
    with time_limit(90, "too slow"):
        work(clock, steps, are_alike=are_alike)
    assert clock.now >= 79


LOAVES = [["Price", "Unit cost", "Daily demand", "Shelf life (days)", "Elasticity"], [2, 1, 10, 1, 2]]
BLOCK = [list(pair) for pair in BAKERY.items()]


@pytest.mark.parametrize("excel", [udfs_1900, udfs_1904])
@pytest.mark.parametrize(
    ("name", "arguments", "command"),
    [
        ("INV_SIMULATE", [LOAVES], "simulate"),
        ("INV_ORDER", [LOAVES], "order"),
        ("INV_OPTIMIZE", [LOAVES, "model=shelf; max_price_change=1%"], "solve"),
        ("INV_OPTIMIZE", [BLOCK, "method=ga"], "solve"),
        ("INV_RISK", [BLOCK, "ordering_cost_se=2"], "recalc --values-only"),
        ("INV_COMPARE", [BLOCK], "recalc --values-only"),
    ],
)
def test_excel_is_told_the_command_to_use(clock, excel, name, arguments, command, monkeypatch):
    monkeypatch.setattr("xlinv.formulas.adapter._OFTEN_EDITED", ())  # An earlier test's order would take no time.
    clock.tick = 100
    ((error, reason),) = getattr(excel, name)(*arguments)
    assert error is udfs.CellError.VALUE
    assert f'"xlinv {command}"' in reason
    assert len(reason) <= 255


def test_no_other_host_has_the_limit(clock):
    clock.tick = 100
    assert udfs.INV_OPTIMIZE(BLOCK, "method=ga", "status") == [["Status", "optimal"]]
