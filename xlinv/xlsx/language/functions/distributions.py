"""Probability distributions and their inverses. All but the normal come from SciPy, which is loaded on first use."""

import math
from bisect import bisect_left
from collections.abc import Callable
from statistics import NormalDist
from typing import Any

from xlinv.tables.text.values import CellError
from xlinv.xlsx.language.functions.declaration import Empty, Function, in_domain
from xlinv.xlsx.language.values import require, trust

_LARGEST_PARAMETER = 1e6
_SMALLEST_CHANCE = 1e-15


def _special(name: str, *numbers: float) -> float:
    from scipy import special

    result = float(getattr(special, name)(*numbers))
    trust(math.isfinite(result), "a distribution so far out")
    return result


def _log_power(base: float, exponent: float) -> float:
    return 0.0 if not exponent else exponent * math.log(base) if base else math.copysign(math.inf, -exponent)


def _log_ways(count: float, chosen: float) -> float:
    return math.lgamma(count + 1) - math.lgamma(chosen + 1) - math.lgamma(count - chosen + 1)


def _check_parameters(*parameters: float) -> None:
    """Beyond these, Excel's own values stray."""
    trust(max(parameters) <= _LARGEST_PARAMETER, "a distribution with so large a parameter")


def _check_chance(chance: float) -> None:
    trust(not 0 < chance < _SMALLEST_CHANCE, "the inverse of so small a probability")


def _normal(x: float, mean: float, spread: float, is_cumulative: bool) -> float:
    in_domain(spread > 0)
    score = (x - mean) / spread
    return (
        math.erfc(-score / math.sqrt(2)) / 2
        if is_cumulative
        else math.exp(-score * score / 2) / math.sqrt(math.tau) / spread
    )


def _normal_inverse(chance: float, mean: float = 0.0, spread: float = 1.0) -> float:
    in_domain(0 < chance < 1 and spread > 0)
    return mean + spread * NormalDist().inv_cdf(chance)


def _lognormal(x: float, mean: float, spread: float, is_cumulative: bool = True) -> float:
    in_domain(x > 0)
    return _normal(math.log(x), mean, spread, is_cumulative) / (1 if is_cumulative else x)


def _poisson(count: float, mean: float, is_cumulative: bool) -> float:
    in_domain(count >= 0 and mean >= 0)
    _check_parameters(count := int(count), mean)
    if is_cumulative:
        return _special("pdtr", count, mean)
    return math.exp(_log_power(mean, count) - mean - math.lgamma(count + 1))


def _binomial(successes: float, trials: float, chance: float, is_cumulative: bool) -> float:
    in_domain(successes >= 0 and trials >= 0 and int(successes) <= int(trials) and 0 <= chance <= 1)
    _check_parameters(successes := int(successes), trials := int(trials))
    if is_cumulative:
        return 1.0 if successes == trials else _special("betaincc", successes + 1, trials - successes, chance)
    logarithm = (
        _log_ways(trials, successes) + _log_power(chance, successes) + _log_power(1 - chance, trials - successes)
    )
    return math.exp(logarithm)


def _binomial_inverse(trials: float, chance: float, level: float) -> float:
    in_domain(trials >= 0 and 0 < chance < 1 and 0 < level < 1)
    fewest, most = (
        bisect_left(range(int(trials)), level * nudge, key=lambda count: _binomial(count, trials, chance, True))
        for nudge in (1 - 1e-12, 1 + 1e-12)
    )
    trust(fewest == most, "BINOM.INV at the very step from one count to the next")
    return fewest


def _negative_binomial(failures: float, successes: float, chance: float, is_cumulative: bool = False) -> float:
    in_domain(failures >= 0 and successes >= 1 and 0 < chance < 1)
    _check_parameters(failures := int(failures), successes := int(successes))
    if is_cumulative:
        return _special("betainc", successes, failures + 1, chance)
    return chance * _binomial(successes - 1, failures + successes - 1, chance, False)


def _hypergeometric(found: float, drawn: float, marked: float, size: float, is_cumulative: bool = False) -> float:
    _check_parameters(size)
    in_domain(min(found, drawn, marked) >= 0)
    found, drawn, marked, size = map(int, (found, drawn, marked, size))
    fewest = max(0, drawn + marked - size)
    trust(fewest <= found <= min(drawn, marked) and 0 < min(drawn, marked) <= max(drawn, marked) <= size, "such a draw")
    return math.fsum(
        math.exp(_log_ways(marked, count) + _log_ways(size - marked, drawn - count) - _log_ways(size, drawn))
        for count in range(fewest if is_cumulative else found, found + 1)
    )


