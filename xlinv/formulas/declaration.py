"""What a formula is to every host: a name, arguments, help, and a function from rows to rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from xlinv.analyses.declaration import Argument
from xlinv.errors import XlinvError
from xlinv.tables.text.values import Cell, CellError, Rows


@dataclass(frozen=True)
class Answer:
    rows: list[list[Cell]]
    """A rectangle of finite floats, text, errors and the user's own item codes. An empty cell is `""`."""
    failure: str = ""
    """Why the whole call failed, if it did. For a single value that is an error, why it is."""
    invalid_items: int = 0


Call = Sequence[Rows | None]
"""The arguments of one call, in order. `None` is one that was left out."""


@dataclass(frozen=True)
class Formula:
    name: str
    help: str
    arguments: tuple[Argument, ...]
    function: Callable[..., Answer]
    spills: bool = True
    batch: Callable[[Sequence[Call]], list[Answer]] | None = None
    """Gives the same answers as one call after another, but faster."""

    def __call__(self, *arguments: Rows | None) -> Answer:
        """Answer one call. A failure is `#VALUE!`, with its reason beside it if the formula spills."""
        try:
            return self.function(*arguments)
        except XlinvError as error:
            row: list[Cell] = [CellError.VALUE, str(error)] if self.spills else [CellError.VALUE]
            return Answer([row], failure=str(error))

    def call_many(self, calls: Sequence[Call]) -> list[Answer]:
        """Answer many calls, as a column of filled-down formulas makes."""
        return self.batch(calls) if self.batch else [self(*call) for call in calls]
