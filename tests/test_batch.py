import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest

from xlinv import batch
from xlinv.batch import Failure
from xlinv.errors import XlinvError

FAULTS = {"bad": XlinvError("No header."), "full": MemoryError(), "bug": KeyError("x")}


@pytest.fixture
def job(tmp_path, monkeypatch):
    """From a module that another process can import."""
    (tmp_path / "shouting.py").write_text(
        "import os, time\n"
        "def job(name):\n"
        "    if name == 'huge': os._exit(9)\n"
        "    if name == 'slow': time.sleep(0.5)\n"
        "    if name == 'unsendable': return lambda: 0\n"
        "    return str(name).upper()\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    return __import__("shouting").job


def test_a_job_that_raises_loses_only_its_own_file():
    def job(name):
        if name in FAULTS:
            raise FAULTS[name]
        return name

    bad, full, bug, good = batch.run(job, [*FAULTS, "good"])
    assert (bad, good) == (Failure("No header."), "good")
    assert "not enough memory" in full.reason
    assert "KeyError" in bug.reason


def test_results_keep_their_order_and_a_process_that_dies_loses_only_its_own_file(job):
    slow, huge, unsendable, *rest = batch.run(job, ["slow", "huge", "unsendable", "a", "b"], jobs=2)
    assert [slow, *rest] == ["SLOW", "A", "B"]
    assert "process died" in huge.reason
    assert "fault in xlinv" in unsendable.reason


def test_no_pool_is_larger_than_windows_allows(job, monkeypatch):
    sizes = []
    monkeypatch.setattr(batch, "ProcessPoolExecutor", lambda n, *rest: sizes.append(n) or ProcessPoolExecutor(n, *rest))
    assert list(batch.run(job, "abc", jobs=100)) == ["A", "B", "C"]
    assert sizes == [1, 1, 1]


@pytest.mark.slow
def test_a_worker_of_a_cluster_that_dies_loses_only_its_own_file(tmp_path):
    distributed = pytest.importorskip("distributed")
    import dask

    def job(path):
        if path.name == "huge":
            os._exit(9)
        time.sleep(0.2 * (path.name == "slow"))
        return path

    local = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    local |= {"worker_dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 1}),
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster,
    ):
        slow, huge, last = batch.run(job, list(map(Path, ["slow", "huge", "a"])), scheduler=cluster.scheduler_address)
    assert [slow, last] == [Path("slow").absolute(), Path("a").absolute()]
    assert "cluster could not finish" in huge.reason


SCHEDULER = """
import asyncio, sys
from distributed import Scheduler, Worker

async def serve():
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": sys.argv[1]}
    async with Scheduler(port=0, dashboard=False, **local) as scheduler:
        print(scheduler.address, flush=True)
        for seconds in sys.argv[2:]:
            await asyncio.sleep(float(seconds))
            await Worker(scheduler.address, nthreads=2, **local)
        await asyncio.sleep(120)

asyncio.run(serve())
"""


@pytest.fixture
def scheduler(tmp_path, monkeypatch):
    """Starts one, in whose process a worker joins after each of these seconds, and gives its address."""
    pytest.importorskip("distributed")
    monkeypatch.setattr(batch, "_SECONDS_BETWEEN_LOOKS", 0.25)
    started = []

    def start(*seconds):
        command = [sys.executable, "-c", SCHEDULER, tmp_path, *map(str, seconds)]
        started.append(subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True))
        return started[-1].stdout.readline().strip()

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.mark.slow
def test_a_scheduler_with_no_workers_is_given_up(scheduler, monkeypatch, capsys):
    monkeypatch.setattr(batch, "_SECONDS_WITHOUT_WORKERS", 3)
    address = scheduler()
    failure = Failure(f"The Dask scheduler at {address} had no workers for 3 seconds. Run this file again.")
    assert list(batch.run(str.upper, "ab", scheduler=address)) == [failure] * 2
    assert capsys.readouterr().err.count("has no workers") == 1


@pytest.mark.slow
def test_a_worker_that_joins_late_is_waited_for(scheduler):
    assert list(batch.run(str.upper, "ab", scheduler=scheduler(2))) == ["A", "B"]


@pytest.mark.slow
def test_a_scheduler_that_dies_loses_only_the_files_that_were_not_done(scheduler, tmp_path):
    def job(name):
        if name == "last straw":  # The workers live in the scheduler's process.
            while not (tmp_path / "first is done").exists():
                time.sleep(0.05)
            os._exit(9)
        return name

    address = scheduler(0)
    results = batch.run(job, ["first", "last straw"], scheduler=address)
    assert next(results) == "first"
    (tmp_path / "first is done").touch()
    assert list(results) == [Failure(f"The Dask scheduler at {address} stopped answering. Run this file again.")]
