"""What each column of a range is for: an input, a doubtful label, or nothing of ours."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from xlinv.model.inputs import ITEM, LIMITS, Kind
from xlinv.model.messages import Severity
from xlinv.model.outputs import DAYS_PER_YEAR, DEFAULT_OUTPUTS
from xlinv.tables.items.schemas import (
    ANY_ITEMS,
    FURTHER_ITEM_LABELS,
    FURTHER_LOT_LABELS,
    LOTS,
    PLAN,
    SHOP,
    is_passed_on,
    user_of,
)
from xlinv.tables.layout.header import Heading
from xlinv.tables.layout.labels import Doubt, Match, Resemblance, normalise, sounds_like_a_limit
from xlinv.tables.layout.schema import Schema, Source, columns_to_ignore, find_candidates, named_columns
from xlinv.tables.layout.settings import Setting
from xlinv.tables.text.bulk import Cells
from xlinv.tables.text.measures import unit_column
from xlinv.tables.text.numbers import looks_numeric
from xlinv.tables.text.units import Unit, words
from xlinv.tables.text.values import ERRORS, as_text, is_blank, quoted
from xlinv.tables.vocabulary import pattern, plain_words

# The model says when one of these is needed and missing, so none can fall back on a default unnoticed.
_STANDS_IN = {
    "current_price": "demand_scale",
    "current_demand": "demand_scale",
    "current_unit_cost": "cost_scale",
    "current_advertising": "demand_scale",
}
# Workbooks have had columns that resemble these, such as "Price tier" and "Min markup", for as long as they had plans.
_ONLY_NOTED = frozenset({"price_breaks", "min_margin", "cycle_step", "include_inactive"})
_FIT_COLUMNS = ("status", "message", "observations", "rsquared")
_PERIOD_LABELS = ("period", "per", "timeunit", "timeperiod", "demandperiod")
_OF_AN_ORDER = frozenset({"order", "orders", "ordering", "moq", "lot", "storage"})
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_MUST_BE_READ = {"on_hand": pattern("stock"), "current_price": pattern("price")}
_OTHER_FIGURE = pattern("other_figure")
BESIDE_A_LOT = {"cases": pattern("cases"), "reserved": pattern("reserved")}
"""The further figures of a lot, which only their whole label names: "Units per case" are no cases."""
UNREAD_STOCK = "unread_stock"
"""The code of a doubt that a table of stock makes needless."""
_RESULT = [normalise(name) for name in DEFAULT_OUTPUTS if name != ITEM.name]


class Suspect(NamedTuple):
    """A column that may not have been read as it was meant."""

    column: int
    severity: Severity
    code: str
    text: str
    is_misspelt: bool = False
    holds_words: bool = False

    def concerns(self, cell: object) -> bool:
        """Whether an item with this cell would lose anything: a remark under "Shelf life notes" is no shelf life."""
        if is_blank(cell):
            return False
        return self.holds_words or looks_numeric(cell) or (self.is_misspelt and any(map(str.isdigit, as_text(cell))))


@dataclass
class Matching:
    sources: dict[str, list[Source]] = field(default_factory=dict)
    """The columns of each input. Where there are several, they must agree."""
    ignored: dict[int, str] = field(default_factory=dict)
    """Why each other column was not read."""
    unknown: list[int] = field(default_factory=list)
    """Those of them whose labels name no input."""
    suspects: list[Suspect] = field(default_factory=list)
    of_other_formulas: dict[int, str] = field(default_factory=dict)
    """Which input a column would be to another formula."""
    in_other_languages: dict[int, str] = field(default_factory=dict)
    """Which input an unread column would be beside a history or in an order."""
    other_names: list[str] = field(default_factory=list)
    """The labels of the further columns that could name the items."""
    fit_columns: dict[str, int] = field(default_factory=dict)
    """Where the status and message are, if the data may be the result of a fit."""
    unit: int | None = None
    """The column that gives each row's unit of measure."""


