"""The outcome of each of many formulas, none of which needs another."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain

from xlinv.formulas.declaration import Answer
from xlinv.tables.text.values import CellError
from xlinv.xlsx.file import limits
from xlinv.xlsx.file.areas import Area
from xlinv.xlsx.file.book import Book
from xlinv.xlsx.file.grid import Array
from xlinv.xlsx.file.sheet import FormulaCell, Kind
from xlinv.xlsx.language import calls, serials
from xlinv.xlsx.language.calls import Step
from xlinv.xlsx.language.evaluator import Evaluator, MeantAsArray, Mode
from xlinv.xlsx.language.functions import addresses, choices, lookups, shapes, sums
from xlinv.xlsx.language.functions.catalogue import FUNCTIONS
from xlinv.xlsx.language.references import Profile, References
from xlinv.xlsx.language.state import State
from xlinv.xlsx.language.syntax import Call, parse
from xlinv.xlsx.language.values import (
    Data,
    Doubt,
    as_array,
    check_characters,
    count_characters,
    shape,
    stretched,
    trust,
)

FORMS = choices.FORMS | addresses.FORMS | lookups.FORMS | shapes.FORMS | sums.FORMS

SUPPORTED = frozenset(name for name in (*FUNCTIONS, *FORMS) if name[0].isalpha()) - {"ANCHORARRAY", "SINGLE"}


@dataclass(slots=True)
class Outcome:
    result: Array | Doubt
    is_dynamic: bool = False
    """Whether it is, or must become, a formula that spills."""
    complaints: list[Answer] = field(default_factory=list)
    visited: list[Area] = field(default_factory=list)
    is_lost: bool = False
    """Whether there is no telling which cells it reads."""
    needed: Area | None = None
    """The area of the whole result, if a fixed-size array is too small for it."""


def evaluate(formulas: Sequence[FormulaCell], state: State, references: References) -> list[Outcome]:
    token = serials.IS_1904.set(state.book.is_1904)
    try:
        return calls.run([_outcome(formula, state, references) for formula in formulas])
    finally:
        serials.IS_1904.reset(token)


def _outcome(formula: FormulaCell, state: State, references: References) -> Step[Outcome]:
    profile, is_plain = references.profile(formula), formula.kind is Kind.PLAIN
    is_typed = is_plain and not state.book.vouches_for(formula)
    is_array = not is_plain or (is_typed and profile.may_spill)

    def start(mode: Mode) -> Evaluator:
        return Evaluator(state, references, FORMS, formula.cell, mode=mode, is_typed=is_typed)

    at = start(Mode.ARRAY if is_array else Mode.PLAIN)
    try:
        trust(formula.kind is not Kind.DATA_TABLE, "what-if data tables")
        trust(profile.has_call or not state.book.rounds_as_displayed, "with precision as displayed")
        try:
            data = yield from at.data(parse(formula.text))
        except MeantAsArray:
            at, is_array = start(Mode.ARRAY), True
            data = yield from at.data(parse(formula.text))
        if isinstance(data, list | str) and data is not at.last_result:
            state.make_room(formula, _bytes(as_array(data)))
        if formula.kind is Kind.FIXED and not profile.may_spill:
            _check_padding(data, formula, profile)
    except (Doubt, RecursionError) as error:
        doubt = error if isinstance(error, Doubt) else Doubt("it is nested too deeply, or a name refers to itself")
        at = start(Mode.ARRAY)
        is_lost = not (yield from _explore(at, profile.roaming))
        return Outcome(doubt.with_traceback(None), visited=at.visited, is_lost=is_lost)

    rows, is_dynamic, needed = as_array(data), formula.kind is Kind.DYNAMIC, None
    if is_plain:
        rows = rows if is_array or profile.has_spilling_call else [rows[0][:1]]
        is_dynamic = shape(rows) != (1, 1) or (at.has_mapped and is_typed)
    elif formula.kind is Kind.FIXED:
        whole = formula.extent.resized(*shape(rows))
        is_meant = state.book.spills_every_call and profile.has_spilling_call
        if is_meant or (profile.may_spill and _spills_again(state.book, formula, whole)):
            is_dynamic = True
        else:
            rows = stretched(rows, *shape(formula.extent))
            needed = whole if profile.may_spill and not formula.extent.covers(whole) else None
    if rows is not at.last_result:  # A call's result has no blanks, and may be huge.
        rows = [[0.0 if cell is None else cell for cell in row] if None in row else row for row in rows]
    return Outcome(rows, is_dynamic, at.complaints, at.visited, needed=needed)


def _spills_again(book: Book, formula: FormulaCell, whole: Area) -> bool:
    """Whether a fixed-size array is to be the spill that it was before openpyxl saved it."""
    if not book.may_have_spilled(formula):
        return False
    if not formula.extent.covers(whole):
        return True
    # An array with room to spare, as LibreOffice needs, shows #N/A there.
    old = book.saved_result(formula)
    is_padded = {CellError.NA} in (set(old[-1]), {row[-1] for row in old})
    return formula.extent.size > 1 and not is_padded


def _check_padding(data: Data, formula: FormulaCell, profile: Profile) -> None:
    """Excel pads the arguments with #N/A and not the result, which the likes of ISERROR can tell."""
    is_padded = any(1 < size < room for size, room in zip(shape(data), shape(formula.extent), strict=True))
    is_asking = any(name.startswith("IS") for name in profile.functions)
    trust(not (is_padded and is_asking), "ISERROR and its like in an array that is larger than its result")


def _bytes(rows: Array) -> int:
    check_characters(characters := count_characters(chain.from_iterable(rows)))
    return characters + limits.BYTES_IN_A_CELL * len(rows) * len(rows[0])


def _explore(at: Evaluator, roaming: Sequence[Call]) -> Step[bool]:
    """Follow the OFFSET and INDIRECT of a formula that can't be calculated, and say whether all led somewhere."""
    for call in roaming:
        try:
            yield from at.value(call)
        except addresses.ReadsOutside:
            continue
        except (Doubt, MeantAsArray, RecursionError):
            return False
    return True
