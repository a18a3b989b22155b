"""Assortments to plan, written the short way."""

import json
from pathlib import Path

from tests.tables.reading import read_columns
from xlinv.assortment.portfolio import plans_together, totals
from xlinv.model.outputs import OUTPUTS
from xlinv.result import Result
from xlinv.tables.schemas.declared import ASSORTMENT

_KNOWN = Path(__file__).parents[1] / "reference" / "assortment.json"
CASES = {case["name"]: case for case in json.loads(_KNOWN.read_text(encoding="utf-8"))}
FRIDGE, JUICES, DAIRY = (CASES[name]["items"] for name in ("no shared limit", "rivals", "one supplier"))


def read(rows, **settings):
    names = dict.fromkeys(name for row in rows for name in row)
    return read_columns({name: [row.get(name) for row in rows] for name in names}, settings, ASSORTMENT)


def planned(rows, **settings):
    return Result(plans_together(read(rows, **settings)).table(list(OUTPUTS)))


def totalled(rows, **settings):
    """Each measure's row."""
    table = totals(read(rows, **settings))
    return {name: Result({key: table[key][at] for key in table}) for at, name in enumerate(table["measure"])}


def planned_and_totalled(rows, **settings):
    return planned(rows, **settings), totalled(rows, **settings)


def without(rows, name):
    return [{key: value for key, value in row.items() if key != name} for row in rows]


def changed(rows, at=None, **inputs):
    """The same items with other inputs, for one of them or for all."""
    return [row | inputs if at in (None, number) else row for number, row in enumerate(rows)]