def match_columns(
    schema: Schema,
    headings: tuple[Heading, ...],
    settings: Mapping[str, Setting],
    is_block: bool,
    cells: Callable[[int], Cells] | None = None,
) -> Matching:
    matching = Matching()
    for column in columns_to_ignore(headings, settings):
        matching.ignored[column] = "The settings say to ignore it."
    for column in _earlier_result(headings):
        matching.ignored[column] = "It is part of an earlier result."
    for column, (before, heading) in enumerate(pairwise(headings), 1):
        if (normalise(before.label), normalise(heading.label)) == ("message", "severity"):
            matching.ignored[column] = "It is part of an earlier result."
    if cells and not is_block:
        spoken_for = named_columns(settings)
        free = [
            "" if at in matching.ignored or label in spoken_for else label for at, (label, _) in enumerate(headings)
        ]
        if (at := unit_column(free, cells)) is not None:
            matching.unit, matching.ignored[at] = at, "It gives the unit of each row's prices and quantities."
    named, candidates = find_candidates(schema, headings, settings, matching.ignored)
    matching.sources = {name: [source] for name, source in named.items()}
    for name, ranked in candidates.items():
        best = [source for rank, source in ranked if rank == min(rank for rank, _ in ranked)]
        best = [source for source in best if source.unit.with_tax is None] or best
        matching.sources.setdefault(name, best[:1] if best[0].input.kind is Kind.TEXT else best)
    if (demand := named.get("current_demand")) and demand.column is not None and not demand.unit.days:
        text = f"{quoted(demand.label)} was read as per year. If it is not, add its period: [{demand.label}] per week."
        matching.suspects.append(Suspect(demand.column, Severity.WARNING, "assumed_period", text))
    read = {source.column for sources in matching.sources.values() for source in sources}
    for name, ranked in candidates.items():
        for _, source in ranked:
            if source.column is not None and source.column not in read:
                _pass_over(matching, source.column, source, matching.sources[name][0], name in named)

    _doubt_stock_levels(matching, headings, named)
    _find_fit_columns(matching, headings)
    for column, heading in enumerate(headings):
        if column in read or column in matching.ignored:
            continue
        further = None if heading.label in ERRORS else FURTHER_ITEM_LABELS.match(*heading)
        if further and further.input.name == ITEM.name and ITEM.name in matching.sources:
            _pass_over(
                matching, column, Source(ITEM, heading.label, further.unit), matching.sources[ITEM.name][0], True
            )
        else:
            matching.unknown.append(column)
            _explain(schema, matching, column, heading, settings, is_block)
    return matching


def _earlier_result(headings: tuple[Heading, ...]) -> range:
    """The columns of a plan that stands beside its data. Its Price and Demand are not today's."""
    keys = [normalise(label) for label, _ in headings]
    for start in (at for at, key in enumerate(keys) if key == _RESULT[0]):
        if keys[start : start + len(_RESULT)] == _RESULT:
            return range(start, start + len(_RESULT))
    return range(0)


def _pass_over(matching: Matching, column: int, source: Source, used: Source, by_choice: bool) -> None:
    reason = f"{quoted(used.label)} is the {source.input.label}."
    matching.ignored[column] = reason
    if source.input is ITEM:
        matching.other_names.append(source.label)
    is_alike = source.unit.measure == used.unit.measure and not source.unit.with_tax
    if is_alike and not by_choice and source.input.kind is not Kind.TEXT and not source.input.is_incidental:
        text = f"{quoted(source.label)} was not read, as {reason}"
        matching.suspects.append(Suspect(column, Severity.NOTE, "outranked_column", text))


def _doubt_stock_levels(matching: Matching, headings: Sequence[Heading], named: Mapping[str, Source]) -> None:
    """In stock systems, "Min qty" and "Max qty" are the levels between which the stock is kept."""
    bare = [
        source
        for name in ("min_order", "max_order")
        for source in matching.sources.get(name, ())
        if name not in named and _OF_AN_ORDER.isdisjoint(words(_CAMEL_HUMP.sub(" ", source.label)))
    ]
    matches = (ANY_ITEMS.labels.match(*heading) for heading in headings)
    if len(bare) > 1 or (bare and any(match and match.input.name == "on_hand" for match in matches)):
        labels = " and ".join(quoted(source.label) for source in bare)
        remedy = "ignore=" + ", ".join(f"[{source.label}]" for source in bare)
        text = f"{labels} may be stock levels, but will limit each order here. For stock levels, set {remedy}."
        matching.suspects.append(Suspect(bare[0].column or 0, Severity.WARNING, "may_be_stock_levels", text))


def _find_fit_columns(matching: Matching, headings: Sequence[Heading]) -> None:
    found = {
        key: column
        for column, (label, _) in enumerate(headings)
        if column not in matching.ignored and (key := normalise(label)) in _FIT_COLUMNS
    }
    if "status" in found and len(found) > 1:
        matching.fit_columns = found
        for column in found.values():
            matching.ignored[column] = "It tells how the item was fitted."
        written = range(found["status"], found.get("message", 0))
        for sources in matching.sources.values():
            sources[:] = [_in_years(source) if source.column in written else source for source in sources]


def _in_years(source: Source) -> Source:
    """A fit writes lengths of time in years, so 2 under its "Shelf life" raises no doubt."""
    is_bare = source.input.kind is Kind.DURATION and source.label in (source.input.name, source.input.label)
    return source._replace(unit=Unit(days=DAYS_PER_YEAR)) if is_bare else source


