"""A sheet that is a list under a header, such as the sales or the stock, whose rows are replaced by their keys."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import groupby

from xlinv.tables.layout.labels import normalise
from xlinv.tables.text.values import Cell, as_text
from xlinv.xlsx.file.areas import Area
from xlinv.xlsx.file.grid import Scalar
from xlinv.xlsx.recalc.editing import Editor

Record = Mapping[str, Cell]
"""A row by its labels."""


class SheetList:
    """Columns are found by their labels, so the user may move them, and add some of their own."""

    def __init__(self, editor: Editor, area: Area) -> None:
        self._editor, self._area = editor, area
        self.header, *self.rows = editor.read(area)

    def place(self, label: str) -> int | None:
        wanted = normalise(label)
        return next((at for at, cell in enumerate(self.header) if normalise(as_text(cell)) == wanted), None)

    def column(self, label: str) -> list[Scalar]:
        at = self.place(label)
        return [None] * len(self.rows) if at is None else [row[at] for row in self.rows]

    def replace(
        self, old: Iterable[int], new: Sequence[Record], labels: Sequence[str], key: Callable[[Record], Hashable]
    ) -> None:
        """Put `new` in place of the rows numbered `old`. Only the columns with these `labels` are touched.

        A new row takes that of an old one with its `key`, so that a note beside it stays, or else goes to the end.
        """
        places = self._places(labels, new)
        slots: dict[Hashable, list[int]] = defaultdict(list)
        changed: dict[int, list[Scalar]] = {}
        for number in old:
            slots[key({label: self.rows[number][at] for label, at in places.items()})].append(number)
            changed[number] = [None] * len(places)
        end = len(self.rows)
        for record in new:
            values = {label: self._editor.scalar(record.get(label)) for label in places}
            if free := slots.get(key(values)):
                changed[free.pop(0)] = list(values.values())
            else:
                changed[end], end = list(values.values()), end + 1
        for _, pairs in groupby(enumerate(sorted(changed)), lambda pair: pair[1] - pair[0]):
            run = [number for _, number in pairs]
            for nth, at in enumerate(places.values()):
                self._editor.write(self._cell(1 + run[0], at), [[changed[number][nth]] for number in run])

    def _places(self, labels: Sequence[str], new: Sequence[Record]) -> dict[str, int]:
        """A column that is missing is added, if it has anything to hold."""
        for label in labels:
            if self.place(label) is None and any(record.get(label) not in (None, "") for record in new):
                self._editor.write(self._cell(0, len(self.header)), [[label]])
                self.header.append(label)
                for row in self.rows:
                    row.append(None)
        return {label: at for label in labels if (at := self.place(label)) is not None}

    def _cell(self, down: int, across: int) -> Area:
        return Area.cell(self._area.sheet, self._area.top + down, self._area.left + across)
