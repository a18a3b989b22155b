"""Recalculating many workbooks: in turn, in several processes, or on a Dask cluster."""

import os
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

from xlinv.errors import XlinvError
from xlinv.xlsx.recalc.workbook import recalculate
from xlinv.xlsx.report import Report

_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb")
"""The last two are taken only to be refused, so that nobody believes that they were recalculated."""

_CONNECTION_SECONDS = 15


class Job(NamedTuple):
    source: Path
    target: Path

    def failed(self, error: str) -> Report:
        return Report(str(self.source), str(self.target), error=error)


Work = Callable[[Job], Report]


def plan(paths: Sequence[Path], output: Path | None, *, is_folder: bool = False) -> list[Job]:
    """A job for each workbook among files and folders. Without `output`, each is written in place."""
    places: dict[Path, tuple[Path, Path]] = {}
    for path in paths:
        for source in _workbooks_in(path, output) if path.is_dir() else [path]:
            if not source.name.startswith("~$"):
                name = source.relative_to(path) if path.is_dir() else Path(source.name)
                places.setdefault(source.resolve(), (source, name))
    if not places:
        raise XlinvError(f"There is no workbook in {', '.join(map(str, paths))}.")
    if output is None:
        return [Job(source, source) for source, _ in places.values()]
    if len(paths) == 1 and not paths[0].is_dir() and not is_folder and not output.is_dir() and output.suffix:
        return [Job(paths[0], output)]
    if output.is_file() or (output.suffix.lower() in _SUFFIXES and not output.is_dir()):
        raise XlinvError(f"With several workbooks or a folder, -o names a folder, and {output} is not one.")
    jobs = [Job(source, output / name) for source, name in places.values()]
    counts = Counter(str(job.target).casefold() for job in jobs)
    for source, target in jobs:
        if counts[str(target).casefold()] > 1:
            raise XlinvError(f"Two workbooks would both be written to {target}. Name the folder that holds them both.")
        if target.resolve() in places and target.resolve() != source.resolve():
            raise XlinvError(f"The result for {source} would overwrite the workbook {target}. Give -o another folder.")
    return jobs


def work(**options: Any) -> Work:
    """`recalculate` with these options, in a form that can be sent to another process and never raises."""
    return partial(_attempt, options)


def in_processes(jobs: Sequence[Job], work: Work, processes: int) -> Iterator[tuple[Job, Report]]:
    """The reports as they come."""
    waiting = list(reversed(jobs))
    while waiting:
        # When a process dies, the pool does too. Each job that was in it then gets a process to itself.
        for job in (yield from _until_broken(waiting, work, processes)):
            if (yield from _until_broken([job], work, 1)):
                yield job, job.failed("The process died while it worked on this file, perhaps for lack of memory.")


def on_cluster(jobs: Sequence[Job], work: Work, address: str) -> Iterator[tuple[Job, Report]]:
    """The reports as they come. The workers must see the files at the same absolute paths."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise XlinvError('--scheduler needs Dask. Install it with: pip install "xlinv[cluster]"') from None
    try:
        client = Client(address, timeout=_CONNECTION_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise XlinvError(f"Can't reach a Dask scheduler at {address}: {error}") from error
    with client:
        absolute = [Job(job.source.absolute(), job.target.absolute()) for job in jobs]
        futures = {client.submit(work, sent, pure=False): job for job, sent in zip(jobs, absolute, strict=True)}
        for future in as_completed(futures, loop=client.loop):  # type: ignore[no-untyped-call]
            job = futures[future]
            try:
                yield job, future.result()
            except Exception as error:  # noqa: BLE001 (one lost worker must not stop the rest)
                yield job, job.failed(f"The cluster could not finish this file: {error!r}")


def _attempt(options: dict[str, Any], job: Job) -> Report:
    try:
        return recalculate(job.source, job.target, **options)
    except XlinvError as error:
        return job.failed(str(error))
    except MemoryError:
        return job.failed("There is not enough memory for this workbook. Nothing was changed.")
    except Exception as error:  # noqa: BLE001 (one bad file must not stop the rest)
        return job.failed(f"A fault in xlinv stopped the work on this file, and nothing was changed: {error!r}")


def _until_broken(waiting: list[Job], work: Work, processes: int) -> Generator[tuple[Job, Report], None, list[Job]]:
    """Work through `waiting`, and return the jobs that were cut off if a process died."""
    running: dict[Future[Report], Job] = {}
    with ProcessPoolExecutor(min(processes, len(waiting)), get_context("spawn")) as pool:
        try:
            while waiting or running:
                while waiting and len(running) < processes:
                    running[pool.submit(work, waiting[-1])] = waiting[-1]
                    waiting.pop()
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    report = future.result()
                    yield running.pop(future), report
        except BrokenProcessPool:
            pass
    return list(running.values())


def _workbooks_in(folder: Path, output: Path | None) -> Iterator[Path]:
    results = output.resolve() if output else None
    for parent, folders, files in os.walk(folder, onerror=_refuse_folder):
        folders[:] = sorted(name for name in folders if name[0] != "." and Path(parent, name).resolve() != results)
        paths = (Path(parent, name) for name in sorted(files) if name[0] != ".")
        yield from (path for path in paths if path.suffix.lower() in _SUFFIXES)


def _refuse_folder(error: OSError) -> None:
    raise XlinvError(f"Can't list the folder {error.filename}: {error.strerror}.")
