"""A Windows computer without Excel: Windows' own Python under Wine, with our wheel in a virtual environment."""

import json
import os
import select
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

from tests.hosts import other_pythons
from tests.hosts.other_pythons import PATIENCE_SECONDS

PYTHON = "3.12"
ENVIRONMENT = "Zoë's shop 日本"
"""A folder with spaces, and letters that no one code page has."""

# No .NET, browser, menu entries or crash dialog; no WMI, which hangs; and Microsoft's C runtime, which Python brings.
OVERRIDES = "mscoree,mshtml=;winemenubuilder.exe,winedbg.exe,wbemprox=d;ucrtbase=n,b"
_ONLY_ON_WINDOWS = {"pywin32": "", "colorama": "", "tzdata": ""}
"""What our dependencies need there, which pip on Linux does not see."""
_STRICT = ",".join(
    f"error::{category}" for category in ("DeprecationWarning", "PendingDeprecationWarning", "FutureWarning")
)


def windows_path(path):
    return "Z:" + str(path).replace("/", "\\")


class Computer:
    def __init__(self, folder):
        self.prefix = folder / "prefix"
        self.variables = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "PIP_"))}
        self.variables |= {"WINEPREFIX": str(self.prefix), "WINEDLLOVERRIDES": OVERRIDES, "WINEDEBUG": "-all"}
        self.variables |= {"LC_ALL": "C.UTF-8", "TMPDIR": str(folder), "DISPLAY": "", "PIP_CONFIG_FILE": "nul"}
        self.scripts = self.client = None

    def run(self, *command, cwd=None, check=True, **variables):
        """The exit status, and all that was printed.

        Python under Wine can't print to a file. And Wine's services inherit a pipe, so its end may never come.
        """
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        output, deadline = b"", time.monotonic() + PATIENCE_SECONDS
        with subprocess.Popen(command, env=self.variables | variables, cwd=cwd, bufsize=0, **pipes) as process:
            os.set_blocking(process.stdout.fileno(), False)
            while process.returncode is None:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(0.1)
                output += process.stdout.read() or b""
                if time.monotonic() > deadline:
                    process.kill()
                    raise TimeoutError(f"{command} did not finish: {output[-4000:]}")
        said = output.decode(errors="replace").replace("\r\n", "\n")
        assert not (check and process.returncode), said[-4000:]
        return process.returncode, said

    def xlinv(self, *arguments, **variables):
        return self.run(
            "wine", self.scripts / "xlinv.exe", *arguments, check=False, PYTHONWARNINGS=_STRICT, **variables
        )

    def python(self, *arguments):
        return self.run("wine", self.scripts / "python.exe", *arguments, PYTHONWARNINGS=_STRICT)[1]

    @property
    def addin(self):
        (roaming,) = self.prefix.glob("drive_c/users/*/AppData/Roaming/Microsoft/Excel")
        return roaming / "XLSTART" / "xlinv.xlam"

    def pip(self, *arguments):
        self.run("wine", self.scripts / "python.exe", "-m", "pip", "--disable-pip-version-check", *arguments)

    def ask(self, method, *arguments):
        """Call a method of `client.Client`."""
        print(json.dumps([method, *arguments]), file=self.client.stdin, flush=True)
        if not select.select([self.client.stdout], [], [], PATIENCE_SECONDS)[0]:
            self.client.kill()  # Or every later test would wait as long.
            raise TimeoutError(f"Windows did not answer {method}")
        reply = json.loads(self.client.stdout.readline())
        assert "value" in reply, reply["failure"]
        return reply["value"]

    def boot(self):
        self.run("wineboot", "--init")
        self.run("winecfg", "-v", "win10")
        self.run("wineserver", "--wait")
        self.run("wineserver", "--persistent=60")
        # Rust's wheels import this library, which Wine 8 lacks. Its one function is advapi32's under another name.
        library = self.prefix / "drive_c/windows/system32/bcryptprimitives.dll"
        if not library.exists():
            work = self.prefix.parent
            (work / "prng.def").write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
            (work / "empty.o").write_bytes(b"\x64\x86" + bytes(18))  # The header of an object file for x86-64.
            self.run("ld", "-m", "i386pep", "--shared", "-e", "0", "empty.o", "prng.def", "-o", library, cwd=work)

    def install_python(self, cache, requirements):
        python, wheels = cache / "python", cache / "wheels"
        create = ["create", "--yes", "--quiet", "--no-rc", "--root-prefix", cache / "mamba", "--prefix", python]
        other_pythons.run("micromamba", *create, "--platform", "win-64", "-c", "conda-forge", f"python={PYTHON}")
        shutil.rmtree(python / "lib", ignore_errors=True)  # For Unix, and to Windows the same as Lib.
        other_pythons.download_wheels(requirements, wheels, python=PYTHON, platform="win_amd64")
        self.run("wine", python / "python.exe", "-m", "venv", windows_path(cache / ENVIRONMENT))
        self.scripts = cache / ENVIRONMENT / "Scripts"
        self.pip("install", "--no-compile", "--no-index", "--find-links", windows_path(wheels), *requirements)
        shutil.rmtree(wheels)
        shutil.rmtree(cache / "mamba")

    def start_client(self):
        command = ["wine", self.scripts / "python.exe", windows_path(Path(__file__).with_name("client.py"))]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        self.run("wine", "net", "start", "rpcss", check=False)
        self.client = subprocess.Popen(command, env=self.variables, cwd=self.prefix / "drive_c", text=True, **pipes)
        self.ask("folder")

    def shut_down(self):
        self.run("wineserver", "--kill", check=False)  # Only the processes of this prefix.
        self.run("wineserver", "--wait", check=False)
        if self.client:
            with self.client:
                self.client.kill()


@contextmanager
def running():
    """Python and our dependencies are kept between runs. Windows itself, and xlinv, are installed anew."""
    other_pythons.require("wine", "micromamba", "ld")
    needed = other_pythons.dependencies(sys_platform="win32", platform_machine="AMD64") | _ONLY_ON_WINDOWS
    with tempfile.TemporaryDirectory(prefix="xlinv-wine-") as folder:
        computer = Computer(Path(folder))
        recipe = (PYTHON, ENVIRONMENT, needed)
        try:
            computer.boot()
            with other_pythons.cached("windows", recipe, lambda cache: computer.install_python(cache, needed)) as cache:
                computer.scripts = cache / ENVIRONMENT / "Scripts"
                wheel = windows_path(other_pythons.build_wheel(Path(folder)))
                computer.pip("install", "--no-compile", "--no-index", "--no-deps", "--force-reinstall", wheel)
                computer.start_client()
                yield computer
        finally:
            computer.shut_down()
