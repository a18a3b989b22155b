"""The `xlinv` command. Each module here adds its commands, and imports what they need only when one runs."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module

from xlinv import __version__
from xlinv.cli import streams, wildcards
from xlinv.cli.memory import keep_freed_memory
from xlinv.errors import XlinvError

_MODULES = ("morning", "tables", "recalc", "new", "install")

NOTHING_DONE = 2
INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    with streams.guarded():
        try:
            options = wildcards.parse(_parser(), sys.argv[1:] if arguments is None else arguments)
            keep_freed_memory()
            status: int = options.run(options)
        except KeyboardInterrupt:
            return INTERRUPTED
        except XlinvError as error:
            reason = str(error)
        except MemoryError:
            reason = "There is not enough memory. Close other programs, or split the file."
        except OSError as error:
            reason = f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror or error}."
        else:
            return status
        print(f"xlinv: {reason}", file=sys.stderr)
        return NOTHING_DONE


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="xlinv",
        description="Prices and orders for perishable goods, from the sales that a shop has.",
        epilog="Exit status: 0 done; 1 done, but an item was invalid, a call failed or a cell could not be brought "
        "up to date; 2 nothing was done; 130 stopped by Ctrl-C.",
    )
    parser.add_argument("--version", action="version", version=f"xlinv {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in _MODULES:
        import_module(f"xlinv.cli.{name}").add_commands(commands)
    return parser
