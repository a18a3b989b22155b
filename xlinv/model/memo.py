"""Memoization of an order's costly steps, for a spreadsheet that calls again after every edit.

A step is known by the content of its arguments, so no edit can meet a stale result.
"""

import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import ParamSpec, TypeVar

_P, _T = ParamSpec("_P"), TypeVar("_T")
_IS_ON = ContextVar("memoizing", default=False)


@contextmanager
def memoizing() -> Iterator[None]:
    """Outside this, nothing is hashed or kept: a command or a program seldom asks the same twice."""
    token = _IS_ON.set(True)
    try:
        yield
    finally:
        _IS_ON.reset(token)


def memoized(step: Callable[_P, _T]) -> Callable[_P, _T]:
    """A pure function that remembers its last result. Each caller gets a copy of its own, which it may change."""
    last = b"", b""

    @wraps(step)
    def remembering(*arguments: _P.args, **options: _P.kwargs) -> _T:
        nonlocal last
        if not _IS_ON.get():
            return step(*arguments, **options)
        key, (known, kept) = _digest((arguments, options)), last
        if key != known:
            kept = pickle.dumps(step(*arguments, **options))
            last = key, kept
        result: _T = pickle.loads(kept)
        return result

    return remembering


class _Hasher:
    def __init__(self) -> None:
        self.hash = hashlib.blake2b()

    def write(self, data: bytes) -> None:
        self.hash.update(data)


def _digest(content: object) -> bytes:
    pickler = pickle.Pickler(hasher := _Hasher())
    pickler.fast = True  # Otherwise equal contents differ by which of their parts happen to be one object.
    pickler.dump(content)
    return hasher.hash.digest()
