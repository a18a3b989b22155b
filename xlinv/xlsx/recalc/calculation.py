"""Bringing up to date the calls, whatever depends on them or on a changed cell, and whatever feeds those."""

from collections.abc import Iterable, Mapping

from xlinv.tables.text.values import CellError
from xlinv.xlsx.file.areas import Area, AreaIndex
from xlinv.xlsx.file.book import Book, NameKey
from xlinv.xlsx.file.grid import Array, alike
from xlinv.xlsx.file.sheet import FormulaCell, Kind
from xlinv.xlsx.language.outcomes import Outcome, evaluate
from xlinv.xlsx.language.references import References
from xlinv.xlsx.language.state import State
from xlinv.xlsx.language.values import Doubt, shape
from xlinv.xlsx.recalc import saved_values
from xlinv.xlsx.recalc.graph import Graph

_MOST_TRIES = 50
_CIRCULAR = "it is part of a circular reference"


class Calculation:
    """Where a spill ends and where OFFSET leads are known only once they are calculated. So the work goes in passes:
    each calculates again whatever the pass before took too early."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self.references = References(book, book.names)
        self._saved_references = References(book, dict(book.names))
        self._new_names: set[str] = set()
        self.state = State(book)
        self.graph = Graph()
        self.outcomes: dict[FormulaCell, Outcome] = {}
        """Of each formula that was calculated, or should have been."""
        self.blocked: dict[FormulaCell, tuple[Area, str]] = {}
        """The area that each blocked spill needs, and what is in its way."""
        self._saved = State(book)
        self._changed: AreaIndex[Area] = AreaIndex()
        self._revised: set[FormulaCell] = set()
        """The formulas whose saved value, a real one, was replaced."""
        self._circular: set[FormulaCell] = set()
        self._tries: dict[FormulaCell, int] = {}
        self._again: set[FormulaCell] = set()

    def run(
        self, assignments: Mapping[Area, Array], names: Mapping[NameKey, str], roots: Iterable[FormulaCell]
    ) -> None:
        """Set the cells and names, then calculate. `roots` are formulas to bring up to date besides the calls."""
        self._new_names = {key[1] for key, text in names.items() if text != self.book.names[key]}
        for key, text in names.items():
            self.book.define(key, text)
        set_names = {name for _, name in names}
        roots = {*roots, *(formula for formula in self.book.formulas if self._is_root(formula, set_names))}
        for area, rows in assignments.items():
            if not all(map(alike, (grid := self.state.grid(area.sheet)).read(area), rows)):
                grid.write(area, rows)
                self._changed.add(area, area)
        if not roots and not assignments:
            return
        for formula in self.book.formulas:
            self.graph.add(formula, self.references.reads(formula))
        scouts = set(filter(self._may_reach_further, self.book.formulas)) - roots
        pending = self.graph.with_dependents(roots | self.graph.readers(assignments)) | scouts
        while pending:
            self._pass(pending | (self.graph.with_feeders(pending) - self.outcomes.keys()))
            unreached = self.graph.with_dependents(self._revised) - self.outcomes.keys()
            pending = self.graph.with_dependents(self._again | unreached)
        if scouts:
            lost = {formula for formula, outcome in self.outcomes.items() if outcome.is_lost}
            self._undo_all_but(self._related(roots | lost | self.graph.readers(assignments)))

    def has_changed(self, area: Area) -> bool:
        return next(self._changed.overlapping(area), None) is not None

    def _is_root(self, formula: FormulaCell, set_names: set[str]) -> bool:
        profile = self.references.profile(formula)
        if profile.has_call or profile.names & set_names:
            return True
        # With a value, it is a macro of the planner's own, such as INV_TURNS.
        return profile.resembles_call and (not self._saved.is_known(formula) or self.book.lacked_function(formula))

    def _may_reach_further(self, formula: FormulaCell) -> bool:
        """Whether it must be tried just to see if it has to do with the others, as its text does not tell."""
        profile = self.references.profile(formula)
        may_spill = formula.kind is Kind.DYNAMIC or profile.may_spill
        return bool(profile.roaming) or (may_spill and not self._saved.is_known(formula))

    def _related(self, roots: set[FormulaCell]) -> set[FormulaCell]:
        while True:
            related = self.graph.with_feeders(self.graph.with_dependents(roots))
            more = (related & self._revised) | {one for one in self.outcomes if self._may_spill_into(one, related)}
            if more <= roots:
                return related
            roots = roots | more

    def _may_spill_into(self, formula: FormulaCell, readers: set[FormulaCell]) -> bool:
        """Whether it is a spill of unknown size, and they read a cell next to it."""
        if formula.kind is not Kind.DYNAMIC or self.state.is_known(formula):
            return False
        return not readers.isdisjoint(self.graph.readers([formula.cell.resized(2, 2)]))

    def _undo_all_but(self, related: set[FormulaCell]) -> None:
        for formula in self.outcomes.keys() - related:
            if all(writer is formula for writer in self.graph.writers(formula.extent)):
                self._keep_saved(formula)
                del self.outcomes[formula]
                self.blocked.pop(formula, None)

    def _pass(self, formulas: set[FormulaCell]) -> None:
        self._again, waiting = set(), set(formulas)
        for batch, is_circular in self.graph.batches(formulas, self.state.extents):
            waiting.difference_update(batch)
            for formula in batch:
                self._tries[formula] = self._tries.get(formula, 0) + 1
                if is_circular or self._tries[formula] > _MOST_TRIES:
                    self._circular.add(formula)
            sound = [formula for formula in batch if formula not in self._circular]
            outcomes = dict(zip(sound, self._evaluate(sound), strict=True))
            moved = []
            for formula in batch:
                self.outcomes[formula] = outcome = outcomes.get(formula) or Outcome(Doubt(_CIRCULAR))
                if outcome.visited and self.graph.learn(formula, outcome.visited):
                    self._again.add(formula)
                before = self.state.extent(formula)
                self._settle(formula, outcome)
                if (after := self.state.extent(formula)) != before:
                    moved += [before, after]
                    self._again |= {other for other, (area, _) in self.blocked.items() if area.overlaps(before)}
            if moved:
                self._again |= self.graph.readers(moved) - waiting
        self._again -= self._circular

    def _evaluate(self, formulas: list[FormulaCell]) -> list[Outcome]:
        """The outcomes, each held against what Excel saved wherever that can be done."""
        outcomes = evaluate(formulas, self.state, self.references)
        checked = {
            formula: outcome
            for formula, outcome in zip(formulas, outcomes, strict=True)
            if saved_values.can_check(self.book, formula, self.references.profile(formula))
        }
        affected = [formula for formula, outcome in checked.items() if self._has_new_inputs(formula, outcome)]
        trials = dict(zip(affected, evaluate(affected, self._saved, self._saved_references), strict=True))
        for formula, outcome in checked.items():
            profile, saved = self.references.profile(formula), self.book.saved_result(formula)
            trial = trials.get(formula, outcome).result
            if not isinstance(trial, Doubt) and (doubt := saved_values.disagreement(trial, saved, profile)):
                if not self._reads_missing_call(formula):
                    outcome.result = doubt
            elif formula not in trials and (not isinstance(trial, Doubt) or saved_values.is_steady(self.book, profile)):
                outcome.result, outcome.is_dynamic = saved, formula.kind is Kind.DYNAMIC
        return outcomes

    def _reads_missing_call(self, formula: FormulaCell) -> bool:
        """Without the add-in, LibreOffice saves #NAME? for a call, and yet the old values of what depends on it."""
        feeders = (feeder for area in self.graph.reads[formula] for feeder in self.graph.writers(area))
        return any(self.book.lacked_function(one) and self.references.profile(one).has_call for one in feeders)

    def _has_new_inputs(self, formula: FormulaCell, outcome: Outcome) -> bool:
        reads = (*self.graph.reads[formula], *outcome.visited)
        has_new_name = not self._new_names.isdisjoint(self.references.profile(formula).names)
        return outcome.is_lost or has_new_name or any(map(self.has_changed, reads))

    def _settle(self, formula: FormulaCell, outcome: Outcome) -> None:
        self.blocked.pop(formula, None)
        if isinstance(rows := outcome.result, Doubt):
            self._keep_saved(formula)
            return
        area = formula.extent.resized(*shape(rows))
        if outcome.is_dynamic and area.size > 1 and (obstacle := self._obstacle(formula, area)):
            self.blocked[formula] = area, obstacle
            rows, area = [[CellError.SPILL]], formula.cell
        is_known = self._saved.is_known(formula)
        if (
            is_known
            and area == formula.extent
            and saved_values.is_same_result(rows, saved := self.book.saved_result(formula))
        ):
            rows = saved
        else:
            self._changed.add(area.spanning(formula.extent), area)
            if is_known:
                self._revised.add(formula)
        self._put(formula, area, rows)
        self.state.set_known(formula, True)

    def _keep_saved(self, formula: FormulaCell) -> None:
        self._put(formula, formula.extent, self.book.saved_result(formula))
        self.state.set_known(formula, self._saved.is_known(formula))

    def _put(self, formula: FormulaCell, area: Area, rows: Array) -> None:
        grid, before = self.state.grid(area.sheet), self.state.extent(formula)
        if area != before:
            grid.clear(before)
            self.graph.move(formula, before, area)
            self.state.extents[formula] = area
        elif all(map(alike, grid.read(area), rows)):
            return
        grid.write(area, rows)

    def _obstacle(self, formula: FormulaCell, area: Area) -> str | None:
        if not area.is_on_sheet:
            return "the edge of the sheet"
        if table := self.book.table_at(area):
            return f"the Table {table.name}"
        if merged := next((cells for cells in self.book.sheets[area.sheet].merged if cells.overlaps(area)), None):
            return f"the merged cells {merged.name}"
        if others := [self.state.extent(other) for other in self.graph.writers(area) if other is not formula]:
            return f"the formula in {Area.cell(*min(others)[:3]).name}"
        grid, own = self.state.grid(area.sheet), self.state.extent(formula)
        for outside in (area._replace(left=own.right + 1), area._replace(top=own.bottom + 1)):
            if outside.is_on_sheet and (cell := grid.first_filled(outside)):
                return f"the value in {cell.name}"
        return None
