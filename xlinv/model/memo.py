"""Memoization of costly steps, for a spreadsheet that calls again after every edit.

A step is known by the content of its arguments, so no edit can meet a stale result.
"""

import hashlib
import pickle
from collections import Counter, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from copy import deepcopy
from dataclasses import is_dataclass
from functools import wraps
from types import SimpleNamespace
from typing import Any, NamedTuple, ParamSpec, TypeVar, cast

import numpy as np

from xlinv.model.arrays import Index, Mask, take
from xlinv.model.figures import Figures

_P = ParamSpec("_P")
_T = TypeVar("_T")
_IS_ON = ContextVar("memoizing", default=False)
_CALLS_KEPT = 4  # A Friday that orders for the weekend takes each step once for every delivery.


@contextmanager
def memoizing(is_on: bool) -> Iterator[None]:
    """Outside this, nothing is hashed or kept: a command or a program seldom asks the same twice."""
    token = _IS_ON.set(is_on)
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


def memoized_by_item(step: Callable[_P, _T]) -> Callable[_P, _T]:
    """The same for a step that treats each item alone: only the items whose arguments changed are done again.

    Its arguments are positional, with the items' instance first, and such as `take` can part. It returns arrays by
    item, or tuples of them.
    """
    recent: deque[tuple[_Call, Any]] = deque(maxlen=_CALLS_KEPT)

    @wraps(step)
    def remembering(*arguments: _P.args, **options: _P.kwargs) -> _T:
        if not _IS_ON.get() or options:
            return step(*arguments, **options)
        call, count = _Call(dict(enumerate(deepcopy(arguments)))), len(cast("Any", arguments[0])[0])
        known = [(_differences(earlier.arguments, call.arguments, count), result) for earlier, result in recent]
        is_new, result = min(known, key=lambda pair: int(pair[0].sum()), default=(np.ones(1, np.bool_), None))
        if is_new.all():
            result = step(*arguments, **options)
        elif (rows := np.flatnonzero(is_new)).size:
            result = deepcopy(result)
            _put(result, rows, cast("Any", step)(*take(call, rows).arguments.values()))
        recent.append((call, result))
        return cast("_T", deepcopy(result))

    return remembering


class _Call(NamedTuple):
    arguments: dict[int, Any]


def _differences(old: Any, new: Any, count: int) -> Mask:
    """By item, whether anything of it differs."""
    if is_dataclass(new) or isinstance(new, Figures):
        old, new = vars(old), vars(new)
    if isinstance(new, dict):
        if old.keys() != new.keys():
            return np.ones(count, dtype=np.bool_)
        old, new = tuple(old.values()), tuple(new.values())
    found = np.zeros(count, dtype=np.bool_)
    if "item" in getattr(new, "_fields", ()):  # Lots, of which an item has any number.
        before, after = (Counter(zip(*(column.tolist() for column in lots), strict=True)) for lots in (old, new))
        return np.isin(np.arange(count), [lot[0] for lot in (before - after) + (after - before)])
    if isinstance(new, tuple) and len(old) == len(new):
        for parts in zip(old, new, strict=True):
            found |= _differences(*parts, count)
    elif isinstance(new, np.ndarray) and np.shape(old) == new.shape and new.shape[:1] == (count,):
        found |= ((old != new) & ((old == old) | (new == new))).any(axis=tuple(range(1, new.ndim)))
    else:
        found |= _digest(old) != _digest(new)
    return found


def _put(whole: Any, rows: Index, part: Any) -> None:
    if isinstance(whole, tuple):
        for pair in zip(whole, part, strict=True):
            _put(pair[0], rows, pair[1])
    else:
        whole[rows] = part


def _digest(content: object) -> bytes:
    digest = hashlib.sha256()
    pickler = pickle.Pickler(SimpleNamespace(write=digest.update), pickle.HIGHEST_PROTOCOL)
    pickler.fast = True  # Otherwise equal contents differ by which of their parts happen to be one object.
    pickler.dump(content)
    return digest.digest()
