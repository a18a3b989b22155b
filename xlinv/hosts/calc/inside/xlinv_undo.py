"""Changing a workbook without getting in the way of the user's Undo and Redo."""

from __future__ import annotations

from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from collections.abc import Iterator


@contextmanager
def editing(document: Any) -> Iterator[None]:
    """Edits meanwhile are no reason to save, and nothing is calculated until all are made."""
    # Each of these switches has Calc calculate its volatile formulas, so none is touched without need.
    was_modified, pauses = document.isModified(), document.isAutomaticCalculationEnabled()
    unlocks = document.isReadonly() and not document.IsChangeReadOnlyEnabled
    document.addActionLock()  # Calc then tells its listeners once, and repaints once.
    if pauses:
        document.enableAutomaticCalculation(False)
    if unlocks:
        document.IsChangeReadOnlyEnabled = True
    try:
        yield
    finally:
        if unlocks:
            document.IsChangeReadOnlyEnabled = False
        if pauses:
            document.enableAutomaticCalculation(True)
        document.removeActionLock()
        if document.isModified() and not was_modified:
            document.setModified(False)


@contextmanager
def one_edit(document: Any, *, is_undone_too: bool = False) -> Iterator[None]:
    """An edit that is no step of its own. Undo may take it back with the user's last.

    It serves for only one, because Calc unlocks its record of edits after each.
    """
    undo, joins = document.UndoManager, is_undone_too and has_step_to_join(document)
    with editing(document):
        (undo.enterHiddenUndoContext if joins else undo.lock)()
        try:
            yield
        finally:
            (undo.leaveUndoContext if joins else undo.unlock)()


def has_step_to_join(document: Any) -> bool:
    """Straight after an Undo there is none, because any record would put an end to Redo."""
    return bool(document.UndoManager.isUndoPossible() and not document.UndoManager.isRedoPossible())
