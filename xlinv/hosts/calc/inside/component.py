"""The add-in's functions, as `xlinv.json` beside this file describes them."""

from __future__ import annotations

import functools
import json
from pathlib import Path
from typing import Any

import uno
import unohelper
import xlinv_cells
import xlinv_child
import xlinv_dates
from com.sun.star.script import ArrayWrapper
from com.sun.star.task import XJobExecutor
from xlinv_answers import Answer
from xlinv_watcher import Watcher

CONFIGURATION = json.loads(Path(__file__).with_name("xlinv.json").read_text(encoding="utf-8"))
SPILLING = [name for name, spills in CONFIGURATION["spills"].items() if spills]
CHILD = xlinv_child.Child(CONFIGURATION["command"])
NO_ANSWER = ((xlinv_cells.VALUE_ERROR, 'Python did not answer. Run "xlinv doctor" in a terminal.'),), (1, 2), ()


@functools.lru_cache
def _watcher() -> Any:
    return Watcher(uno.getComponentContext(), CONFIGURATION["service"], SPILLING)


def _call(name: str, arguments: tuple[object, ...], *, is_typed: bool) -> Any:
    watcher = _watcher()
    day_zero = xlinv_dates.day_zero(watcher.documents(), arguments, watcher.active)
    try:
        rows, filled, dates = CHILD.ask((name, xlinv_cells.to_child(arguments, day_zero), day_zero))
    except OSError:
        rows, filled, dates = NO_ANSWER
    if name not in SPILLING:
        return rows[0][0]
    answer, refusal = Answer.of(name, rows, filled, dates), watcher.journal.refusal
    watcher.journal.answers.append(answer)
    watcher.journal.has_typed_call |= is_typed
    watcher.fit_soon()
    return refusal.rows() if refusal and refusal.applies_to(answer) else rows


@functools.lru_cache
def _functions_class() -> type:
    """Made on first use: LibreOffice does not know the interface yet when it imports this file to install it."""

    def method(name: str) -> object:
        return lambda self, *arguments: _call(name, arguments, is_typed=True)

    methods = {name: method(name) for name in CONFIGURATION["spills"]}
    return type("Functions", (unohelper.Base, uno.getClass(CONFIGURATION["interface"])), methods)


@functools.lru_cache
def _bridge_class() -> type:
    """What Basic and the menu call."""

    def answer(self: object, name: str, arguments: tuple[object, ...]) -> object:
        given = _call(name, arguments, is_typed=False)
        # Calc takes a true two-dimensional array from Basic, and not an array of rows.
        return ArrayWrapper(True, uno.Any("[][]any", given)) if name in SPILLING else given

    def trigger(self: object, command: str) -> None:
        _watcher().fit_on_request()

    _watcher()
    bases = (unohelper.Base, uno.getClass(CONFIGURATION["bridge_interface"]), XJobExecutor)
    return type("Bridge", bases, {"answer": answer, "trigger": trigger})


g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(
    lambda context: _functions_class()(), CONFIGURATION["service"], ("com.sun.star.sheet.AddIn",)
)
g_ImplementationHelper.addImplementation(
    lambda context, *_: _bridge_class()(), CONFIGURATION["bridge"], (CONFIGURATION["bridge"],)
)
