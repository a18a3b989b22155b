"""Timing, memory, and the rows of the report."""

import io
import pickle
import subprocess
import sys
import tarfile
import tempfile
from contextlib import contextmanager
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

RELEASE, RELEASE_COMMIT = "0.2.0", "e447bf1e4151"
# The most time that today's code may take, as a multiple of the release's. The tenth allows for the noise of timing.
NO_SLOWER = 1.1
ROOT = Path(__file__).parents[2]

_TIMED_CALL = """
import pickle, sys, xlinv
from tests.benchmarks.measure import fastest
name, items = pickle.load(sys.stdin.buffer)
seconds, result = fastest(lambda: getattr(xlinv, name)(items))
pickle.dump((seconds, dict(result)), sys.stdout.buffer)
"""


class Row(NamedTuple):
    work: str
    ours: str
    beside: str
    ratio: str
    target: str = ""
    met: bool = True


def fastest(work, repeats=3):
    """The shortest of some runs, in seconds, and the last result. The others only add what else the machine did."""
    best = float("inf")
    for _ in range(repeats):
        result = None  # or two results would be in memory at once
        started = perf_counter()
        result = work()
        best = min(best, perf_counter() - started)
    return best, result


@contextmanager
def release():
    """A folder with the last release's code, which is taken from the repository's history."""
    git = ["git", "-C", ROOT, "archive", RELEASE_COMMIT, "xlinv", "tests/benchmarks"]
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(subprocess.run(git, capture_output=True, check=True).stdout)) as files:
            files.extractall(folder, filter="data")
        yield Path(folder)


def in_turns(name, items, released_items, turns=3):
    """As `fastest`, for a function as it is now and as it was released.

    Each has new processes, and they take turns, so that a slow minute of the machine falls on both.
    """

    def timed(code, arguments):
        command, asked = [sys.executable, "-c", _TIMED_CALL], pickle.dumps((name, arguments))
        return pickle.loads(subprocess.run(command, input=asked, cwd=code, capture_output=True, check=True).stdout)

    with release() as folder:
        runs = [(timed(ROOT, items), timed(folder, released_items)) for _ in range(turns)]
    return [min(side, key=lambda run: run[0]) for side in zip(*runs, strict=True)]


def peak_memory(code):
    """The most memory, in bytes, that a new Python uses to run `code`. Linux only."""
    report = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    run = subprocess.run([sys.executable, "-c", f"{code}\n{report}"], capture_output=True, text=True, check=True)
    return int(run.stdout.split()[-1]) * 1024


def duration(seconds):
    for unit, size in (("s", 1), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e6:.3g} µs"


def times(ratio):
    return f"{float(f'{ratio:.3g}'):,g}×"


def faster(work, ours, peer, theirs, count=1, target=None):
    """`ours` is for `count` items, and `theirs` for one."""
    ratio = theirs * count / ours
    beside = f"{peer}, {duration(theirs)}{' an item' if count > 1 else ''}"
    return Row(
        work, duration(ours), beside, f"{times(ratio)} faster", times(target) if target else "", ratio >= (target or 0)
    )


def relative(work, ours, other, theirs, most=None):
    ratio = ours / theirs
    target = f"at most {times(most)}" if most else ""
    return Row(
        work,
        duration(ours),
        f"{other}, {duration(theirs)}",
        f"{times(ratio)} its time",
        target,
        not most or ratio <= most,
    )


def memory(work, size, most=1e9):
    return Row(work, f"{size / 1e6:,.0f} MB", "", "", f"under {most / 1e9:g} GB", size < most)