def _exponential(x: float, rate: float, is_cumulative: bool) -> float:
    in_domain(x >= 0 and rate > 0)
    return -math.expm1(-rate * x) if is_cumulative else rate * math.exp(-rate * x)


def _weibull(x: float, shape: float, scale: float, is_cumulative: bool) -> float:
    in_domain(x >= 0 and shape > 0 and scale > 0)
    hazard = (x / scale) ** shape
    return -math.expm1(-hazard) if is_cumulative else x and shape * hazard / x * math.exp(-hazard)


def _gamma(x: float, shape: float, scale: float, is_cumulative: bool) -> float:
    in_domain(x >= 0 and shape > 0 and scale > 0)
    _check_parameters(shape)
    if is_cumulative:
        return _special("gammainc", shape, x / scale)
    trust(x or shape > 1, "this density at 0")
    return math.exp(_log_power(x / scale, shape - 1) - x / scale - math.lgamma(shape)) / scale


def _gamma_inverse(chance: float, shape: float, scale: float) -> float:
    in_domain(0 <= chance < 1 and shape > 0 and scale > 0)
    _check_parameters(shape)
    _check_chance(chance)
    return scale * _special("gammaincinv", shape, chance)


def _beta(x: float, a: float, b: float, is_cumulative: bool, low: float = 0.0, high: float = 1.0) -> float:
    in_domain(a > 0 and b > 0 and low <= x <= high and low < high)
    _check_parameters(a, b)
    share = (x - low) / (high - low)
    if is_cumulative:
        return _special("betainc", a, b, share)
    trust((share > 0 or a > 1) and (share < 1 or b > 1), "this density at its end")
    return math.exp(_log_power(share, a - 1) + _log_power(1 - share, b - 1) - _special("betaln", a, b)) / (high - low)


def _beta_inverse(chance: float, a: float, b: float, low: float = 0.0, high: float = 1.0) -> float:
    in_domain(0 < chance < 1 and a > 0 and b > 0 and low < high)
    _check_parameters(a, b)
    _check_chance(chance)
    return low + (high - low) * _special("betaincinv", a, b, chance)


def _degrees(freedom: float) -> int:
    in_domain(freedom >= 1)
    _check_parameters(freedom)
    return int(freedom)


def _student(x: float, freedom: float, is_cumulative: bool) -> float:
    trust(is_cumulative or freedom >= 1, "this density with no degrees of freedom")
    n = _degrees(freedom)
    if is_cumulative:
        return _special("stdtr", n, x)
    return math.exp(-(n + 1) / 2 * math.log1p(x * x / n) - _special("betaln", 0.5, n / 2)) / math.sqrt(n)


def _student_tails(x: float, freedom: float, tails: int = 2) -> float:
    in_domain(x >= 0 and tails in (1, 2))
    return tails * _student(-x, freedom, True)


def _student_inverse(chance: float, freedom: float) -> float:
    in_domain(0 < chance < 1)
    _check_chance(chance)
    return 0.0 if chance == 0.5 and _degrees(freedom) else _special("stdtrit", _degrees(freedom), chance)


def _chi_squared_tail(x: float, freedom: float) -> float:
    in_domain(x >= 0)
    return _special("chdtrc", _degrees(freedom), x)


def _chi_squared_tail_inverse(chance: float, freedom: float) -> float:
    in_domain(0 < chance <= 1)
    _check_chance(chance)
    return _special("chdtri", _degrees(freedom), chance)


def _fisher(x: float, first: float, second: float, is_cumulative: bool) -> float:
    in_domain(x >= 0)
    m, n = _degrees(first), _degrees(second)
    return _beta(m * x / (m * x + n), m / 2, n / 2, is_cumulative) * (1 if is_cumulative else m * n / (m * x + n) ** 2)


def _fisher_tail(x: float, first: float, second: float) -> float:
    in_domain(x >= 0)
    return _special("fdtrc", _degrees(first), _degrees(second), x)


def _fisher_inverse(chance: float, first: float, second: float) -> float:
    in_domain(0 <= chance < 1)
    _check_chance(chance)
    return _special("fdtri", _degrees(first), _degrees(second), chance)


def _fisher_tail_inverse(chance: float, first: float, second: float) -> float:
    in_domain(0 < chance <= 1)
    return 0.0 if chance == 1 and _degrees(min(first, second)) else 1 / _fisher_inverse(chance, second, first)


