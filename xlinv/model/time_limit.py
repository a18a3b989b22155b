"""A host's limit on the time of one call. Long loops time their first steps, and give up if the rest cannot fit.

A step's time differs tenfold between computers and between shops, so it is measured and not looked up.
"""

import random
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from time import monotonic
from typing import TypeVar

from xlinv.errors import InputError

Step = TypeVar("Step")

_LEAST_TIMED = 3.0
"""Seconds that a loop runs before its pace is believed."""
_SURE_SHARE = 0.75
"""Of the time that the remaining steps would take at that pace, the share that is taken as certain."""


@dataclass(eq=False)
class _Loop:
    since: float
    timed: int
    """The steps since then, with the one that is running."""
    to_come: int


@dataclass
class _Call:
    deadline: float
    refusal: str
    loops: list[_Loop] = field(default_factory=list)
    """Those that are running, one inside the other."""

    def least_seconds_to_come(self, now: float) -> float:
        """From the innermost loop outwards: what is left of a loop is part of the running step of the next."""
        to_come = 0.0
        for loop in reversed(self.loops):
            if now - loop.since >= _LEAST_TIMED:
                to_come += _SURE_SHARE * loop.to_come * (now - loop.since + to_come) / loop.timed
        return to_come


_CALL: ContextVar[_Call | None] = ContextVar("call", default=None)


@contextmanager
def time_limit(seconds: float | None, refusal: str) -> Iterator[None]:
    """Within this, `paced` raises an `InputError` that says `refusal`."""
    token = _CALL.set(None if seconds is None else _Call(monotonic() + seconds, refusal))
    try:
        yield
    finally:
        _CALL.reset(token)


def paced(steps: Iterable[Step], *, are_alike: bool = True) -> Iterable[Step]:
    """The steps of a loop, for as long as it may end within the limit, if there is one.

    Steps that are not alike are taken in a mixed order, so that the first ones are a fair sample.
    """
    call = _CALL.get()
    if call is None:
        return steps
    listed = list(steps)
    if not are_alike:
        random.Random(0).shuffle(listed)
    return _timed(listed, call)


def _timed(steps: list[Step], call: _Call) -> Iterator[Step]:
    call.loops.append(loop := _Loop(monotonic(), 0, len(steps)))
    try:
        for number, step in enumerate(steps):
            now = monotonic()
            if number == 1:  # The first step may have loaded a library.
                loop.since, loop.timed = now, 0
            loop.timed += 1
            loop.to_come -= 1
            if now + call.least_seconds_to_come(now) > call.deadline:
                raise InputError(call.refusal)
            yield step
    finally:
        call.loops.remove(loop)
