"""However formulas and spills are tangled, a change leaves none stale."""

import random

import pytest

from tests.xlsx.books import by_xlsxwriter, edit, values
from xlinv.xlsx import recalculate

_INPUTS = ("A1", "A2", "A3")
_PATTERNS = (
    "={cell}+{input}",
    "=SUM({area})",
    "=COUNT({area})+MAX({column}:{column})",
    "=IF({input}>2,{cell},ROWS({area}))",
    "=SUM(OFFSET({column}1,{input},0,2))",
    '=INDIRECT("{column}"&{input})+0',
    "=SUM({column}1:INDEX({column}:{column},{input}))",
    "{{=SEQUENCE({input},1,{cell})}}",
    "{{=TAKE({area},{input})*2}}",
    "{{=SEQUENCE(1+MOD(SUM({area}),4))}}",
)


def _tangle(draw):
    """Each column reads only those before it in a shuffled order, so there is no cycle. Spills may block each other."""
    columns, cells = ["A", *draw.sample("BCDEFGHI", 8)], {}
    for place, own in enumerate(columns[1:], 1):
        for row in draw.sample(range(1, 10), 2):
            column, top = draw.choice(columns[:place]), draw.randint(1, 6)
            holes = {"cell": f"{column}{top}", "area": f"{column}{top}:{column}{top + 3}", "column": column}
            cells[f"{own}{row}"] = draw.choice(_PATTERNS).format(input=draw.choice(_INPUTS), **holes)
    return cells


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_a_set_gives_what_calculating_from_nothing_gives(tmp_path, seed):
    draw = random.Random(seed)
    cells, inputs = _tangle(draw), {cell: draw.randint(1, 4) for cell in _INPUTS}
    book = by_xlsxwriter(tmp_path / "book.xlsx", cells | inputs)
    recalculate(book, book, everything=True)
    if seed % 2:  # As if Excel had saved it.
        edit(book, "xl/workbook.xml", "<calcPr [^>]*>", '<calcPr calcId="191029"/>')
    for _ in range(3):
        inputs |= (change := {draw.choice(_INPUTS): draw.randint(1, 4)})
        report = recalculate(book, book, assignments=change)
        fresh = by_xlsxwriter(tmp_path / "fresh.xlsx", cells | inputs)
        recalculate(fresh, fresh, everything=True)
        assert [problem for problem in report.problems if problem.kind != "spill_blocked"] == []
        assert values(book) == values(fresh)
