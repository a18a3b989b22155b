"""How a command's process keeps its memory."""

import sys
from contextlib import suppress

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # As in glibc's malloc.h.
_KEPT, _LARGEST_REUSED = 2**30, 2**25  # Bytes. The second is the most that glibc allows.


def keep_freed_memory() -> None:
    """Linux's C library gives each large array's memory back at once, and the kernel has to clear it for the next.

    That is up to a fifth of a long command's time. A command soon ends, so it may as well keep what it has.
    """
    if sys.platform == "linux":
        with suppress(ImportError, OSError, AttributeError):
            from ctypes import CDLL

            library = CDLL(None)
            library.mallopt(_M_MMAP_THRESHOLD, _LARGEST_REUSED)
            library.mallopt(_M_TRIM_THRESHOLD, _KEPT)
