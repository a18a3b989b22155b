"""The solvers beside their peers, through the public interface."""

import os
import subprocess
import sys
from importlib.util import find_spec

import numpy as np

import xlinv
from tests.benchmarks import assortment, peers
from tests.benchmarks.measure import (
    NO_SLOWER,
    RELEASE,
    Row,
    faster,
    fastest,
    in_turns,
    memory,
    peak_memory,
    relative,
    times,
)
from tests.reference import BAKERY, PAPER_ROWS

MILLION = 1_000_000
SAMPLE = 60
# The geometric programs cut eˣ off at fourth order.
AGREEMENT = 2e-4


def per_item(solve, items, profits):
    """A peer's seconds for one item, over a sample, once its answers are seen to agree."""
    sample = assortment.one_by_one(items, SAMPLE)
    seconds, found = fastest(lambda: [solve(item) for item in sample], repeats=2)
    np.testing.assert_allclose(found, profits[:SAMPLE], rtol=AGREEMENT)
    return seconds / SAMPLE


def beside_cvxpy(work, ours, count, items, profits, target=None):
    """The fastest fair use of cvxpy comes first. A target is set against its ordinary use."""
    compiled = peers.cvxpy_compiled_for(assortment.one_by_one(items, 1)[0])
    yield faster(work, ours, "cvxpy compiled once", per_item(compiled, items, profits), count)
    yield faster("", ours, "cvxpy", per_item(peers.by_cvxpy, items, profits), count, target)


def beside_release(items):
    (ours, plans), (theirs, released) = in_turns("optimize", items, items)
    np.testing.assert_allclose(plans["profit"], released["profit"], rtol=1e-9)
    return relative("", ours, RELEASE, theirs, most=NO_SLOWER)


def beside_released_free_items(items, most):
    (ours, plans), (theirs, _) = in_turns("optimize", items, assortment.varied(MILLION))
    return relative("", ours, f"as many free items in {RELEASE}", theirs * plans["profit"].size / MILLION, most)


def solved(items):
    seconds, plans = fastest(lambda: xlinv.optimize(items))
    assert (plans.status == "optimal").all()
    return seconds, plans


def own_seconds(items):
    """Processor time in xlinv and NumPy, without that which the kernel takes to supply memory."""

    def once():
        before = os.times().user
        xlinv.optimize(items)
        return os.times().user - before

    return min(once() for _ in range(3))


def memory_for(count):
    return peak_memory(f"import xlinv, tests.benchmarks.assortment as a; xlinv.optimize(a.varied({count}))")


def free():
    items = assortment.varied(MILLION)
    ours, plans = solved(items)
    yield from beside_cvxpy("1,000,000 items, full cost table", ours, MILLION, items, plans.profit)
    yield beside_release(items)
    yield faster("", ours, "SciPy L-BFGS-B", per_item(peers.by_scipy, items, plans.profit), MILLION)
    if find_spec("gpkit"):
        yield faster("", ours, "GPkit", per_item(peers.by_gpkit, items, plans.profit), MILLION)
    yield relative("", ours, "one `np.exp` pass", fastest(lambda: np.exp(items["price_elasticity"]), 10)[0])
    yield memory("Its peak memory, inputs included", memory_for(MILLION))

    bad = assortment.partly_bad(MILLION)
    seconds, plans = fastest(lambda: xlinv.optimize(bad))
    assert 0.09 < (plans.status != "optimal").mean() < 0.11
    yield relative("A tenth of them invalid or unprofitable", seconds, "none", ours, most=2)


def limited():
    items = assortment.limited(MILLION)
    ours, plans = solved(items)
    assert (plans.binding_limits == "max_price, max_order").mean() > 0.95
    yield from beside_cvxpy(
        "1,000,000 items with binding price and order limits", ours, MILLION, items, plans.profit, 5000
    )
    yield beside_released_free_items(items, most=3)


