"""What the functions have lately answered. Calc does not tell a function which cell calls it, or how many."""

from __future__ import annotations

from typing import Any, NamedTuple

from xlinv_cells import NOT_AVAILABLE, VALUE_ERROR

HEAD_ROWS = 3


class Size(NamedTuple):
    height: int
    width: int

    def holds(self, other: Size) -> bool:
        return self.height >= other.height and self.width >= other.width


class Answer(NamedTuple):
    name: str
    size: Size
    filled: Size
    """Its size without the blank rows and columns at its end."""
    dates: tuple[tuple[int, int, int], ...] = ()
    """Each run of dates as its column, first row and last row."""
    head: tuple[tuple[object, ...], ...] = ()
    """Its first rows, by which the cells that show it are known. An error is `None`."""

    @classmethod
    def of(cls, name: str, rows: Any, filled: Any, dates: Any) -> Answer:
        head = tuple(tuple(cell if cell == cell else None for cell in row) for row in rows[:HEAD_ROWS])
        return cls(name, Size(len(rows), len(rows[0])), Size(*filled), dates, head)

    def starts_as(self, shown: Any, *, is_rounded: bool) -> bool:
        return all(
            ours == theirs or (is_rounded and isinstance(ours, float))
            for our_row, their_row in zip(self.head, shown)  # noqa: B905
            for ours, theirs in zip(our_row, their_row)  # noqa: B905
        )


class Refusal(NamedTuple):
    """What to show in place of a result that has no room."""

    reason: str
    room: Size
    answer: Answer

    def applies_to(self, answer: Answer) -> bool:
        return answer == self.answer if self.answer.head else answer.name in self.answer.name

    def rows(self) -> tuple[tuple[object, ...], ...]:
        """As a call that failed, over `#N/A`: Calc would repeat a single row or column."""
        first = (VALUE_ERROR, self.reason) if self.room.width > 1 else (self.reason, NOT_AVAILABLE)
        return first, (NOT_AVAILABLE, NOT_AVAILABLE)


class Journal:
    def __init__(self) -> None:
        self.answers: list[Answer] = []
        """In the order in which they were given."""
        self.has_typed_call = False
        """Whether a call came from a formula as it was typed, which is perhaps a new one."""
        self.refusal: Refusal | None = None
        """Set while one formula is calculated."""

    def take(self) -> tuple[set[Answer], bool]:
        taken = set(self.answers), self.has_typed_call
        self.answers, self.has_typed_call = [], False
        return taken
