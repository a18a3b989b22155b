"""Which formulas feed which, and an order in which to calculate them."""

from collections.abc import Iterable, Iterator

from xlinv.xlsx.file.areas import Area, AreaIndex
from xlinv.xlsx.file.sheet import FormulaCell, in_order


class Graph:
    """No link between two formulas is stored: a column of running totals alone has n² of them."""

    def __init__(self) -> None:
        self.reads: dict[FormulaCell, list[Area]] = {}
        self._reaches: dict[FormulaCell, Area] = {}
        self._writers: AreaIndex[FormulaCell] = AreaIndex()
        self._readers: dict[Area, list[FormulaCell]] = {}
        self._read_areas: AreaIndex[Area] = AreaIndex()

    def add(self, formula: FormulaCell, reads: Iterable[Area]) -> None:
        self.reads[formula] = []
        self._reaches[formula] = formula.extent
        self._writers.add(formula.extent, formula)
        self.learn(formula, reads)

    def learn(self, formula: FormulaCell, areas: Iterable[Area]) -> bool:
        """Note that it reads these areas, and say whether that is news."""
        reads = self.reads[formula]
        known = len(reads)
        for area in areas:
            if area not in reads:
                reads.append(area)
                if area not in self._readers:
                    self._read_areas.add(area, area)
                self._readers.setdefault(area, []).append(formula)
        return len(reads) > known

    def move(self, formula: FormulaCell, old: Area, new: Area) -> None:
        """Note that its spill has grown or shrunk."""
        self._writers.remove(old, formula)
        self._writers.add(new, formula)
        self._reaches[formula] = formula.extent.spanning(new)

    def writers(self, area: Area) -> Iterator[FormulaCell]:
        return self._writers.overlapping(area)

    def readers(self, areas: Iterable[Area]) -> set[FormulaCell]:
        read = {read for area in areas for read in self._read_areas.overlapping(area)}
        return {reader for area in read for reader in self._readers[area]}

    def with_dependents(self, formulas: Iterable[FormulaCell]) -> set[FormulaCell]:
        found, unread = set(formulas), self._read_areas.copy()
        fresh = set(found)
        while fresh := self._take_readers(unread, [self._reaches[formula] for formula in fresh]) - found:
            found |= fresh
        return found

    def with_feeders(self, formulas: Iterable[FormulaCell]) -> set[FormulaCell]:
        found, unseen = set(formulas), self._writers.copy()
        fresh = set(found)
        while fresh:
            areas = {area for formula in fresh for area in self.reads[formula]}
            fresh = {writer for area in areas for writer in unseen.take(area)} - found
            found |= fresh
        return found

    def batches(
        self, formulas: set[FormulaCell], extents: dict[FormulaCell, Area]
    ) -> Iterator[tuple[list[FormulaCell], bool]]:
        """The formulas in batches that need only the batches before, each with whether it is one of cycles."""
        places = {formula: extents.get(formula, formula.extent) for formula in in_order(formulas)}
        pending: AreaIndex[FormulaCell] = AreaIndex()
        for formula, place in places.items():
            pending.add(place, formula)
        # Each formula waits for one feeder at a time, and looks for another when that one is done.
        awaited: dict[FormulaCell, FormulaCell] = {}
        waiting: dict[FormulaCell, list[FormulaCell]] = {}
        woken = list(places)
        while places:
            batch = []
            for formula in woken:
                feeders = (feeder for area in self.reads[formula] for feeder in pending.overlapping(area))
                if feeder := next(feeders, None):
                    awaited[formula] = feeder
                    waiting.setdefault(feeder, []).append(formula)
                else:
                    batch.append(formula)
            is_circular = not batch
            if is_circular:
                loops = _loops({formula: awaited[formula] for formula in places})
                batch = list(self.with_dependents(loops) & self.with_feeders(loops) & places.keys())
            batch = in_order(batch)
            yield batch, is_circular
            for formula in reversed(batch):
                pending.remove(places.pop(formula), formula)
            woken = [reader for formula in batch for reader in waiting.pop(formula, ()) if reader in places]

    def _take_readers(self, unread: AreaIndex[Area], areas: Iterable[Area]) -> set[FormulaCell]:
        return {reader for area in areas for read in unread.take(area) for reader in self._readers[read]}


def _loops(awaited: dict[FormulaCell, FormulaCell]) -> set[FormulaCell]:
    """The formulas that wait, in the end, for themselves."""
    loops, first_met_from = set(), {}
    for start in awaited:
        formula = start
        while formula not in first_met_from:
            first_met_from[formula] = start
            formula = awaited[formula]
        while first_met_from[formula] is start and formula not in loops:
            loops.add(formula)
            formula = awaited[formula]
    return loops
