"""The battery of planners' formulas through `xlinv recalc`, and handed whole to its engine. LibreOffice is the judge.

python -m tests.benchmarks.engine
"""

import re
import tempfile
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import formualizer

from tests.xlsx import battery
from tests.xlsx.language.test_battery import agree, calculated_by_libreoffice, compare
from xlinv.xlsx.file.areas import position

SEED, EACH = 1, 12
_ROW, _COLUMN = 30, 13


def by_the_engine_alone(formula, cells):
    """Its cell. Each formula gets a workbook to itself, so that no spill or failure counts against another."""
    book = formualizer.Workbook()
    book.set_temporal_egress("serial")
    book.add_sheet("S")
    for address, cell in cells.items():
        book.set_value("S", *position(address), {"type": "Error", "kind": "Na"} if cell == "#N/A" else cell)
    book.set_formula("S", _ROW, _COLUMN, "=" + formula.lstrip("!"))
    book.evaluate_all()
    value = book.get_value("S", _ROW, _COLUMN)
    if isinstance(value, dict):
        return SimpleNamespace(data_type="e", value="#N/A" if value["kind"] == "Na" else value["kind"])
    # As a file would hold them: a blank is 0, and openpyxl reads empty text as nothing.
    return SimpleNamespace(data_type="n", value=0 if value is None else None if value == "" else value)


def main():
    with tempfile.TemporaryDirectory() as folder:
        source, expected = calculated_by_libreoffice(Path(folder), SEED, EACH)
        right, reported, wrong = compare(source, expected)
    cells, verdicts, examples = battery.data(SEED), Counter(), {}
    for formula, their in expected.values():
        our = by_the_engine_alone(formula, cells)
        verdict = "right" if agree(our, their) else "error" if our.data_type == "e" else "wrong"
        verdicts[verdict] += 1
        if verdict != "right":
            functions = tuple(re.findall(r"[A-Z.]+\(", formula))
            examples.setdefault(functions, f"{formula} gives {our.value!r}, not {their.value!r}")
    print(f"| {len(expected):,} formulas | Right | A false error, or reported | Silently wrong |\n|---|---|---|---|")
    print(f"| Handed whole to formualizer | {verdicts['right']:,} | {verdicts['error']:,} | {verdicts['wrong']:,} |")
    print(f"| `xlinv recalc` | {right:,} | {len(reported):,} | {len(wrong):,} |\n")
    print(*examples.values(), sep="\n")


if __name__ == "__main__":
    main()
