"""What each column of a range is for: an input, a doubtful label, or nothing of ours."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from xlinv.errors import InputError
from xlinv.model.inputs import INPUTS, ITEM, LIMITS, Input, Kind
from xlinv.model.outputs import DEFAULT_OUTPUTS
from xlinv.tables.layout.header import Heading
from xlinv.tables.layout.labels import INPUT_LABELS, Doubt, Resemblance, Vocabulary, normalise, sounds_like_a_limit
from xlinv.tables.layout.settings import Setting, find_column
from xlinv.tables.text.numbers import looks_numeric
from xlinv.tables.text.units import Unit, misfit, split_unit, words
from xlinv.tables.text.values import ERRORS, as_text, is_blank, quoted

IGNORE = Input("ignore", Kind.TEXT, "Columns to leave unread, as in `ignore=[Old max price], [Holding cost]`")
SETTING_LABELS = Vocabulary([*INPUTS.values(), IGNORE])

# The model says when one of these is needed and missing, so none can fall back on a default unnoticed.
_STANDS_IN = {
    "current_price": "demand_scale",
    "current_demand": "demand_scale",
    "current_unit_cost": "cost_scale",
    "current_advertising": "demand_scale",
}
_FIT_COLUMNS = ("status", "message", "observations", "rsquared")
_PERIOD_LABELS = ("period", "per", "timeunit", "timeperiod", "demandperiod")
_RESULT = [normalise(name) for name in DEFAULT_OUTPUTS if name != ITEM.name]


class Source(NamedTuple):
    """Where an input comes from. A setting has no column."""

    input: Input
    label: str
    unit: Unit
    column: int | None = None


class Suspect(NamedTuple):
    """A column that may not have been read as it was meant."""

    column: int
    text: str
    is_fault: bool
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
    fit_columns: dict[str, int] = field(default_factory=dict)
    """Where the status and message are, if the data may be the result of a fit."""


def named_columns(settings: Mapping[str, Setting]) -> list[str]:
    """The columns that the settings name as inputs."""
    return [column for name, setting in settings.items() if name != IGNORE.name for column in setting.columns]


def match_columns(headings: tuple[Heading, ...], settings: Mapping[str, Setting], is_block: bool = False) -> Matching:
    matching = Matching()
    for column in _columns_to_ignore(headings, settings):
        matching.ignored[column] = "The settings say to ignore it."
    for column in _earlier_result(headings):
        matching.ignored[column] = "It is part of an earlier result."
    named = {
        name: _named_source(INPUTS[name], setting, headings)
        for name, setting in settings.items()
        if name != IGNORE.name and setting.columns
    }
    # "max_price=[Price]" leaves that column the price, but "current_unit_cost=[Price]" gives it another meaning.
    taken = {source.column for source in named.values() if source.input not in LIMITS}
    candidates: dict[str, list[tuple[int, Source]]] = defaultdict(list)
    for column, (label, beside) in enumerate(headings):
        match = None if column in taken or column in matching.ignored else INPUT_LABELS.match(label, beside)
        if match:
            candidates[match.input.name].append((match.rank, Source(match.input, label, match.unit, column)))

    matching.sources = {name: [source] for name, source in named.items()}
    for name, ranked in candidates.items():
        best = [source for rank, source in ranked if rank == min(rank for rank, _ in ranked)]
        matching.sources.setdefault(name, best[:1] if name == ITEM.name else best)
    if (demand := named.get("current_demand")) and demand.column is not None and not demand.unit.days:
        text = f"{quoted(demand.label)} was read as per year. If it is not, add its period: [{demand.label}] per week."
        matching.suspects.append(Suspect(demand.column, text, is_fault=False))
    read = {source.column for sources in matching.sources.values() for source in sources}
    for name, ranked in candidates.items():
        for _, source in ranked:
            if source.column is not None and source.column not in read:
                _pass_over(matching, source.column, source, matching.sources[name][0], name in named)

    _find_fit_columns(matching, headings)
    for column, heading in enumerate(headings):
        if column not in read and column not in matching.ignored:
            matching.unknown.append(column)
            _explain(matching, column, heading, settings, is_block)
    return matching


def _columns_to_ignore(headings: tuple[Heading, ...], settings: Mapping[str, Setting]) -> list[int]:
    if IGNORE.name not in settings:
        return []
    setting = settings[IGNORE.name]
    keys = {normalise(name) or name for name in setting.columns or [as_text(setting.value)]}
    # One block of settings may serve several tables, so a column that this one lacks is no fault.
    return [column for column, (label, _) in enumerate(headings) if (normalise(label) or label) in keys]


def _earlier_result(headings: tuple[Heading, ...]) -> range:
    """The columns of a plan that stands beside its data. Its Price and Demand are not today's."""
    keys = [normalise(label) for label, _ in headings]
    for start in (at for at, key in enumerate(keys) if key == _RESULT[0]):
        if keys[start : start + len(_RESULT)] == _RESULT:
            return range(start, start + len(_RESULT))
    return range(0)