def _confidence(*, is_student: bool) -> Function:
    def calculate(risk: float, spread: float, size: int) -> float:
        in_domain(0 < risk < 1 and spread > 0 and size >= 1)
        require(size > is_student, CellError.DIV0)
        score = _student_inverse(risk / 2, size - 1) if is_student else _normal_inverse(risk / 2)
        return -score * spread / math.sqrt(size)

    return Function("nni", calculate)


def _log_gamma(x: float) -> float:
    in_domain(x > 0)
    return math.lgamma(x)


def _gamma_function(x: float) -> float:
    in_domain(x > 0 or not x.is_integer())
    return math.gamma(x)


def _named(names: str, required: str, calculate: Callable[..., Any], optional: str = "") -> dict[str, Function]:
    return dict.fromkeys(
        names.split(), Function(required, calculate, optional, empty=Empty.DOUBTFUL if optional else Empty.BLANK)
    )


FUNCTIONS = {
    **_named("NORM.DIST NORMDIST", "nnnl", _normal),
    **_named("NORM.S.DIST", "nl", lambda x, is_cumulative: _normal(x, 0, 1, is_cumulative)),
    **_named("NORMSDIST", "n", lambda x: _normal(x, 0, 1, True)),
    **_named("NORM.INV NORMINV", "nnn", _normal_inverse),
    **_named("NORM.S.INV NORMSINV", "n", _normal_inverse),
    **_named("LOGNORM.DIST", "nnnl", _lognormal),
    **_named("LOGNORMDIST", "nnn", _lognormal),
    **_named("LOGNORM.INV LOGINV", "nnn", lambda *arguments: math.exp(_normal_inverse(*arguments))),
    **_named("POISSON.DIST POISSON", "nnl", _poisson),
    **_named("BINOM.DIST BINOMDIST", "nnnl", _binomial),
    **_named("BINOM.INV CRITBINOM", "nnn", _binomial_inverse),
    **_named("NEGBINOM.DIST", "nnnl", _negative_binomial),
    **_named("NEGBINOMDIST", "nnn", _negative_binomial),
    **_named("HYPGEOM.DIST", "nnnnl", _hypergeometric),
    **_named("HYPGEOMDIST", "nnnn", _hypergeometric),
    **_named("EXPON.DIST EXPONDIST", "nnl", _exponential),
    **_named("WEIBULL.DIST WEIBULL", "nnnl", _weibull),
    **_named("GAMMA.DIST GAMMADIST", "nnnl", _gamma),
    **_named("GAMMA.INV GAMMAINV", "nnn", _gamma_inverse),
    **_named("BETA.DIST", "nnnl", _beta, "nn"),
    **_named("BETADIST", "nnn", lambda x, a, b, *ends: _beta(x, a, b, True, *ends), "nn"),
    **_named("BETA.INV BETAINV", "nnn", _beta_inverse, "nn"),
    **_named("T.DIST", "nnl", _student),
    **_named("T.DIST.RT", "nn", lambda x, freedom: _student(-x, freedom, True)),
    **_named("T.DIST.2T", "nn", _student_tails),
    **_named("TDIST", "nni", _student_tails),
    **_named("T.INV", "nn", _student_inverse),
    **_named("T.INV.2T TINV", "nn", lambda chance, freedom: -_student_inverse(chance / 2, freedom)),
    **_named("CHISQ.DIST", "nnl", lambda x, freedom, is_cumulative: _gamma(x, _degrees(freedom) / 2, 2, is_cumulative)),
    **_named("CHISQ.DIST.RT CHIDIST", "nn", _chi_squared_tail),
    **_named("CHISQ.INV", "nn", lambda chance, freedom: _gamma_inverse(chance, _degrees(freedom) / 2, 2)),
    **_named("CHISQ.INV.RT CHIINV", "nn", _chi_squared_tail_inverse),
    **_named("F.DIST", "nnnl", _fisher),
    **_named("F.DIST.RT FDIST", "nnn", _fisher_tail),
    **_named("F.INV", "nnn", _fisher_inverse),
    **_named("F.INV.RT FINV", "nnn", _fisher_tail_inverse),
    **_named("GAMMALN GAMMALN.PRECISE", "n", _log_gamma),
    **_named("GAMMA", "n", _gamma_function),
    **dict.fromkeys(("CONFIDENCE", "CONFIDENCE.NORM"), _confidence(is_student=False)),
    "CONFIDENCE.T": _confidence(is_student=True),
}
