"""The Pythons that xlinv supports: those for which cvxpy, and xlwings with its DLL, come ready built.

run.py reads this before anything is installed, so it uses the standard library alone.
"""

import platform
import sys
import sysconfig
from typing import NamedTuple

OLDEST, NEWEST = (3, 11), (3, 14)


class Python(NamedTuple):
    version: tuple[int, int]
    system: str
    """As `sysconfig.get_platform` gives it: what Python was built for, which need not be the processor it runs on."""
    is_standard: bool = True
    """CPython, but not its free-threaded build, and on Linux with glibc."""

    @classmethod
    def current(cls) -> "Python":
        is_special = sysconfig.get_config_var("Py_GIL_DISABLED") or "musl" in str(sysconfig.get_config_var("SOABI"))
        is_standard = platform.python_implementation() == "CPython" and not is_special
        return cls(sys.version_info[:2], sysconfig.get_platform(), is_standard)

    def advice(self) -> str:
        """Which Python to install in place of this one. Empty if it is supported."""
        wanted = "Python {}.{}".format(*NEWEST)
        if self.system in ("win32", "win-arm64"):
            kind = "32-bit Python" if self.system == "win32" else "Python for Windows on ARM"
            on_arm = ", which also runs on ARM under Windows 11" * (self.system == "win-arm64")
            return (
                f'xlinv does not support {kind}. Use "Windows installer (64-bit)" of {wanted} from python.org{on_arm}.'
            )
        if not OLDEST <= self.version <= NEWEST:
            return "xlinv does not support Python {}.{}. Use {} from python.org.".format(*self.version, wanted)
        is_known = self.system in ("win-amd64", "linux-x86_64", "linux-aarch64") or self.system.startswith("macosx")
        if not (is_known and self.is_standard):
            return (
                f"xlinv does not support this kind of Python. Use the usual {wanted} on 64-bit Windows, Mac or Linux."
            )
        return ""
