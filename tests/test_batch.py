import os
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
