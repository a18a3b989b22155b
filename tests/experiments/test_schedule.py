import numpy as np

from xlinv.experiments.schedule import schedules


def test_rounding_in_the_last_digit_does_not_change_a_schedule():
    """A workbook must show the same trial on every computer."""
    random, zeros = np.random.default_rng(0), np.zeros(12, dtype=np.intp)
    weight = random.lognormal(3, 1, zeros.size)
    nudged = (weight * (1 + 1e-15 * random.normal(size=weight.size)) for _ in range(10))
    first, *others = (schedules(12, zeros + 1, each, zeros, np.arange(zeros.size), zeros, 0) for each in nudged)
    assert all(np.array_equal(first, other) for other in others)
