"""What holds for every command: interruptions, pipes, disks and code pages."""

import errno
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from xlinv.cli import install, main

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX's signals and devices")

# Stands in for a command: prints, or writes files slowly in the processes of a batch.
COMMAND = """
import sys, time
from pathlib import Path
from xlinv import batch, disk
from xlinv.cli import install, main

def write_slowly(path):
    def write(file):
        file.write(b"half")
        for _ in range(600):
            time.sleep(0.1)
    disk.replace(path, write)

def run(options):
    if sys.argv[1] == "print":
        for stream in (sys.stdout, sys.stderr):
            stream.write("Łódź.xlsx\\n" * int(sys.argv[2]))
        Path("finished").touch()
    else:
        list(batch.run(write_slowly, [Path("a"), Path("b"), Path("c")], jobs=int(sys.argv[2])))
    return 1

if __name__ == "__main__":
    install._doctor = run
    sys.exit(main(["doctor"]))
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "command.py").write_text(COMMAND, encoding="utf-8")

    def start(*arguments, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        return subprocess.Popen([sys.executable, "command.py", *arguments], cwd=tmp_path, **options)

    return start


@pytest.mark.slow
@posix_only
@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_leaves_files_whole_and_no_worker_behind(start, tmp_path, jobs):
    (tmp_path / "a").write_text("whole")
    command = start(
        "write", str(jobs), start_new_session=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    while len(list(tmp_path.glob(".*.tmp"))) < jobs and command.poll() is None:
        time.sleep(0.02)
    workers = psutil.Process(command.pid).children()
    os.killpg(command.pid, signal.SIGINT)  # as a terminal does, to the command and its workers
    assert (command.communicate(timeout=30), command.returncode) == ((b"", b""), 130)
    assert {path.name for path in tmp_path.iterdir() if path.is_file()} == {"a", "command.py"}
    assert (tmp_path / "a").read_text() == "whole"
    assert [each for each in psutil.wait_procs(workers, timeout=0.5)[1] if each.status() != psutil.STATUS_ZOMBIE] == []


@pytest.mark.slow
def test_redirected_output_holds_any_name_whatever_the_code_page(start):
    command = start("print", "1", env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert [text.decode().strip() for text in command.communicate()] == ["Łódź.xlsx"] * 2


@pytest.mark.slow
def test_a_reader_that_leaves_stops_no_work(start, tmp_path):
    with start("print", "100000", stderr=subprocess.STDOUT) as command:
        command.stdout.close()
    assert (command.returncode, (tmp_path / "finished").exists()) == (1, True)


@pytest.mark.slow
@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_output_that_a_full_disk_loses(start):
    with Path("/dev/full").open("w") as full:
        command = start("print", "1", stdout=full)
    said = command.communicate()[1].decode()
    assert said == "xlinv: The output cannot be written, and is not whole: No space left on device.\n"
    assert command.returncode == 2


@pytest.mark.parametrize(
    ("error", "said"),
    [
        (MemoryError(), "There is not enough memory. Close other programs, or split the file."),
        (OSError(errno.ENOSPC, "No space left on device", "draft.xlsx"), "draft.xlsx: No space left on device."),
    ],
)
def test_a_lack_of_room_gets_one_line(monkeypatch, capsys, error, said):
    def fail(options):
        raise error

    monkeypatch.setattr(install, "_doctor", fail)
    assert (main(["doctor"]), capsys.readouterr().err) == (2, f"xlinv: {said}\n")
