"""What a long command is doing, for a person who waits at a terminal."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_TICK = 1.0  # Seconds. Work that takes less shows nothing.


@contextmanager
def working(task: str) -> Iterator[Callable[[str], object]]:
    """Show a task and the time so far on standard error, and wipe it afterwards. Gives a function to name the next."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda _: None
        return
    from tqdm import tqdm

    is_over = threading.Event()
    with tqdm(desc=task, bar_format="{desc} {elapsed}", leave=False, delay=_TICK / 2, miniters=0) as line:

        def tick() -> None:
            while not is_over.wait(_TICK):
                line.update(0)

        clock = threading.Thread(target=tick, daemon=True)
        clock.start()
        try:
            yield lambda task: line.set_description_str(task, refresh=False)
        finally:
            is_over.set()
            clock.join()
