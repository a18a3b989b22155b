"""A host's limit on the time of one call. Slow work states the least that it will take, before it starts."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from xlinv.errors import InputError


class TimeLimit(NamedTuple):
    seconds: float
    remedy: str

    @contextmanager
    def applied(self) -> Iterator[None]:
        token = _LIMIT.set(self)
        try:
            yield
        finally:
            _LIMIT.reset(token)


_LIMIT: ContextVar[TimeLimit | None] = ContextVar("time limit", default=None)


def refuse_if_too_slow(count: int, least_seconds_each: float, what: str) -> None:
    """Refuse work that is sure to outlast the host's limit, if it has one.

    `least_seconds_each` is half of what the easiest such work takes in the benchmark `time_limit`, so that a fast
    computer is refused nothing that it could have done.
    """
    limit = _LIMIT.get()
    if limit and count * least_seconds_each > limit.seconds:
        raise InputError(f"There are {count:,} {what}, which is too many. {limit.remedy}")
