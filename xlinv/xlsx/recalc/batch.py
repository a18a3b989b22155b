"""Recalculating many workbooks: which they are, and where each is written."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from xlinv import batch
from xlinv.errors import XlinvError
from xlinv.xlsx.recalc.workbook import recalculate
from xlinv.xlsx.report import Report

_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb")
"""The last two are taken only to be refused, so that nobody believes that they were recalculated."""


class Job(NamedTuple):
    source: Path
    target: Path

    def absolute(self) -> "Job":
        return Job(self.source.absolute(), self.target.absolute())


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


def reports(planned: Sequence[Job], *, jobs: int, scheduler: str | None, **options: Any) -> Iterator[Report]:
    """The report of each job, in order. `options` are those of `recalculate`."""
    results = batch.run(partial(_recalculate, options), planned, jobs=jobs, scheduler=scheduler, unit="workbook")
    for (source, target), result in zip(planned, results, strict=True):
        if isinstance(result, batch.Failure):
            yield Report(str(source), str(target), error=result.reason)
        else:
            yield replace(result, source=str(source), target=str(target))


def _recalculate(options: dict[str, Any], job: Job) -> Report:
    return recalculate(job.source, job.target, **options)


def _workbooks_in(folder: Path, output: Path | None) -> Iterator[Path]:
    results = output.resolve() if output else None
    for parent, folders, files in os.walk(folder, onerror=_refuse_folder):
        folders[:] = sorted(name for name in folders if name[0] != "." and Path(parent, name).resolve() != results)
        paths = (Path(parent, name) for name in sorted(files) if name[0] != ".")
        yield from (path for path in paths if path.suffix.lower() in _SUFFIXES)


def _refuse_folder(error: OSError) -> None:
    raise XlinvError(f"Can't list the folder {error.filename}: {error.strerror}.")
