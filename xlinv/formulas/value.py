"""INV_VALUE. A filled-down column makes thousands of calls with the same labels, so they share what they can."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from xlinv.analyses.arguments import one_output
from xlinv.errors import InputError, XlinvError
from xlinv.formulas.declaration import Answer, Call
from xlinv.model.outputs import Status
from xlinv.planning.diagnostics.exceptions import PLAN_OUTPUTS, Review
from xlinv.shelf_model.choice import best_plans
from xlinv.tables.items.reader import Reader
from xlinv.tables.items.settings import read_settings
from xlinv.tables.layout.header import Heading
from xlinv.tables.text.numbers import depends_on_marks
from xlinv.tables.text.values import Cell, CellError, Rows, as_text, is_blank
from xlinv.tables.text.writing import column_cells


class _Question(NamedTuple):
    reader: Reader
    output: str
    cells: Sequence[Cell]


def value(
    output: Rows | None = None, labels: Rows | None = None, values: Rows | None = None, settings: Rows | None = None
) -> Answer:
    return _answers([_question(output, labels, values, settings)])[0]


def many_values(calls: Sequence[Call]) -> list[Answer]:
    answers: dict[int, Answer] = {}
    groups: dict[Hashable, dict[int, _Question]] = defaultdict(dict)
    for at, call in enumerate(calls):
        try:
            question = _question(*call)
        except XlinvError as error:
            answers[at] = Answer([[CellError.VALUE]], failure=str(error))
        else:
            # What "1,250" means must not depend on which other calls happen to be answered with it.
            groups[at if any(map(depends_on_marks, question.cells)) else question.reader][at] = question
    for group in groups.values():
        answers.update(zip(group, _answers(list(group.values())), strict=True))
    return [answers[at] for at in range(len(calls))]


def _question(
    output: Rows | None = None, labels: Rows | None = None, values: Rows | None = None, settings: Rows | None = None
) -> _Question:
    names, cells = _line(labels, "labels"), _line(values, "values")
    if len(names) != len(cells):
        raise InputError(
            f"There are {len(names):,} labels, but {len(cells):,} values. Select one value for each label."
        )
    rows = tuple(map(tuple, settings)) if settings else ()
    reader = _reader(tuple(names), rows, tuple(map(type, chain.from_iterable(rows))))
    return _Question(reader, _output(tuple(map(tuple, output or ()))), cells)


def _line(rows: Rows | None, argument: str) -> Sequence[Cell]:
    if not rows:
        return (None,)
    if len(rows) == 1:
        return rows[0]
    if any(len(row) != 1 for row in rows):
        raise InputError(f"The {argument} must be one row or one column. For a table of items, use INV_OPTIMIZE.")
    return [row[0] for row in rows]


@lru_cache(256)
def _output(rows: Rows) -> str:
    name = one_output(rows, PLAN_OUTPUTS)
    if name == "attention_rank":
        raise InputError("A rank needs the other items too. Ask INV_OPTIMIZE for it.")
    return name


@lru_cache(256)
def _reader(labels: tuple[Cell, ...], settings: Rows, _types: tuple[type, ...]) -> Reader:
    """`_types` keeps apart the settings that Python takes as equal, such as TRUE and 1."""
    reader = Reader(tuple(Heading(as_text(label)) for label in labels), read_settings(settings))
    reader.refuse_unreadable_settings()
    if not reader.matching.sources and not reader.matching.suspects:
        raise InputError("None of the labels is known. The arguments are the output, the labels and then the values.")
    return reader


def _answers(questions: Sequence[_Question]) -> list[Answer]:
    """Answer questions that have one reader."""
    columns = list(zip(*(question.cells for question in questions), strict=True))
    reading = questions[0].reader.read(columns.__getitem__, len(questions))
    # A shelf life of 5 is read as years. Elsewhere a message says so; here the number would stand alone.
    for read in reading.reads:
        reading.items.faults.extend(read.numbers.guesses)
    plans = best_plans(reading.items)
    review = Review(reading.items, plans)
    results = {output: column_cells(review.column(output)) for output in {question.output for question in questions}}
    answers = [Answer([[results[question.output][at]]]) for at, question in enumerate(questions)]
    invalid = np.flatnonzero(plans.status == int(Status.INVALID)).tolist()
    messages = plans.column("message") if invalid else np.empty(0)
    for at in invalid:
        if all(map(is_blank, questions[at].cells)):
            answers[at] = Answer([[""]])  # an empty row of a table
        else:
            is_error = answers[at].rows[0][0] is CellError.NA
            answers[at] = Answer(answers[at].rows, messages[at] if is_error else "", invalid_items=1)
    return answers