def _named_source(declared: Input, setting: Setting, headings: tuple[Heading, ...]) -> Source:
    unit = setting.column_unit
    column = find_column(headings, setting.columns[0])
    label, beside = headings[column]
    if declared.kind in (Kind.TEXT, Kind.CHOICE):
        return Source(declared, label, unit, column)
    own = split_unit(words(label))[0].over(beside)
    if declared.kind in (Kind.RATE, Kind.DURATION):
        own = own._replace(per=declared.kind is Kind.RATE)  # "per" may be in any language
    elif declared.kind is not Kind.FLOW:
        own = own._replace(days=0)  # "Price last week"
    unit = unit.over(own)
    if reason := misfit(unit, declared):
        raise InputError(f"The column {quoted(label)} is in the wrong unit: {reason}.")
    return Source(declared, label, unit, column)


def _pass_over(matching: Matching, column: int, source: Source, used: Source, by_choice: bool) -> None:
    reason = f"{quoted(used.label)} is the {source.input.label}."
    matching.ignored[column] = reason
    if not by_choice and source.input is not ITEM and source.unit.measure == used.unit.measure:
        matching.suspects.append(Suspect(column, f"{quoted(source.label)} was not read, as {reason}", is_fault=False))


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


def _explain(
    matching: Matching, column: int, heading: Heading, settings: Mapping[str, Setting], is_block: bool
) -> None:
    label = heading.label
    if label in ERRORS:
        matching.ignored[column] = "Its label is an error value."
        text = f"A label is the error {label}, so its value can't be read. Mend the label."
        matching.suspects.append(Suspect(column, text, is_fault=True))
        return
    doubt = INPUT_LABELS.doubt(*heading) if label else None
    matching.ignored[column] = doubt.reason if doubt else "It names no input." if label else "It has no label."
    suspect = doubt and _suspect(column, label, doubt, matching, settings)
    demands = matching.sources.get("current_demand", [])
    if suspect:
        matching.suspects.append(suspect)
    elif normalise(label) in _PERIOD_LABELS and demands and not demands[0].unit.days:
        text = f"{quoted(label)} was not read. If demand is not per year, put its period in the label: Weekly demand."
        matching.suspects.append(Suspect(column, text, is_fault=False, holds_words=True))
    elif sounds_like_a_limit(label) and not (doubt and doubt.input in LIMITS):
        text = f"{quoted(label)} names no limit that is known, so the plan may not keep it."
        matching.suspects.append(Suspect(column, text, is_fault=False))
    elif is_block:
        # A table has other columns as a matter of course, but a block is typed for the formula.
        text = f"{quoted(label)} names no input, and was not read." if label else "A value with no label was not read."
        matching.suspects.append(Suspect(column, text, is_fault=False))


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
    period = " with its period, such as per week" if declared.kind is Kind.FLOW else ""
    text = (
        f"{quoted(label)} was not read. {reason} If that is what it holds, rename it or set {name}=[{label}]{period}; "
        f"if not, set ignore=[{label}]."
    )
    holds_words = is_misspelt and declared.kind in (Kind.CHOICE, Kind.TEXT)
    return Suspect(column, text, is_fault, is_misspelt, holds_words)