def rounded():
    count = 100_000
    items, unrounded = assortment.rounded(count), assortment.varied(count)
    ours, plans = solved(items)
    work = "100,000 items with packs and price endings (cvxpy without them)"
    yield from beside_cvxpy(work, ours, count, unrounded, plans.profit + plans.rounding_loss, 500)
    yield beside_release(items)
    yield beside_released_free_items(items, most=15)


def risk(count=1000):
    items = assortment.varied(count)
    price = 2 * items["cost_scale"]
    items |= {
        "current_price": price,
        "current_demand": items.pop("demand_scale") * price ** -items["price_elasticity"],
        "current_advertising": price / 40,
        "pack_size": assortment.rounded(count)["pack_size"],
        "price_elasticity_se": 0.1,
    }
    (ours, found), (theirs, released) = in_turns("risk", items, items, turns=1)
    for name in ("profit_p5", "profit_p95", "price_p5", "price_p95"):
        np.testing.assert_allclose(found[name], released[name], rtol=1e-6)
    yield relative(f"`INV_RISK`, {count:,} items with packs", ours, RELEASE, theirs, most=NO_SLOWER)


def growth():
    small, large = (solved(assortment.varied(count))[0] for count in (MILLION, 10 * MILLION))
    yield relative("10,000,000 items", large, "1,000,000", small, most=13)
    small, large = (own_seconds(assortment.varied(count)) for count in (MILLION, 10 * MILLION))
    yield relative("The same, less the kernel's time", large, "1,000,000", small)
    small, large = memory_for(MILLION), memory_for(10 * MILLION)
    ours, beside = f"{large / 1e6:,.0f} MB", f"1,000,000, {small / 1e6:,.0f} MB"
    yield Row("Their peak memory", ours, beside, f"{times(large / small)} its size", "at most 10×", large <= 10 * small)


def one_value():
    from xlinv.udfs import INV_VALUE

    def timed(items):
        rows = [[list(item.values())] for item in assortment.one_by_one(items, SAMPLE)]
        seconds, profits = fastest(lambda: [INV_VALUE("profit", [list(items)], row) for row in rows], repeats=20)
        return seconds / SAMPLE, 1, items, profits

    yield from beside_cvxpy("One `INV_VALUE` call, warm", *timed(assortment.varied(SAMPLE)), target=30)
    yield from beside_cvxpy("The same with binding limits", *timed(assortment.limited(SAMPLE)))


def genetic():
    if not find_spec("pymoo"):
        return
    changes = {(row["parameter"], float(row["change"])) for row in PAPER_ROWS if float(row["change"])}
    cases = [BAKERY, *(BAKERY | {name: BAKERY[name] * (1 + change)} for name, change in sorted(changes))]
    optima = np.array([xlinv.optimize(case).profit for case in cases])

    def timed(solve):
        seconds, profits = fastest(lambda: list(map(solve, cases, optima)), repeats=1)
        np.testing.assert_allclose(profits, optima, rtol=1e-5)
        return seconds / len(cases)

    ours = min(timed(lambda case, _: xlinv.optimize(case, method="ga").profit) for _ in range(3))
    same_rule = timed(lambda case, _: peers.by_pymoo(case, seed=1))
    told = timed(lambda case, optimum: peers.by_pymoo(case, seed=1, enough=optimum * (1 - 1e-5)))
    yield faster(
        "`ga`, mean of the paper's 13 cases, each to 1e-5", ours, "pymoo, same stopping rule", same_rule, target=10
    )
    yield faster("", ours, "pymoo, stopped as soon as it is within 1e-5", told)


def start_up():
    def seconds(*arguments):
        return fastest(lambda: subprocess.run([sys.executable, *arguments], capture_output=True, check=True), 10)[0]

    yield relative(
        "`xlinv --help`", seconds("-m", "xlinv", "--help"), "`import numpy`", seconds("-c", "import numpy"), 2
    )
