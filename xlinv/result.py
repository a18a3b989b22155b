"""What the Python functions return."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np


class Result(dict[str, Any]):
    """Outputs by name, as `result["profit"]` or `result.profit`. It is a `dict`, so `DataFrame(result)` works.

    The outputs that are only given on request are not among its keys, but can be read in the same two ways. So can
    `warnings`: a list of what the command of the same name would print on standard error.
    """

    def __init__(self, outputs: Mapping[str, Any], on_request: Mapping[str, Callable[[], Any]] | None = None) -> None:
        super().__init__(outputs)
        self._pending = dict(on_request or {})
        self._requested: dict[str, Any] = {}

    def __missing__(self, name: str) -> Any:
        if name in self._pending:
            self._requested[name] = self._pending[name]()
            del self._pending[name]
        return self._requested[name]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._names():
            raise AttributeError(f"There is no output {name!r}. The outputs are {', '.join(self._names())}.")
        return self[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._names()]

    def __repr__(self) -> str:
        width = max(map(len, self), default=0)
        with np.printoptions(threshold=10, edgeitems=3, linewidth=10_000):
            return "\n".join(f"{name:>{width}}: {value}" for name, value in self.items())

    def __reduce__(self) -> tuple[Any, ...]:
        # What is pending holds functions, which can't be pickled.
        requested = {name: self[name] for name in self._names() if name not in self}
        return Result, (dict(self),), {"_requested": requested}

    def _names(self) -> list[str]:
        return [*self, *self._requested, *self._pending]