def _explain(
    schema: Schema, matching: Matching, column: int, heading: Heading, settings: Mapping[str, Setting], is_block: bool
) -> None:
    label = heading.label
    if label in ERRORS:
        matching.ignored[column] = "Its label is an error value."
        text = f"A label is the error {label}, so its value can't be read. Mend the label."
        matching.suspects.append(Suspect(column, Severity.ERROR, "unreadable_label", text))
        return
    if schema is LOTS and any(form.fullmatch(plain_words(label)) for form in BESIDE_A_LOT.values()):
        matching.ignored[column] = "It changes the lot's Quantity."
        return
    doubt = schema.labels.doubt(*heading) if label else None
    doubt = None if doubt and (doubt.input.is_incidental or is_passed_on(schema, doubt.input.name)) else doubt
    matching.ignored[column] = doubt.reason if doubt else "It names no input." if label else "It has no label."
    if (other := ANY_ITEMS.labels.match(*heading)) and other.input.name not in PLAN.inputs:
        matching.ignored[column] = f"It is an input of {user_of(other.input.name)}."
        matching.of_other_formulas[column] = other.input.label
    suspect = doubt and _suspect(column, label, doubt, matching, settings)
    further = (FURTHER_LOT_LABELS if schema is LOTS else FURTHER_ITEM_LABELS).match(*heading)
    if further and further.input.name not in matching.sources:
        matching.ignored[column] = f"Read as {further.input.label} only with a history or an order."
        matching.in_other_languages[column] = further.input.label
        is_used = further.input.name in schema.inputs and not is_passed_on(schema, further.input.name)
        if is_used and further.input.name != ITEM.name:
            suspect = suspect or _unread_input(column, label, further)
    suspect = suspect or _lookalike(schema, column, label, matching, settings)
    demands = matching.sources.get("current_demand", [])
    # One list serves every formula, so it is routine that it has another's inputs.
    severity = Severity.NOTE if column in matching.of_other_formulas else Severity.WARNING
    if suspect:
        matching.suspects.append(suspect)
    elif normalise(label) in _PERIOD_LABELS and demands and not demands[0].unit.days:
        text = f"{quoted(label)} was not read. If demand is not per year, put its period in the label: Weekly demand."
        matching.suspects.append(Suspect(column, Severity.WARNING, "assumed_period", text, holds_words=True))
    elif sounds_like_a_limit(label) and not (doubt and doubt.input in LIMITS):
        text = f"{quoted(label)} names no limit that is known, so the plan may not keep it."
        matching.suspects.append(Suspect(column, severity, "unknown_limit", text))
    elif is_block:
        # A table has other columns as a matter of course, but a block is typed for the formula.
        text = f"{quoted(label)} names no input, and was not read." if label else "A value with no label was not read."
        matching.suspects.append(Suspect(column, severity, "unread_column", text))


def _unread_input(column: int, label: str, match: Match) -> Suspect:
    """The warning for a column that another language names, where it is not read: see `source.with_further_labels`."""
    declared = match.input
    unit = " with its unit, such as days" if declared.kind is Kind.DURATION and not match.unit.days else ""
    text = (
        f"{quoted(label)} was not read. If it is the {declared.label}, set {declared.name}=[{label}]{unit}; "
        f"if not, set ignore=[{label}]."
    )
    return Suspect(column, Severity.WARNING, "unread_column", text)


def _lookalike(
    schema: Schema, column: int, label: str, matching: Matching, settings: Mapping[str, Setting]
) -> Suspect | None:
    """An order would go on without the stock or the price, taking the shelf as empty and the price as the till's."""
    spelled = plain_words(_CAMEL_HUMP.sub(" ", label)).split()
    if schema is not SHOP or any(map(_OTHER_FIGURE.fullmatch, spelled)):
        return None
    for name, word in _MUST_BE_READ.items():
        if name not in matching.sources and name not in settings and any(map(word.fullmatch, spelled)):
            suspect = _unread_input(column, label, Match(schema.inputs[name]))
            return suspect._replace(code=UNREAD_STOCK) if name == "on_hand" else suspect
    return None


def _suspect(
    column: int, label: str, doubt: Doubt, matching: Matching, settings: Mapping[str, Setting]
) -> Suspect | None:
    """A doubtful label is a fault where its input would otherwise take a value that the user did not mean."""
    declared, resemblance, reason = doubt
    name = declared.name
    in_data, in_settings = name in matching.sources, name in settings
    is_misspelt = resemblance is Resemblance.MISSPELT
    is_needed = declared.required or name in _STANDS_IN
    if is_misspelt:
        is_fault = not in_data and declared is not ITEM
    elif in_data or (in_settings and resemblance is not Resemblance.QUALIFIED):
        return None
    elif is_needed or in_settings:
        stand_in = _STANDS_IN.get(name, "")
        if resemblance is not Resemblance.QUALIFIED and (stand_in in matching.sources or stand_in in settings):
            return None
        is_fault = False
    elif resemblance is Resemblance.FAINT:
        return None
    else:
        is_fault = name != "current_cycle" and not name.endswith("_se")  # the best plan depends on neither
    is_fault &= name not in _ONLY_NOTED
    period = " with its period, such as per week" if declared.kind is Kind.FLOW else ""
    text = (
        f"{quoted(label)} was not read. {reason} If that is what it holds, rename it or set {name}=[{label}]{period}; "
        f"if not, set ignore=[{label}]."
    )
    holds_words = is_misspelt and declared.kind in (Kind.CHOICE, Kind.TEXT)
    severity = Severity.ERROR if is_fault else Severity.NOTE if in_data else Severity.WARNING
    return Suspect(
        column, severity, UNREAD_STOCK if name == "on_hand" else "doubtful_label", text, is_misspelt, holds_words
    )
