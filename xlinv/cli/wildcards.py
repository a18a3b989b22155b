"""`*` and `?` in the names of files. A Unix shell fills them in, but those of Windows hand them over as typed."""

import argparse
import glob
import re
from collections.abc import Sequence
from pathlib import Path

from xlinv.errors import XlinvError

_WRITTEN = ("output", "report", "file", "dir", "to", "forms")
"""The arguments that name something to write. A pattern there must not pick a file to overwrite."""
_WILDCARD = re.compile(r"(?<!^\\\\)[*?]")  # but for the ? of Windows' prefix for long paths, \\?\


def parse(parser: argparse.ArgumentParser, arguments: Sequence[str]) -> argparse.Namespace:
    """The command line, read as if the files that match a pattern had been typed in its place, in order of name."""
    options = parser.parse_args(arguments)
    patterns = {
        path
        for name, given in vars(options).items()
        for path in (given if isinstance(given, list) else [given])
        if isinstance(path, Path) and name not in _WRITTEN and _WILDCARD.search(str(path)) and not path.exists()
    }
    if not patterns:
        return options
    typed = []
    for argument in arguments:
        *flag, value = argument.split("=", 1) if argument.startswith("--") else [argument]
        typed += [*flag, *_matches(value)] if Path(value) in patterns else [argument]
    return parser.parse_args(typed)


def _matches(pattern: str) -> list[str]:
    # Brackets are common in the names of Windows' files, and Excel keeps a file named ~$… beside each open workbook.
    found = glob.glob(pattern.replace("[", "[[]"))  # noqa: PTH207 (Path.glob takes no absolute pattern)
    names = sorted(name for name in found if not Path(name).name.startswith("~$"))
    if not names:
        raise XlinvError(f"No file matches {pattern}.")
    return names
