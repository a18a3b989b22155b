"""The tables of several files as one, with their columns matched by label."""

from collections.abc import Sequence

import numpy as np

from xlinv.tables.layout.header import Files, Heading, Layout
from xlinv.tables.layout.labels import Vocabulary, normalise
from xlinv.tables.text.coded import Coded, Grid, column_of, stacked


def stack_layouts(layouts: Sequence[Layout], names: Sequence[str], vocabulary: Vocabulary) -> Layout:
    """A column that a file lacks is blank in its records. Each record keeps the row that it has in its file."""
    headings: list[Heading] = []
    places = [_places(layout.headings, headings, vocabulary) for layout in layouts]
    sizes = [len(layout.records) for layout in layouts]

    def column(at: int) -> Coded:
        parts = [
            column_of(layout.records, own.index(at)) if at in own else Coded([None], np.zeros(size, dtype=np.intp))
            for layout, own, size in zip(layouts, places, sizes, strict=True)
        ]
        return stacked(parts).map(lambda cell: cell)

    starts = np.cumsum([0, *sizes]).tolist()
    return Layout(
        tuple(headings),
        Grid(list(map(column, range(len(headings)))), [], np.arange(starts[-1])),
        [row for layout in layouts for row in layout.rows],
        overlong=[start + record for layout, start in zip(layouts, starts, strict=False) for record in layout.overlong],
        files=Files(names, np.repeat(np.arange(len(layouts)), sizes)),
    )


def _places(own: Sequence[Heading], known: list[Heading], vocabulary: Vocabulary) -> list[int]:
    """Where a file's columns are among those `known`, to which its new ones are added. "Qty" joins "Units"."""
    places = dict[int, int]()
    for key in (lambda heading: (normalise(heading.label), heading.unit), lambda heading: vocabulary.match(*heading)):
        free = {at: key(heading) for at, heading in enumerate(known) if at not in places.values()}
        for column, heading in enumerate(own):
            wanted = None if column in places else key(heading)
            found = next((at for at, other in free.items() if wanted and other and other[:2] == wanted[:2]), None)
            if found is not None:
                places[column] = found
                del free[found]
    for column, heading in enumerate(own):
        if column not in places:
            places[column] = len(known)
            known.append(heading)
    return [places[column] for column in range(len(own))]
