"""What an analysis is to every way in: a name, its tables and other arguments, its outputs, and how it is computed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

from xlinv.model.outputs import Output

if TYPE_CHECKING:
    from xlinv.analyses.findings import Findings


def on_first_use(module: str, name: str) -> Callable[..., Any]:
    """A function that is imported when it is first called, so that listing the analyses does not load NumPy."""
    find = cache(lambda: getattr(import_module(f"xlinv.{module}"), name))
    return lambda *arguments, **options: find()(*arguments, **options)


@dataclass(frozen=True)
class Argument:
    """Besides tables and options, there are `settings` and, where it chooses a view of the result, `outputs`."""

    name: str
    help: str
    optional: bool = False
    table: str = ""
    """The table of the `Dataset` that it gives."""
    read: Callable[..., Any] | None = None
    """For an option, such as a number of days: from cells to the value that the analysis takes by this name."""


@dataclass(frozen=True)
class Command:
    """What the command line adds to an analysis. Its files and options are the analysis's arguments."""

    name: str
    help: str
    description: str
    example_setting: str
    more_tables: tuple[Argument, ...] = ()
    """Those that a formula gets by nesting another formula in its data."""
    switches: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """Flags that run another analysis instead, each with that one's name and the flag's help. The last given wins."""
    many_stores: bool = False
    """Whether it takes several histories, and works on each alone."""


@dataclass(frozen=True)
class Analysis:
    name: str
    """That of the Python function. The formula's is the same in capitals, after `INV_`."""
    help: str
    arguments: tuple[Argument, ...]
    """In the formula's order."""
    compute: Callable[..., Findings]
    """Takes the `Dataset`, and each option by its name."""
    outputs: Mapping[str, Output] | None = None
    """Declared where they don't depend on the tables. Otherwise they are the columns that were found."""
    by_default: tuple[str, ...] = ()
    keeps_shape: bool = False
    """Whether each item of the data gets one row, so that the result can stand beside the data."""
    command: Command | None = None

    @property
    def formula(self) -> str:
        return f"INV_{self.name.upper()}"

    @property
    def tables(self) -> list[Argument]:
        return [argument for argument in self.arguments if argument.table]

    @property
    def options(self) -> list[Argument]:
        return [argument for argument in self.arguments if argument.read]
