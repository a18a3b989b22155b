"""The labels and settings of a sales history, and which column holds what."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from xlinv.demand.history import PERIOD_DAYS, POOLINGS
from xlinv.errors import InputError
from xlinv.model.inputs import ITEM, Allowed, Input, Kind
from xlinv.tables.layout.header import Heading
from xlinv.tables.layout.labels import Match, Resemblance, Vocabulary
from xlinv.tables.layout.schema import DATE_ORDER
from xlinv.tables.layout.settings import Setting, find_column
from xlinv.tables.text.dates import holds_dates
from xlinv.tables.text.units import Unit, split_unit, words
from xlinv.tables.text.values import as_text, quoted

PRICE = Input("price", Kind.MONEY, "Selling price of a unit in the period", required=True,
              synonyms=("Selling price", "Sales price", "Retail price", "Shelf price", "Net price"))  # fmt: skip
DEMAND = Input("demand", Kind.FLOW, "Units sold in the period", required=True,
               synonyms=("Quantity", "Quantity sold", "Units", "Units sold", "Volume", "Sales volume", "Sales quantity",
                         "Total quantity", "Total units", "Total volume", "Sold", "Sales", "Cases"))  # fmt: skip
# A flow, so that its label may be a unit of time: "Week".
DATE = Input("date", Kind.FLOW, "When the period began or ended, or its number",
             synonyms=("Sales date", "Period", "Week", "Week number", "Week ending", "Week end", "Week starting",
                       "Week start", "Week beginning", "Week commencing", "Week start date", "Week end date",
                       "Week ending date", "Datum", "Fecha"))  # fmt: skip
SPEND = Input("advertising_spend", Kind.MONEY, "Total advertising spend in the period",
              synonyms=("Advertising", "Advertising cost", "Advertising budget", "Marketing spend",
                        "Total advertising spend"),
              lookalikes=("Advertising per unit", "Advertising spend per unit", "Advertising cost per unit"),
              caution="A history needs the total spend of each period, not the spend per unit")  # fmt: skip
UNIT_COST = Input("unit_cost", Kind.MONEY, "Purchase cost of a unit in the period",
                  synonyms=("Cost", "Cost price", "Purchase price", "Buying price"))  # fmt: skip

_SIZE = Allowed(0, 10_000, whole=True)

COLUMNS = (PRICE, DEMAND, ITEM, DATE, SPEND, UNIT_COST)
OPTIONS = (
    Input("period", Kind.CHOICE, "What a row covers; by default from the dates", choices=tuple(PERIOD_DAYS)),
    Input("controls", Kind.TEXT, "Other columns that move demand, such as a promotion", synonyms=("Control",)),
    Input("pooling", Kind.CHOICE, "Whether noisy items borrow from the others", choices=POOLINGS),
    DATE_ORDER,
    Input("min_rows", Kind.NUMBER, "Empty rows fill INV_FIT up to this many, for where nothing spills", _SIZE),
    Input("min_columns", Kind.NUMBER, "The same for its columns", replace(_SIZE, high=100)),
)

HISTORY_LABELS = Vocabulary(COLUMNS)
HISTORY_SETTINGS = Vocabulary([*(replace(each, synonyms=()) if each is DATE else each for each in COLUMNS), *OPTIONS])

MEND_CONTROLS = "Change or clear the Controls setting."

# The words of a label such as "Invoice date" or "Fiscal week", and of the dates that are not those of the sales.
_TIME_WORDS = frozenset({"date", "day", "week", "month", "period", "time", "timestamp", "datetime"})
_OF_A_SALE = frozenset(
    {"invoice", "transaction", "txn", "order", "posting", "business", "trading", "document", "billing", "receipt",
     "sale", "sales", "sold", "delivery", "ship", "fiscal", "calendar", "report", "of"}
)  # fmt: skip
_OF_SOMETHING_ELSE = re.compile(r"expir|best ?before|(use|sell) ?by|launch|list|creat|updat|modif|export|print|due")


class Place(NamedTuple):
    columns: tuple[int, ...]
    """Only an item may be told by several, as by store and product."""
    unit: Unit
    was_named: bool


def least_size(settings: Mapping[str, Setting], name: str) -> int:
    """The value of `min_rows` or `min_columns`."""
    declared, value = HISTORY_SETTINGS.inputs[name], settings[name].value if name in settings else 0
    if not as_text(value).isdecimal() or float(as_text(value)) > declared.allowed.high:
        raise InputError(f"{declared.label} is {quoted(value)}, but must be {declared.allowed}.")
    return int(as_text(value))


def column_names(settings: Mapping[str, Setting], name: str) -> tuple[str, ...]:
    """The columns that a setting names. As it can hold nothing else, the square brackets may be left off."""
    if name not in settings or as_text(settings[name].value).casefold() == "none":
        return ()
    text = as_text(settings[name].value)
    if named := settings[name].columns:
        if name in ("item", "controls") and re.search(r"\w", re.sub(r"\[.*\]", "", text)):
            raise InputError(f"Put each column of {quoted(settings[name].label)} in square brackets.")
        return named
    return tuple(part.strip() for part in text.split(",")) if name == "controls" else (text,)


def named_columns(settings: Mapping[str, Setting]) -> list[str]:
    return [column for name in (*HISTORY_LABELS.inputs, "controls") for column in column_names(settings, name)]


def find_places(
    headings: tuple[Heading, ...],
    settings: Mapping[str, Setting],
    has_numbers: Callable[[int], bool],
    column: Callable[[int], Sequence[object]],
    notes: list[str],
) -> dict[str, Place]:
    """Where each of the `COLUMNS` is: as the settings say, or else as the labels do."""
    places = {name: _named(headings, settings, name) for name in HISTORY_LABELS.inputs if column_names(settings, name)}
    taken = {at for place in places.values() for at in place.columns}
    controls = set(find_controls(headings, settings))
    matches = {at: HISTORY_LABELS.match(*heading) for at, heading in enumerate(headings) if at not in taken}

    for name, declared in HISTORY_LABELS.inputs.items():
        if name in places or (name in settings and not declared.required):
            continue
        found = {at: match for at, match in matches.items() if match and match.input.name == name}
        if name in ("advertising_spend", "unit_cost"):
            found = {at: match for at, match in found.items() if at not in controls}
        elif name == "date":
            found = {at: match for at, match in found.items() if match.unit.days in (0, *PERIOD_DAYS.values())}
        if len(found) > 1 and name not in ("item", "date"):
            found = {at: match for at, match in found.items() if has_numbers(at)} or found  # "Unit" may hold "kg".
        if found:
            at = _choose(headings, found, declared)
            places[name] = Place((at,), found[at].unit, False)
            continue
        unmatched = {at: headings[at].label for at, match in matches.items() if not match}
        if declared is DATE and (place := _dates_by_content(unmatched, column, notes)):
            places[name] = place
            continue
        unknown = [headings[at] for at, match in matches.items() if not match and at not in controls]
        hint = _hint(unknown, declared)
        if declared.required:
            labels = ", ".join(quoted(heading.label) for heading in headings[:30] if heading.label)
            what = "the price" if name == "price" else "the quantity sold"
            raise InputError(
                f"The history has no column for {what}, only {labels}. {hint or f'Name it with {name}=[Your column].'}"
            )
        notes.extend(filter(None, [hint]))
    _check_distinct(headings, places, controls)
    return places


def find_controls(headings: tuple[Heading, ...], settings: Mapping[str, Setting]) -> list[int]:
    names = column_names(settings, "controls")
    try:
        return [find_column(headings, name) for name in names]
    except InputError as error:
        raise InputError(f"{error} {MEND_CONTROLS}") from None


def _dates_by_content(
    labels: dict[int, str], column: Callable[[int], Sequence[object]], notes: list[str]
) -> Place | None:
    """The column of dates, where no label names one outright."""
    spelled = {at: words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label)) for at, label in labels.items()}
    found = [
        at
        for at, label in spelled.items()
        if not _OF_SOMETHING_ELSE.search(" ".join(label))
        and holds_dates(column(at), numbers_too=not _TIME_WORDS.isdisjoint(label))
    ]
    if not found:
        return None
    plain = [at for at in found if spelled[at] and set(spelled[at]) <= _TIME_WORDS | _OF_A_SALE]
    at = (plain or found)[0]
    if len(plain) != 1:
        notes.append(f"{quoted(labels[at])} was read as the date of the sales; if it is not, set date=[Your column].")
    return Place((at,), split_unit(spelled[at])[0], False)


def _named(headings: tuple[Heading, ...], settings: Mapping[str, Setting], name: str) -> Place:
    setting = settings[name]
    columns = tuple(find_column(headings, column) for column in column_names(settings, name))
    label, beside = headings[columns[0]]
    stated = setting.column_unit if setting.columns and name != "item" else setting.unit
    return Place(columns, stated.over(beside).over(split_unit(words(label))[0]), True)


def _choose(headings: tuple[Heading, ...], found: dict[int, Match], declared: Input) -> int:
    def rank(at: int) -> tuple[float, ...]:
        spelled = words(headings[at].label)
        if declared is DATE:
            return "date" not in spelled, found[at].unit.days or float("inf"), "number" in spelled, at
        # Beside "Units", "Sales" is money, and "Cases" is not what the price is for.
        return spelled == ["sales"], "cases" in spelled, found[at].rank

    best, *others = sorted(found, key=rank)
    if others and rank(others[0]) == rank(best):
        first, second = headings[best].label, headings[others[0]].label
        advice = "Remove one." if first == second else f"Choose with {declared.name}=[{first}]."
        raise InputError(f"{quoted(first)} and {quoted(second)} could both be the {declared.label.lower()}. {advice}")
    return best


def _hint(unknown: Sequence[Heading], declared: Input) -> str:
    """What to say of a column that resembles one that is missing."""
    for label, unit in unknown:
        doubt = HISTORY_LABELS.doubt(label, unit)
        if not doubt or doubt.input.name != declared.name:
            continue
        if doubt.resemblance is Resemblance.LOOKALIKE or (declared is DEMAND and split_unit(words(label))[0].currency):
            reason = declared.caution or "A history needs the units sold, so divide money by the price"
            return f"The column {quoted(label)} was not used. {reason}."
        if declared is not DATE or doubt.resemblance is Resemblance.MISSPELT or "date" in words(label):
            return f"The column {quoted(label)} was not used; to use it, set {declared.name}=[{label}]."
    return ""


def _check_distinct(headings: tuple[Heading, ...], places: dict[str, Place], controls: set[int]) -> None:
    used = [at for place in places.values() for at in place.columns]
    used += controls & {*places["price"].columns, *places["demand"].columns}
    for at in used:
        if used.count(at) > 1:
            raise InputError(f"The settings use the column {quoted(headings[at].label)} for two things.")
