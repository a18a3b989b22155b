"""The spread and the order of a list of numbers."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable
from itertools import pairwise

from xlinv.tables.text.values import CellError
from xlinv.xlsx.file.grid import Array
from xlinv.xlsx.language.blocks import Block
from xlinv.xlsx.language.functions.aggregates import added, numbers_in
from xlinv.xlsx.language.functions.declaration import Empty, Function, in_domain
from xlinv.xlsx.language.values import as_shown, require, trust


def deviations(numbers: list[float]) -> list[float]:
    """From the mean."""
    mean = numbers[0] if len(set(numbers)) == 1 else added(numbers) / len(numbers)
    return [number - mean for number in numbers]


def _squared_deviations(numbers: list[float]) -> float:
    return added(deviation**2 for deviation in deviations(numbers))


def _of_numbers(calculate: Callable[[list[float]], float], if_none: CellError = CellError.DIV0) -> Function:
    def of_blocks(*blocks: Block) -> float:
        require(numbers := numbers_in(blocks), if_none)
        return calculate(numbers)

    return Function("N", of_blocks, repeated="N")


def _variance(lost: int, root: float) -> Function:
    def calculate(numbers: list[float]) -> float:
        # The textbook's short cut gives Excel's very digits, and is left where it would lose more than three.
        squares = added(number * number for number in numbers)
        if not (spread := squares - added(numbers) ** 2 / len(numbers)) > squares / 1000:
            spread = _squared_deviations(numbers)
        return float((spread / (len(numbers) - lost)) ** root)

    return _of_numbers(calculate)


def _geometric_mean(numbers: list[float]) -> float:
    in_domain(min(numbers) > 0)
    return math.exp(added(map(math.log, numbers)) / len(numbers))


def _harmonic_mean(numbers: list[float]) -> float:
    in_domain(min(numbers) > 0)
    return len(numbers) / added(1 / number for number in numbers)


def _moment(numbers: list[float], power: int) -> float:
    """The sum of that power of the standard scores."""
    spread = math.sqrt(_squared_deviations(numbers) / (len(numbers) - 1))
    return added((deviation / spread) ** power for deviation in deviations(numbers))


def _skewness(numbers: list[float]) -> float:
    n = len(numbers)
    return n / ((n - 1) * (n - 2)) * _moment(numbers, 3)


def _kurtosis(numbers: list[float]) -> float:
    n = len(numbers)
    return (n * (n + 1) / (n - 1) * _moment(numbers, 4) - 3 * (n - 1) ** 2) / ((n - 2) * (n - 3))


def _in_order(block: Block) -> list[float]:
    return sorted(block.numbers)


def _at(numbers: list[float], place: float) -> float:
    """Counted from 0, and between two numbers if it has a fraction."""
    in_domain(0 <= (place := as_shown(place)) <= len(numbers) - 1)
    lower = numbers[int(place)]
    return lower + place % 1 * (numbers[math.ceil(place)] - lower)


def _median(numbers: list[float]) -> float:
    numbers = sorted(numbers)
    return (numbers[len(numbers) // 2] + numbers[(len(numbers) - 1) // 2]) / 2


def _ranked(*, is_largest: bool) -> Function:
    def calculate(values: Block, place: float) -> float:
        numbers = values.fact(_in_order)
        in_domain(1 <= place <= len(numbers))
        trust(place.is_integer(), "LARGE or SMALL with a fraction")
        return numbers[-int(place) if is_largest else int(place) - 1]

    return Function("Nn", calculate)


def _percentile(values: Block, share: float) -> float:
    in_domain(0 <= share <= 1)
    return _at(numbers := values.fact(_in_order), share * (len(numbers) - 1))


def _percentile_exclusive(values: Block, share: float) -> float:
    return _at(numbers := values.fact(_in_order), as_shown(share * (len(numbers) + 1)) - 1)


def _quartile(percentile: Callable[[Block, float], float]) -> Function:
    def calculate(values: Block, quarters: float) -> float:
        in_domain(quarters >= 0)
        return percentile(values, int(quarters) / 4)

    return Function("Nn", calculate)


def _percent_rank(*, is_exclusive: bool) -> Function:
    def calculate(values: Block, number: float, digits: float = 3.0) -> float:
        numbers = values.fact(_in_order)
        trust(len(numbers) > 1 and digits < 13, "PERCENTRANK of fewer than two numbers, or to so many digits")
        in_domain(digits >= 1)
        require(numbers[0] <= number <= numbers[-1], CellError.NA)
        above = bisect_left(numbers, number)
        short = numbers[above] != number and (numbers[above] - number) / (numbers[above] - numbers[above - 1])
        share = (above - short + is_exclusive) / (len(numbers) + (1 if is_exclusive else -1))
        scale: int = 10 ** int(digits)
        return math.floor(round(share * scale, 9)) / scale

    return Function("Nn", calculate, optional="n", empty=Empty.DEFAULT)


def _rank(*, shares_ties: bool) -> Function:
    def calculate(number: float, values: Block, is_ascending: bool = False) -> float:
        trust(not values.error, "RANK among errors")
        numbers = values.fact(_in_order)
        below, through = bisect_left(numbers, number), bisect_right(numbers, number)
        require(through > below, CellError.NA)
        return (below if is_ascending else len(numbers) - through) + 1 + shares_ties * (through - below - 1) / 2

    return Function("nR", calculate, optional="l")


def _modes(*blocks: Block) -> Array:
    counts = Counter(numbers_in(blocks))
    require((most := max(counts.values(), default=0)) > 1, CellError.NA)
    return [[number] for number, count in counts.items() if count == most]


def _trimmed_mean(values: Block, share: float) -> float:
    in_domain((numbers := values.fact(_in_order)) and 0 <= share < 1)
    cut = int(as_shown(len(numbers) * share / 2))
    return added(numbers[cut : len(numbers) - cut]) / (len(numbers) - 2 * cut)


def _frequency(values: Block, bins: Block) -> Array:
    numbers, limits = values.fact(_in_order), bins.numbers
    trust(limits, "FREQUENCY with no bins")
    rising = sorted(set(limits))
    ends = [0, *(bisect_right(numbers, limit) for limit in rising)]
    counts = {limit: float(end - start) for limit, (start, end) in zip(rising, pairwise(ends), strict=True)}
    return [[count] for count in (*(counts.pop(limit, 0.0) for limit in limits), float(len(numbers) - ends[-1]))]


def _standard_score(number: float, mean: float, spread: float) -> float:
    in_domain(spread > 0)
    return (number - mean) / spread


FUNCTIONS = {
    **dict.fromkeys(("VAR", "VAR.S"), _variance(1, 1)),
    **dict.fromkeys(("VARP", "VAR.P"), _variance(0, 1)),
    **dict.fromkeys(("STDEV", "STDEV.S"), _variance(1, 0.5)),
    **dict.fromkeys(("STDEVP", "STDEV.P"), _variance(0, 0.5)),
    **dict.fromkeys(("PERCENTILE", "PERCENTILE.INC"), Function("Nn", _percentile)),
    **dict.fromkeys(("QUARTILE", "QUARTILE.INC"), _quartile(_percentile)),
    **dict.fromkeys(("PERCENTRANK", "PERCENTRANK.INC"), _percent_rank(is_exclusive=False)),
    **dict.fromkeys(("RANK", "RANK.EQ"), _rank(shares_ties=False)),
    **dict.fromkeys(
        ("MODE", "MODE.SNGL"), Function("M", lambda *blocks: _modes(*blocks)[0][0], repeated="M", takes_arrays=True)
    ),
    "MODE.MULT": Function("M", _modes, repeated="M", takes_arrays=True),
    "PERCENTILE.EXC": Function("Nn", _percentile_exclusive),
    "QUARTILE.EXC": _quartile(_percentile_exclusive),
    "PERCENTRANK.EXC": _percent_rank(is_exclusive=True),
    "RANK.AVG": _rank(shares_ties=True),
    "LARGE": _ranked(is_largest=True),
    "SMALL": _ranked(is_largest=False),
    "MEDIAN": _of_numbers(_median, CellError.NUM),
    "GEOMEAN": _of_numbers(_geometric_mean, CellError.NUM),
    "HARMEAN": _of_numbers(_harmonic_mean, CellError.NA),
    "AVEDEV": _of_numbers(lambda numbers: added(map(abs, deviations(numbers))) / len(numbers), CellError.NUM),
    "DEVSQ": _of_numbers(_squared_deviations, CellError.NUM),
    "SKEW": _of_numbers(_skewness),
    "KURT": _of_numbers(_kurtosis),
    "TRIMMEAN": Function("Nn", _trimmed_mean),
    "FREQUENCY": Function("MM", _frequency, takes_arrays=True),
    "STANDARDIZE": Function("nnn", _standard_score),
}
