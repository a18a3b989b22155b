"""Keeps each result of one workbook at its size, as a spill would be. Calc itself has only arrays of a fixed size.

A function cannot see its cell. So after a calculation, a result's first rows are compared with the latest answers. If
one that starts alike has another size, the formula is entered again, and the call which that makes settles the matter.
"""

from __future__ import annotations

from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from com.sun.star.script import ModuleInfo
from com.sun.star.script.ModuleType import DOCUMENT
from com.sun.star.sheet.CellFlags import FORMULA
from xlinv_answers import Answer, Journal, Refusal, Size
from xlinv_dates import format_dates
from xlinv_names import Formula, Names
from xlinv_results import Result, find, label
from xlinv_undo import editing, has_step_to_join, one_edit

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

_MOST_TRIES = 3
_CODE_NAME = "XlinvAtWork"
_MORE_THAN_ALL_COLUMNS = 100_000


class Book:
    def __init__(self, document: Any, journal: Journal, service: str, spilling: Sequence[str]) -> None:
        self.document, self._journal, self._spilling = document, journal, spilling
        self.names = Names(document, service)
        self.results: list[Result] = []
        self.warning = ""
        self.is_edited = False
        """Since it was last searched."""
        self.is_new = True
        self._checks_all = False
        self._strays: set[tuple[str, Size]] = set()
        """Answers that no result shows, as from a call inside INDEX. They are no reason to search again."""

    def look_afresh(self, *, is_request: bool, shortens: bool) -> None:
        self._search()
        if shortens:
            self.names.shorten_all(self.results)
        cell = self.document.CurrentSelection if is_request else None
        # A larger formula in one cell may be meant to give one value, so it is fitted only on request.
        if cell and cell.supportsService("com.sun.star.sheet.SheetCell"):
            self.results.insert(0, Result(cell.getCellByPosition(0, 0)))
        if is_request:
            self._checks_all, self.warning = True, "to be shown again"

    def calculate(self) -> None:
        if self.is_new:
            self._search()
        self._follow_edits()
        for result in self.results:
            result.corner.getError()  # Asking has Calc calculate a result that is out of sight.

    def fit(self, answers: set[Answer], repeated: set[Answer], *, has_typed_call: bool) -> None:
        """Fit the results that `answers` may belong to; on opening and on request, those with saved values too.

        The `repeated` ones were given in an earlier round too, and so are the effect of fitting.
        """
        checks_all = self.is_new or self._checks_all
        self.is_new = self._checks_all = False
        shown = [self._shown(result, answers) for result in self.results]
        strays = {(answer.name, answer.size) for answer in answers.difference(*shown)}
        if self.is_edited and (has_typed_call or not strays <= self._strays):
            self._strays |= strays
            self._search()
            shown = [self._shown(result, answers) for result in self.results]
        for result, candidates in zip(self.results, shown):  # noqa: B905
            if not result.name:
                self._fit_larger_formula(result, answers, repeated, checks_all)
            elif len({(answer.size, answer.filled, answer.dates) for answer in candidates}) == 1:
                self._fit(result, self._trusted(result, candidates.pop()))
            elif candidates or (checks_all and not result.cut):
                self._fit(result, self._enter(result, result.size) or _largest(candidates))
            elif self._has_other_obstacle(result):
                self._fit(result, result.cut)

    def complaints(self) -> list[str]:
        cut = [result for result in self.results if result.cut]
        return [f"{result.corner.Spreadsheet.Name}.{label(result.corner)}: {result.complaint}" for result in cut]

    def _search(self) -> None:
        """It reads every formula, so it is done only when there is a sign of a new one."""
        self._follow_edits()
        known = {result.place: result for result in self.results}
        self.results = [known.get(found.place, found) for found in find(self.document, self._spilling)]
        self.is_edited = False

    def _follow_edits(self) -> None:
        self.results = list({result.place: result for result in self.results if result.is_still_there()}.values())

    def _shown(self, result: Result, answers: set[Answer]) -> set[Answer]:
        named = [answer for answer in answers if answer.name == result.name]
        head = result.head() if named else ()
        return {answer for answer in named if answer.starts_as(head, is_rounded=self.document.CalcAsShown)}

    def _trusted(self, result: Result, answer: Answer) -> Answer:
        """An answer that fits another result better is probably that one's."""
        fits_another = any(other.name == answer.name and other.size == answer.size for other in self.results)
        return (fits_another and not _fits(result.size, answer) and self._enter(result, result.size)) or answer

    def _fit_larger_formula(
        self, result: Result, answers: set[Answer], repeated: set[Answer], checks_all: bool
    ) -> None:
        """Its size is not that of any call in it, and is measured when one of those changes."""
        text = result.formula.text.upper()
        was_called = any(answer.name in text for answer in answers)
        sizes = {answer.size for answer in answers - repeated if answer.name in text}
        if (checks_all or (sizes and sizes != result.sizes_seen)) and not result.corner.Spreadsheet.isProtected():
            result.sizes_seen = sizes
            size = self._measure(result)
            self._fit(result, Answer(text, size, size))
        elif (result.cut and was_called and not self._shows_refusal(result)) or self._has_other_obstacle(result):
            self._fit(result, result.cut)

    def _measure(self, result: Result) -> Size:
        formula, inner = result.formula, result.formula.text[1:]
        with editing(self.document):
            try:
                with one_edit(self.document):
                    result.area.setArrayFormula(f"=ROWS({inner})*{_MORE_THAN_ALL_COLUMNS}+COLUMNS({inner})")
                self.names.enter(result.area, Formula.of(result.corner))
                size = Size(*divmod(int(result.corner.Value), _MORE_THAN_ALL_COLUMNS))
            finally:
                with one_edit(self.document):
                    result.area.clearContents(FORMULA)
                self.names.enter(result.area, formula)
        return size if size.height * size.width > 1 else result.size

    def _fit(self, result: Result, answer: Answer | None) -> None:
        before = result.size
        for _ in range(_MOST_TRIES if answer else 0):
            assert answer
            size, was_cut = self._room(result, answer), result.cut
            result.cut, result.complaint = (None, "") if size else (answer, self._complaint(result, answer))
            if size == result.size and not (was_cut and (self._shows_refusal(result) or not result.name)):
                break
            refusal = None if size else Refusal(result.complaint, result.size, answer)
            given = self._enter(result, size or result.size, refusal)
            if not result.name or given in (None, answer):
                break
            answer = given
        if answer and not result.cut and not result.corner.Spreadsheet.isProtected():
            format_dates(self.document, result, answer.dates, before)

    def _room(self, result: Result, answer: Answer) -> Size | None:
        """The size to give it: its whole answer's, or failing that, one that leaves out only blanks."""
        if _fits(result.size, answer):
            return result.size
        least = Size(*map(max, answer.filled, map(min, result.size, answer.size)))
        free = next((size for size in (answer.size, least) if not result.obstacle(size)), None)
        return free or (result.size if result.size.holds(answer.filled) else None)

    def _complaint(self, result: Result, answer: Answer) -> str:
        obstacle = result.obstacle(answer.filled)
        height, width = answer.filled
        return obstacle and f"#SPILL! No room for {height:,} × {width:,} cells. {obstacle}"

    def _shows_refusal(self, result: Result) -> bool:
        return any(str(cell).startswith("#SPILL!") for row in result.head() for cell in row)

    def _has_other_obstacle(self, result: Result) -> bool:
        return result.cut is not None and self._complaint(result, result.cut) != result.complaint

    def _enter(self, result: Result, size: Size, refusal: Refusal | None = None) -> Answer | None:
        """Enter the formula again in that many cells, and give the answer that it gets."""
        if result.corner.Spreadsheet.isProtected():
            return None
        start = len(self._journal.answers)
        with self._refusing(refusal):
            self._resize(result, size)
            result.read()
            result.head()
        # Calc may have gone on to results that read this one. Those are left for the next round.
        since = self._journal.answers[start:]
        own = self._shown(result, set(since)) | ({refusal.answer} if refusal else set())
        given = next((answer for answer in since if answer in own), None)
        if given:
            del self._journal.answers[start + since.index(given)]
        return given

    def _resize(self, result: Result, size: Size) -> None:
        formula, area, cells = result.formula, result.area, result.cells(size)
        with editing(self.document), _with_code_names(self.document):
            covered = area
            if size != result.size and has_step_to_join(self.document):
                # Redo enters this text again, in the user's language. Until then, the formula below replaces it.
                typed = result.corner.FormulaLocal
                with one_edit(self.document, is_undone_too=True):
                    area.clearContents(FORMULA)
                with one_edit(self.document, is_undone_too=True):
                    cells.setArrayFormula(typed[1:-1] if formula.is_array else typed)
                covered = cells
            with one_edit(self.document):
                covered.clearContents(FORMULA)  # Calc is slow to write one array over another
            self.names.enter(cells, formula._replace(is_array=formula.is_array or size != result.size))
            if not result.corner.Formula:  # Calc refused, and the formula must not be lost
                self.names.enter(area, formula)

    @contextmanager
    def _refusing(self, refusal: Refusal | None) -> Iterator[None]:
        self._journal.refusal = refusal
        try:
            yield
        finally:
            self._journal.refusal = None


@contextmanager
def _with_code_names(document: Any) -> Iterator[None]:
    """Makes entering an array ten times as fast.

    Once Basic has been handed a range, Calc looks for a VBA event handler in every sheet for each cell that is entered.
    That fails slowly where there is no code name, or no module for it. So they are lent one while we work.
    """
    libraries = document.BasicLibraries
    nameless = [each for each in (document, *document.Sheets) if not each.CodeName]
    if libraries.hasByName("Standard") and not (library := libraries.getByName("Standard")).hasModuleInfo(_CODE_NAME):
        library.insertModuleInfo(_CODE_NAME, ModuleInfo(None, DOCUMENT))
    for each in nameless:
        each.CodeName = _CODE_NAME
    try:
        yield
    finally:
        for each in nameless:
            each.CodeName = ""


def _fits(size: Size, answer: Answer) -> bool:
    """A result that loses only blanks is left alone."""
    return bool(size.holds(answer.filled) and answer.size.holds(size))


def _largest(answers: set[Answer]) -> Answer | None:
    return max(answers, key=lambda answer: answer.filled, default=None)
