"""A new item's stated demand as a prior, which its first sales refine.

    log level = w log guess + (1 - w) log observed,    w = v / (v + s²),

where v is the variance of the observed logarithm and s² the prior's. The prior is Student's t, whose s² grows with the
distance that the sales have moved the level (Lange, Little and Taylor, 1989), so a wild guess soon gives way.
"""

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.panel import SalesPanel
from xlinv.model.arrays import Floats
from xlinv.model.messages import Messages

_GUESS_ERROR = 0.4  # The scale of the prior, in logarithms: a guess is usually within a factor of 1.5.
_FREEDOM = 3  # Its degrees of freedom.
_LAUNCH_ERROR = 0.6  # In logarithms: how far one of the first days may be from the later trade, beyond chance.
_NEW_DAYS = 21  # Of sales, over which the guess fades to nothing.
_ROUNDS = 8  # Of the EM algorithm.
_NOTICEABLE = 0.05  # In logarithms. A smaller pull is not mentioned.


def towards_guess(panel: SalesPanel, observed: Floats, dispersion: Floats, notes: Messages) -> Floats:
    """By item, the factor on its `observed` daily demand."""
    if panel.guesses is None:
        return np.ones(panel.count)
    guess, units = panel.guesses.daily_demand, panel.units[:, : panel.past]
    days = rowwise.count(units >= 0) * panel.period_days
    gap = np.log(rowwise.ratio(guess, observed, 1.0), where=(guess > 0) & (days < _NEW_DAYS), out=np.zeros(panel.count))
    variance = rowwise.ratio(dispersion, np.nansum(units, axis=1)) + rowwise.ratio(np.array(_LAUNCH_ERROR**2), days)
    weight = np.ones(panel.count)
    for _ in range(_ROUNDS):
        spread = (_FREEDOM * _GUESS_ERROR**2 + ((1 - weight) * gap) ** 2) / (_FREEDOM + 1)
        weight = variance / (variance + spread)
    pull = gap * weight * (1 - (days / _NEW_DAYS) ** 2)
    notes.note(
        np.abs(pull) > _NOTICEABLE,
        "guess_refined",
        "It is new, so {level:,.3g} a day is expected: between its Demand of {guess:,.3g} and its first sales.",
        level=observed * np.exp(pull),
        guess=guess,
    )
    factor: Floats = np.exp(pull)
    return factor
