"""Assortments to plan, written the short way."""

import json
from pathlib import Path

import numpy as np

from tests.tables.reading import read_columns
from xlinv.assortment.optimize import plan_together
from xlinv.assortment.report.items import plans_of
from xlinv.assortment.report.joint_plan import joint_plan
from xlinv.assortment.report.totals import totals_of
from xlinv.model.outputs import OUTPUTS
from xlinv.result import Result
from xlinv.tables.items.schemas import ASSORTMENT

_KNOWN = Path(__file__).parents[1] / "reference" / "assortment.json"
CASES = {case["name"]: case for case in json.loads(_KNOWN.read_text(encoding="utf-8"))}
FRIDGE, JUICES, DAIRY = (CASES[name]["items"] for name in ("no shared limit", "rivals", "one supplier"))


def read(rows, **settings):
    names = dict.fromkeys(name for row in rows for name in row)
    return read_columns({name: [row.get(name) for row in rows] for name in names}, settings, ASSORTMENT)


def planned(rows, **settings):
    return Result(joint_plan(read(rows, **settings)).plans().table(list(OUTPUTS)))


def totalled(rows, **settings):
    return _by_measure(joint_plan(read(rows, **settings)).totals())


def _by_measure(table):
    return {name: Result({key: table[key][at] for key in table}) for at, name in enumerate(table["measure"])}


def planned_and_totalled(rows, **settings):
    """Both from one search, which is most of the time that they take."""
    with np.errstate(all="ignore"):
        together = plan_together(read(rows, **settings))
        table = totals_of(together)
        return Result(plans_of(together).table(list(OUTPUTS))), _by_measure(table)


def without(rows, name):
    return [{key: value for key, value in row.items() if key != name} for row in rows]


def changed(rows, at=None, **inputs):
    """The same items with other inputs, for one of them or for all."""
    return [row | inputs if at in (None, number) else row for number, row in enumerate(rows)]
