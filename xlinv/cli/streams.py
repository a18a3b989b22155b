"""Standard output and error, so that a command can simply print."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any, TextIO

from xlinv.errors import XlinvError

_READER_GONE = (errno.EPIPE, errno.EINVAL)
"""As after `| head`. The second is how Windows says it."""


@contextmanager
def guarded() -> Iterator[None]:
    """Both streams take any text. A reader that leaves stops no work; a result that is lost is an `XlinvError`."""
    output, messages = _Stream(sys.stdout, is_result=True), _Stream(sys.stderr, is_result=False)
    with redirect_stdout(output), redirect_stderr(messages):
        yield


class _Stream:
    def __init__(self, stream: TextIO | None, *, is_result: bool) -> None:
        self._stream, self._is_result = stream, is_result
        if stream and hasattr(stream, "reconfigure"):
            # On Windows a file or a pipe would get the local code page, which can't hold every name.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")

    def write(self, text: str) -> int:
        try:
            if self._stream:
                self._stream.write(text)
                self._stream.flush()
        except OSError as error:
            self._abandon()
            if self._is_result and error.errno not in _READER_GONE:
                raise XlinvError(f"The output cannot be written, and is not whole: {error.strerror}.") from error
        return len(text)

    def flush(self) -> None:
        """`write` leaves nothing behind."""

    def isatty(self) -> bool:
        return bool(self._stream and self._stream.isatty())

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def _abandon(self) -> None:
        """Send the rest nowhere, or Python would try it again on its way out, and complain."""
        with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), self.fileno())
