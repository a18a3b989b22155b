"""When results are fitted: once Calc is idle after an edit or a calculation, and before saving or printing."""

from __future__ import annotations

import threading
import time
import traceback
from collections import deque
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

import unohelper
from com.sun.star.awt import XCallback
from com.sun.star.document import XDocumentEventListener
from com.sun.star.frame.InfobarType import WARNING
from com.sun.star.uno import RuntimeException
from com.sun.star.util import XModifyListener
from xlinv_answers import Answer, Journal
from xlinv_fitting import Book

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

_SAVING = ("OnSave", "OnSaveAs", "OnCopyTo")
_INFOBAR = "xlinv"
_SECONDS_BETWEEN_TRIES = 0.2
_SECONDS_BETWEEN_SPELLS = 0.02
_TURNS_WHEN_IDLE = 8
_ANSWERS_KEPT = 200
_MOST_ROUNDS = 10
"""A result that changes its size changes those that read it, a round later."""


class Watcher(unohelper.Base, XDocumentEventListener, XModifyListener, XCallback):  # type: ignore[misc]
    def __init__(self, context: Any, service: str, spilling: Sequence[str]) -> None:
        self.journal = Journal()
        self._service, self._spilling = service, spilling
        self._events = context.getValueByName("/singletons/com.sun.star.frame.theGlobalEventBroadcaster")
        self._desktop = context.getValueByName("/singletons/com.sun.star.frame.theDesktop")
        self._later = context.ServiceManager.createInstance("com.sun.star.awt.AsyncCallback")
        self._books: dict[str, Book] = {}
        self._earlier: deque[Answer] = deque(maxlen=_ANSWERS_KEPT)
        """A workbook is calculated in part while it loads, before it can be seen."""
        self._is_due = False
        self._turns, self._last_turn = 0, 0.0
        """How many of our events have followed each other at once, and when the last was handled."""
        self._at_work: Book | None = None
        self._events.addDocumentEventListener(self)

    def documents(self) -> list[Any]:
        """Those that are being loaded too."""
        return [each for each in self._events if each.supportsService("com.sun.star.sheet.SpreadsheetDocument")]

    def active(self) -> Any:
        return self._at_work.document if self._at_work else self._desktop.CurrentComponent

    def fit_soon(self) -> None:
        """Never at once: no cell may change while Calc calculates, or in the middle of an edit."""
        if not self._is_due and not self._at_work:
            self._is_due = True
            self._later.addCallback(self, None)

    def fit_on_request(self) -> None:
        self._fit(self.active(), is_request=True)

    def notify(self, data: object) -> None:
        """While it shows a progress bar, LibreOffice handles events in the middle of its work, but only in spells.

        A bar can also outlast its work. Then one event follows another at once, which shows that Calc is idle.
        """
        self._is_due = False
        now, before = time.monotonic(), self._last_turn
        self._last_turn = now
        if self._turns >= _TURNS_WHEN_IDLE or not any(map(_shows_progress, self.documents())):
            self._turns = 0
            self._fit()
        elif self._turns and now - before > _SECONDS_BETWEEN_SPELLS:
            self._turns = 0
            threading.Timer(_SECONDS_BETWEEN_TRIES, self.fit_soon).start()
        else:
            self._turns += 1
            self.fit_soon()

    def modified(self, event: Any) -> None:
        book = self._books.get(event.Source.RuntimeUID)
        if book:
            book.is_edited = True
            if book.results:
                self.fit_soon()

    def documentEventOccured(self, event: Any) -> None:
        name, document = event.EventName, event.Source
        if not document or not document.supportsService("com.sun.star.sheet.SpreadsheetDocument"):
            return
        if name in ("OnLoad", "OnViewCreated"):
            self.fit_soon()
        elif name == "OnUnload":
            self._books.pop(document.RuntimeUID, None)
            self._earlier.clear()
        elif name in (*_SAVING, "OnPrint"):
            self._fit(document, shortens=name in _SAVING)

    def disposing(self, event: object) -> None:
        """There is nothing to release."""

    def _fit(self, chosen: Any = None, *, is_request: bool = False, shortens: bool = False) -> None:
        """Fit every workbook. The `chosen` one, like one that was just opened, is searched for formulas first."""
        if self._at_work:
            return
        try:
            for document in self.documents():
                if document.RuntimeUID not in self._books and (document.CurrentController or document == chosen):
                    self._books[document.RuntimeUID] = Book(document, self.journal, self._service, self._spilling)
            with self._deaf_to_edits():
                for book in self._each_book():
                    if book.document == chosen:
                        book.look_afresh(is_request=is_request, shortens=shortens)
                self._fit_until_settled()
            for book in self._each_book():
                _warn(book, " ".join(book.complaints()[:3]))
        except Exception as error:  # noqa: BLE001, because LibreOffice would crash on it
            traceback.print_exc()
            self.journal.take()
            if self._at_work:
                _warn(self._at_work, f"Results could not be fitted to their size, and may be cut: {error}")
        finally:
            self._at_work = None

    @contextmanager
    def _deaf_to_edits(self) -> Iterator[None]:
        """Our own are no news, and each would take milliseconds to reach Python. Afterwards every book is heard."""
        documents = [book.document for book in self._books.values()]
        for document in documents:
            document.removeModifyListener(self)
        try:
            yield
        finally:
            for document in documents:
                document.addModifyListener(self)

    def _fit_until_settled(self) -> None:
        repeated: set[Answer] = set()
        for turn in range(_MOST_ROUNDS):
            for book in self._each_book():
                book.calculate()
            answers, has_typed_call = self.journal.take()
            if turn and not answers:
                break
            for book in self._each_book():
                given = answers.union(self._earlier) if book.is_new else answers
                book.fit(given, repeated, has_typed_call=has_typed_call)
            self._earlier.extend(answers - repeated)
            repeated |= answers

    def _each_book(self) -> Iterator[Book]:
        for book in list(self._books.values()):
            self._at_work = book
            yield book


def _shows_progress(document: Any) -> bool:
    controller = document.CurrentController
    layout = controller and controller.Frame and controller.Frame.LayoutManager
    return bool(layout and layout.isElementVisible("private:resource/progressbar/progressbar"))


def _warn(book: Book, text: str) -> None:
    """In a bar above the sheet, which is the only sign where cells are protected. Once closed, it stays closed."""
    controller = book.document.CurrentController
    if controller and text != book.warning:
        book.warning = text
        if controller.hasInfobar(_INFOBAR):
            controller.removeInfobar(_INFOBAR)
        if text:
            with suppress(RuntimeException):  # a hidden window has no such bar
                controller.appendInfobar(_INFOBAR, "xlinv", text, WARNING, (), True)
