"""INV_PAGE: a result laid out for one sheet of the orders or the planner's workbook.

A workbook orders or plans once, and its sheets are pages of that one result. They need no FILTER or SORT, which older
spreadsheets lack.
"""

from collections.abc import Callable
from math import isfinite

import numpy as np

from xlinv.errors import InputError
from xlinv.formulas.declaration import Answer
from xlinv.formulas.pages import experiments, forms, hindsight, morning, planner
from xlinv.formulas.pages.lines import Line, Page, lines_of
from xlinv.tables.text.values import Cell, CellError, Rows, as_text, quoted
from xlinv.wording import one_of

PAGES: dict[str, Callable[[list[Line], Rows], Page]] = {
    "summary": morning.summary,
    "workings": morning.workings,
    "order": morning.order,
    "entries": morning.beside_entries,
    "items": morning.names,
    "expiring": morning.expiring,
    "record": morning.record,
    "forms": forms.names,
    "form_head": forms.head,
    "form": forms.body,
    "review": hindsight.review,
    "backtest": hindsight.backtest,
    "past": hindsight.past,
    "coming": hindsight.coming,
    "plan": planner.plan,
    "totals": planner.totals,
    "notices": planner.notices,
    "gains": planner.gains,
    "assumed": planner.assumed,
    "fitted_item": planner.fitted_item,
    "price_curves": planner.price_curves,
    "schedule": experiments.schedule,
    "price_list": experiments.price_list,
    "changes": experiments.changes,
}


def page(result: Rows | None, name: Rows | None, choice: Rows | None = None) -> Answer:
    wanted = as_text(name[0][0]).casefold() if name and name[0] else ""
    if wanted not in PAGES:
        raise InputError(f"The page is {quoted(wanted)}, but must be {one_of(list(PAGES))}.")
    first, reason, *_ = [*(result[0] if result else ()), None, None]
    if isinstance(first, CellError):
        raise InputError(reason if isinstance(reason, str) else f"The result is {first.value}.")
    try:
        with np.errstate(all="ignore"):
            rows = PAGES[wanted](lines_of(result or ()), choice if choice and choice[0] else [[None]])
    except InputError:
        raise
    except (TypeError, AttributeError, ValueError, ArithmeticError):
        raise InputError("The result has text where a number belongs, or the reverse. Give it as it came.") from None
    return Answer([list(map(_shown, row)) for row in rows])


def _shown(cell: Cell) -> Cell:
    return "" if cell is None else CellError.NA if isinstance(cell, float) and not isfinite(cell) else cell
