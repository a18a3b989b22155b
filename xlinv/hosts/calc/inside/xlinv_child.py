"""The child process in which the formulas are answered."""

from __future__ import annotations

import contextlib
import io
import os
import pickle
import subprocess
import threading
from pathlib import Path
from typing import IO, Any

_PROTOCOL = 4  # The two ends have different Pythons.
_LENGTH_BYTES = 8


def packed(content: object) -> bytes:
    """The same bytes for the same content."""
    buffer = io.BytesIO()
    pickler = pickle.Pickler(buffer, _PROTOCOL)
    pickler.fast = True
    pickler.dump(content)
    return buffer.getvalue()


def send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(_LENGTH_BYTES, "big") + message)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes:
    length = int.from_bytes(pipe.read(_LENGTH_BYTES), "big")
    message = pipe.read(length) if 0 < length < 2**32 else b""
    if not message or len(message) < length:
        raise BrokenPipeError
    return message


class Child:
    """The one Python that serves every workbook. It starts on the first call, and again if it has died."""

    def __init__(self, command: list[str]) -> None:
        self._command = command
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def ask(self, request: object) -> Any:
        message = packed(request)
        with self._lock:
            try:
                return self._exchange(message)
            except OSError:
                return self._exchange(message)

    def _exchange(self, message: bytes) -> Any:
        process = self._process = self._process or self._start()
        assert process.stdin and process.stdout  # noqa: PT018
        try:
            send(process.stdin, message)
            return pickle.loads(receive(process.stdout))
        except OSError:
            self._process = None
            process.kill()
            with contextlib.suppress(OSError, ValueError):
                process.communicate()
            raise

    def _start(self) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            self._command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=Path(self._command[0]).parent,
            env=_environment(),
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )


def _environment() -> dict[str, str]:
    """The user's environment, less what LibreOffice adds for the sake of its own Python and libraries."""
    kept = {name: value for name, value in os.environ.items() if "PYTHON" not in name and "PYVENV" not in name}
    folders = kept.pop("LD_LIBRARY_PATH", "").split(os.pathsep)
    own = [folder for folder in folders if folder and not Path(folder, "soffice.bin").exists()]
    return {**kept, "LD_LIBRARY_PATH": os.pathsep.join(own)} if own else kept
