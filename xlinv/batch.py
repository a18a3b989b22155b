"""One job for each of many files: in turn, in several processes, or on a Dask cluster."""

import _thread
import os
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from multiprocessing import get_context
from typing import Any, TypeVar

from xlinv.errors import XlinvError

Input = TypeVar("Input")
Result = TypeVar("Result")

_CONNECTION_SECONDS = 15
_SECONDS_WITHOUT_WORKERS = 60  # A cluster may start its workers only once there is work.
_SECONDS_BETWEEN_LOOKS = 2
_SECONDS_TO_TIDY_UP = 2


@dataclass(frozen=True)
class Failure:
    """Stands for the result of a job that gave none."""

    reason: str
    """For the user. It need not name the file."""


def run(
    job: Callable[[Input], Result],
    inputs: Sequence[Input],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    unit: str = "file",
) -> Iterator[Result | Failure]:
    """`job(input)` for each input, in their order. A job that raises, or whose process dies, gives a `Failure`.

    The job, its inputs and its results must be picklable. `jobs` is how many processes work at once, and `scheduler`
    the address of a Dask cluster to work on instead. Its workers must see the files at the same paths; an input that
    has an `absolute` method, as a path has, is sent in that form.

    A terminal shows a progress bar, which counts in `unit` and is out of the way while the caller has a result.
    """
    attempt = partial(_attempt, job)
    finishing: Generator[tuple[int, Result | Failure], None, None]
    if scheduler:
        finishing = _on_cluster(attempt, inputs, scheduler)
    elif min(jobs, len(inputs)) > 1:
        finishing = _in_processes(attempt, inputs, jobs)
    else:
        finishing = ((place, attempt(one)) for place, one in enumerate(inputs))

    from tqdm import tqdm

    is_hidden = len(inputs) < 2 or not sys.stderr.isatty()
    early: dict[int, Result | Failure] = {}
    due = 0
    with closing(finishing), tqdm(total=len(inputs), unit=unit, leave=False, disable=is_hidden) as bar:
        for place, result in finishing:
            early[place] = result
            bar.update()
            bar.clear()
            while due in early:
                yield early.pop(due)
                due += 1
            bar.refresh()


def _attempt(job: Callable[[Input], Result], one: Input) -> Result | Failure:
    try:
        return job(one)
    except XlinvError as error:
        return Failure(str(error))
    except MemoryError:
        return Failure("There is not enough memory for this file. Nothing was changed.")
    except Exception as error:  # noqa: BLE001 (one bad file must not stop the rest)
        return Failure(f"A fault in xlinv stopped the work on this file, and nothing was changed: {error!r}")


def _on_cluster(
    job: Callable[[Input], Result], inputs: Sequence[Input], address: str
) -> Generator[tuple[int, Result | Failure], None, None]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise XlinvError('--scheduler needs Dask. Install it with: pip install "xlinv[cluster]"') from None
    try:
        client = Client(address, timeout=_CONNECTION_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise XlinvError(f"Can't reach a Dask scheduler at {address}: {error}") from error
    # Bound to the job, or Dask would look for tasks of its own in an input that is a tuple.
    tasks = {
        place: partial(job, one.absolute() if hasattr(one, "absolute") else one) for place, one in enumerate(inputs)
    }
    with closing(client):
        try:
            suspects = []
            for place, future in _finishing(client, tasks):
                if isinstance(future.exception(), KilledWorker):
                    suspects.append(place)
                else:
                    del tasks[place]
                    yield place, _cluster_outcome(future)
            # Dask blames a worker's death on all that waited for it too. Alone, only the culprit fails again.
            for place in suspects:
                ((_, future),) = _finishing(client, {place: tasks[place]})
                del tasks[place]
                yield place, _cluster_outcome(future)
        except Exception as error:  # noqa: BLE001 (Dask has many, by the moment at which it loses the scheduler)
            cause = str(error) if isinstance(error, XlinvError) else "stopped answering"
            for place in tasks:
                yield place, Failure(f"The Dask scheduler at {address} {cause}. Run this file again.")


def _finishing(client: Any, tasks: Mapping[int, Callable[[], Result]]) -> Iterator[tuple[int, Any]]:
    """Each task's place and future, as it ends. Dask itself would wait for a worker for ever, and say nothing."""
    ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
    places = {client.submit(task, pure=False): place for place, task in tasks.items()}
    for future in places:
        future.add_done_callback(ended.put)
    idle_seconds = 0.0
    while places:
        try:
            future = ended.get(timeout=_SECONDS_BETWEEN_LOOKS)
        except queue.Empty:
            has_workers = client.nthreads(callback_timeout=_SECONDS_WITHOUT_WORKERS)
            idle_seconds = 0 if has_workers else idle_seconds + _SECONDS_BETWEEN_LOOKS
            if idle_seconds == _SECONDS_BETWEEN_LOOKS:
                print("xlinv: The Dask scheduler has no workers. Waiting for one.", file=sys.stderr, flush=True)
            if idle_seconds >= _SECONDS_WITHOUT_WORKERS:
                raise XlinvError(f"had no workers for {_SECONDS_WITHOUT_WORKERS} seconds") from None
        else:
            if future.cancelled():
                raise CancelledError
            yield places.pop(future), future


def _cluster_outcome(future: Any) -> Any:
    try:
        return future.result()
    except Exception as error:  # noqa: BLE001 (one lost worker must not stop the rest)
        return Failure(f"The cluster could not finish this file: {error!r}")


def _in_processes(
    job: Callable[[Input], Result], inputs: Sequence[Input], processes: int
) -> Generator[tuple[int, Result | Failure], None, None]:
    """Each process is a pool of its own: a pool dies with any of its processes, and on Windows holds 61 at most."""
    context = get_context("spawn")
    stop, go_on = context.Pipe(duplex=False)
    waiting = list(enumerate(inputs))[::-1]
    idle: list[ProcessPoolExecutor] = []
    running: dict[Future[Result], tuple[int, ProcessPoolExecutor]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < processes:
                place, one = waiting[-1]
                pool = idle.pop() if idle else ProcessPoolExecutor(1, context, _start_worker, (stop,))
                with _interruption_held_back(), suppress(BrokenProcessPool):  # it died while it was idle
                    running[pool.submit(_stoppable, job, one)] = place, pool
                    waiting.pop()
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                place, pool = running.pop(future)
                idle.append(pool)
                yield place, _outcome(future)
    finally:
        go_on.close()
        for pool in (*idle, *(pool for _, pool in running.values())):
            pool.shutdown()
        stop.close()


def _outcome(future: Future[Result]) -> Result | Failure:
    if isinstance(future.exception(), BrokenProcessPool):
        return Failure("The process died while it worked on this file, perhaps for lack of memory.")
    return _attempt(Future.result, future)


@contextmanager
def _interruption_held_back() -> Iterator[None]:
    """A process that starts meanwhile inherits this, so Ctrl-C does not break into its imports."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(stop: Any) -> None:
    """A worker leaves Ctrl-C to its parent, and ends when the parent closes the pipe `stop`, or is killed."""

    def watch() -> None:
        with suppress(OSError):
            stop.poll(None)
        _thread.interrupt_main(signal.SIGTERM)
        time.sleep(_SECONDS_TO_TIDY_UP)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if stop.poll():
        os._exit(1)
    threading.Thread(target=watch, daemon=True).start()


def _stoppable(job: Callable[[Input], Result], one: Input) -> Result:
    """A job is stopped by an exception, so that it takes its half-written file with it."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    try:
        return job(one)
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
