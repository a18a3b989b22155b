"""Annuities, present values and rates of return."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from xlinv.tables.text.values import CellError
from xlinv.xlsx.language.blocks import Block
from xlinv.xlsx.language.functions.aggregates import added, numbers_in
from xlinv.xlsx.language.functions.dates import day_of
from xlinv.xlsx.language.functions.declaration import Function, in_domain
from xlinv.xlsx.language.values import Doubt, require, trust

SEARCHING = frozenset({"IRR", "RATE", "XIRR"})
"""Excel stops its search for these within 1e-7 of the rate."""

_MOST_STEPS = 20
_MOST_PERIODS = 100_000


def _growth(rate: float, periods: float, is_in_advance: float) -> tuple[float, float]:
    """What 1 today comes to, and 1 in each period."""
    trust(rate > -1, "a rate of -100% or less")
    gain = math.expm1(periods * math.log1p(rate))
    return math.exp(periods * math.log1p(rate)), gain / rate * (1 + rate * bool(is_in_advance)) if rate else periods


def _future_value(rate: float, periods: float, payment: float, present: float = 0.0, due: float = 0.0) -> float:
    once, each = _growth(rate, periods, due)
    return -(present * once + payment * each)


def _present_value(rate: float, periods: float, payment: float, future: float = 0.0, due: float = 0.0) -> float:
    once, each = _growth(rate, periods, due)
    return -(future + payment * each) / once


def _payment(rate: float, periods: float, present: float, future: float = 0.0, due: float = 0.0) -> float:
    in_domain(periods and rate > -1)
    once, each = _growth(rate, periods, due)
    return -(present * once + future) / each


def _interest(
    rate: float, period: float, periods: float, present: float, future: float = 0.0, due: float = 0.0
) -> float:
    in_domain(1 <= period < periods + 1)
    payment = _payment(rate, periods, present, future, due)
    if due and period == 1:
        return 0.0
    # From the payments still to come, since those already made all but cancel the debt late in a long term.
    owed = _present_value(rate, periods - period + 1, payment, future, due)
    return -owed * rate / (1 + rate * bool(due))


def _principal(rate: float, period: float, periods: float, *amounts: float) -> float:
    return -_interest(rate, period, periods, *amounts) + _payment(rate, periods, *amounts)


def _cumulative(part: Callable[..., float]) -> Function:
    def calculate(rate: float, periods: float, present: float, first: float, last: float, due: float) -> float:
        in_domain(rate > 0 and present > 0 and 1 <= first <= last <= periods and due in (0, 1))
        trust(first.is_integer() and last.is_integer() and last <= _MOST_PERIODS, "a sum over such periods")
        return added(part(rate, period, periods, present, 0.0, due) for period in range(int(first), int(last) + 1))

    return Function("ssssss", calculate)


def _periods(rate: float, payment: float, present: float, future: float = 0.0, due: float = 0.0) -> float:
    if not rate:
        return -(present + future) / payment
    level = payment * (1 + rate * bool(due)) / rate
    in_domain(rate > -1 and level + present and (ratio := (level - future) / (level + present)) > 0)
    return math.log(ratio) / math.log1p(rate)


def _discounted(rate: float, flows: Sequence[float], times: Sequence[float]) -> float:
    return added(flow / (1 + rate) ** time for flow, time in zip(flows, times, strict=True))


def _net_present_value(rate: float, *blocks: Block) -> float:
    return _discounted(rate, flows := numbers_in(blocks), range(1, len(flows) + 1))


def _sign_changes(numbers: Sequence[float]) -> int:
    return sum(first != second for first, second in pairwise(number > 0 for number in numbers if number))


def _root(value: Callable[[float], float], guess: float, *, may_have_several: bool) -> float:
    """The rate at which a value is 0, if Newton's method goes straight to it and there is no other.

    Otherwise Excel finds one rate or another, or none, by steps that are not documented.
    """
    doubt = Doubt("its cash flows have several rates of return, or one too far from the guess")
    if may_have_several and _sign_changes([value(rate) for rate in (np.geomspace(0.05, 20, 400) - 1).tolist()]) != 1:
        raise doubt
    rate = guess
    try:
        for _ in range(_MOST_STEPS):
            step = value(rate) * 2e-7 / (value(rate + 1e-7) - value(rate - 1e-7))
            if (rate := rate - step) < -0.999:
                break
            if abs(step) < 1e-11:
                return rate
    except ArithmeticError:
        pass
    raise doubt


def _rate(
    periods: float, payment: float, present: float, future: float = 0.0, due: float = 0.0, guess: float = 0.1
) -> float:
    first, last = present + payment * bool(due), future + payment * (not due)
    changes = _sign_changes([first, payment * (periods > 1), last])
    in_domain(periods > 0)
    trust(changes and guess > -0.999, "RATE of payments that all go one way, or from such a guess")
    return _root(
        lambda rate: future - _future_value(rate, periods, payment, present, due), guess, may_have_several=changes > 1
    )


@np.errstate(all="ignore")
def _return_on(flows: list[float], times: Sequence[float], guess: float) -> float:
    in_domain(changes := _sign_changes([flow for _, flow in sorted(zip(times, flows, strict=True))]))
    trust(guess > -0.999, "a rate of return from such a guess")
    amounts, years = np.array(flows), np.array(times)
    return _root(lambda rate: float(amounts @ (1 + rate) ** -years), guess, may_have_several=changes > 1)


def _internal_rate(values: Block, guess: float = 0.1) -> float:
    trust(not values.error, "IRR of errors")
    return _return_on(flows := values.numbers, list(map(float, range(len(flows)))), guess)


def _schedule(values: Block, dates: Block) -> tuple[list[float], list[float]]:
    """The flows, and their times in years."""
    is_plain = all(block.count(float) == block.size > 1 and 1 in block.shape for block in (values, dates))
    trust(is_plain, "XNPV or XIRR of anything but two lists of numbers")
    in_domain(values.size == dates.size)
    days = list(map(day_of, dates.numbers))
    in_domain(min(days) == days[0])
    return values.numbers, [(day - days[0]) / 365 for day in days]


def _dated_value(rate: float, values: Block, dates: Block) -> float:
    flows, years = _schedule(values, dates)
    in_domain(rate > 0)
    return _discounted(rate, flows, years)


def _dated_rate(values: Block, dates: Block, guess: float = 0.1) -> float:
    flows, years = _schedule(values, dates)
    rate = _return_on(flows, years, guess)
    # Excel is known to stop at 3e-9 for some of these.
    trust(flows[0] and rate > 0 and guess >= 0, "XIRR of a loss, or with a first flow of 0")
    return rate


def _modified_rate(values: Block, cost: float, reinvestment: float) -> float:
    flows, times = values.numbers, range(values.count(float))
    require(min(flows, default=0) < 0, CellError.DIV0)
    trust(cost > -1 and reinvestment > -1, "a rate of -100% or less")
    spent = _discounted(cost, [-min(flow, 0) for flow in flows], times)
    earned = _discounted(reinvestment, [max(flow, 0) for flow in flows], times)
    return float((earned / spent) ** (1 / times[-1])) * (1 + reinvestment) - 1


def _effective(rate: float, periods: float) -> float:
    in_domain(rate > 0 and periods >= 1)
    return (1 + rate / int(periods)) ** int(periods) - 1


def _nominal(rate: float, periods: float) -> float:
    in_domain(rate > 0 and periods >= 1)
    return float((1 + rate) ** (1 / int(periods)) - 1) * int(periods)


def _compound_rate(periods: float, present: float, future: float) -> float:
    in_domain(periods > 0)
    trust(present > 0 and future >= 0, "RRI of amounts that are not positive")
    return float((future / present) ** (1 / periods)) - 1


FUNCTIONS = {
    "FV": Function("nnn", _future_value, optional="nn"),
    "PV": Function("nnn", _present_value, optional="nn"),
    "PMT": Function("nnn", _payment, optional="nn"),
    "IPMT": Function("nnnn", _interest, optional="nn"),
    "PPMT": Function("nnnn", _principal, optional="nn"),
    "CUMIPMT": _cumulative(_interest),
    "CUMPRINC": _cumulative(_principal),
    "NPER": Function("nnn", _periods, optional="nn"),
    "RATE": Function("nnn", _rate, optional="nnn"),
    "NPV": Function("nN", _net_present_value, repeated="N"),
    "IRR": Function("R", _internal_rate, optional="n", takes_arrays=True),
    "MIRR": Function("Mnn", _modified_rate, takes_arrays=True),
    "XNPV": Function("sRR", _dated_value, takes_arrays=True),
    "XIRR": Function("RR", _dated_rate, optional="s", takes_arrays=True),
    "EFFECT": Function("ss", _effective),
    "NOMINAL": Function("ss", _nominal),
    "RRI": Function("nnn", _compound_rate),
    "SLN": Function("nnn", lambda cost, salvage, life: (cost - salvage) / life),
}
