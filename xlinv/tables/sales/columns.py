"""Which column of a history holds what, where the labels leave a choice that only the cells can settle."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from xlinv.demand.history import PERIOD_DAYS
from xlinv.errors import InputError
from xlinv.model.inputs import Input, Kind
from xlinv.model.messages import Severity
from xlinv.tables.layout.labels import TIER, Resemblance
from xlinv.tables.layout.schema import Source, columns_to_ignore, find_candidates
from xlinv.tables.layout.settings import Setting
from xlinv.tables.sales import labels
from xlinv.tables.sales.labels import HISTORY, column_names
from xlinv.tables.sales.raw_table import HistoryTable
from xlinv.tables.text.dates import holds_dates
from xlinv.tables.text.measures import unit_column
from xlinv.tables.text.numbers import UnreadableError, parse_number
from xlinv.tables.text.terms import parse_flag
from xlinv.tables.text.units import split_unit, words
from xlinv.tables.text.values import as_text, is_blank, quoted
from xlinv.tables.vocabulary import pattern, plain_words

# The words of a label such as "Invoice date" or "Fiscal week", and of the dates that are not those of the sales.
_DATE_WORD, _TIME_WORDS = pattern("date"), pattern("time")
_OF_A_SALE, _OF_SOMETHING_ELSE = pattern("of_a_sale"), pattern("not_of_a_sale")
_CODE = pattern("code")
_SURE_ENOUGH = 0.98  # Of the rows that the fullest column of names has. A better label wins if it has as many.

BY_PRESET = "the till's preset"
"""The label of a setting that no user gave."""

_Ranked = list[tuple[int, Source]]


@dataclass
class Columns:
    sources: dict[str, Source]
    """By the name of the input."""
    named: set[str]
    """The inputs whose columns the settings name."""
    item: list[int] = field(default_factory=list)
    """An item may be told by several, as by store and product."""
    statuses: list[int] = field(default_factory=list)
    controls: list[int] = field(default_factory=list)
    unread: list[int] = field(default_factory=list)
    """Those whose labels name nothing, and which the settings don't mention."""
    calendar: list[int] = field(default_factory=list)
    """Those whose labels are units of time, such as Year."""
    tiers: dict[str, int] = field(default_factory=dict)
    codes: list[int] = field(default_factory=list)
    """Those of the items' codes, where another column names the items."""
    unit: int | None = None
    """That of each row's unit of measure."""

    def __contains__(self, name: str) -> bool:
        return name in self.sources

    def at(self, name: str) -> int:
        return _at(self.sources[name])

    def label(self, name: str) -> str:
        return quoted(self.sources[name].label)


def find_columns(table: HistoryTable) -> Columns:
    """Where each input is: as the settings say, or else as the labels and the cells do."""
    settings, item, controls = table.settings, table.named("item"), table.named("controls")
    for name in column_names(settings, "demand"):
        if split_unit(words(name))[0].currency:
            raise InputError(f"{quoted(name)} is money, but demand is the units sold. Set revenue=[{name}] instead.")
    aside = {*columns_to_ignore(table.headings, settings), *item}
    texts = ["" if at in aside or at in controls else label for at, (label, _) in enumerate(table.headings)]
    unit = unit_column(texts, lambda at: table.cells(at).distinct)
    aside |= set() if unit is None else {unit}
    named, labelled = find_candidates(HISTORY, table.headings, _in_brackets(settings), aside)
    labelled["date"] = [pair for pair in labelled.get("date", []) if not pair[1].unit.measure]  # "Week-end box"
    _money_is_revenue(table, labelled, "demand" in named, aside | set(map(_at, named.values())))
    matched = {source.column for ranked in labelled.values() for _, source in ranked}
    spoken_for = matched | aside | {source.column for source in named.values()}
    unread = [at for at in range(len(table.headings)) if at not in spoken_for]
    found = Columns(named, set(named), item, [], controls, [at for at in unread if at not in controls])

    for name, declared in HISTORY.labels.inputs.items():
        ranked = [] if name in settings else labelled.get(name, [])
        if declared not in (labels.PRICE, labels.DEMAND, labels.ITEM, labels.DATE):
            ranked = [(rank, source) for rank, source in ranked if source.column not in controls]
        if declared is labels.STATUS:
            found.statuses = [_at(source) for _, source in ranked] + table.named(name)
        elif declared is labels.DATE and name not in settings:
            found.sources |= _date(table, ranked, unread + [_at(source) for _, source in labelled.get("time", [])])
        elif best := _best(table, ranked, declared):
            found.tiers[name], found.sources[name] = best[0] // TIER, best[1]
    if "date" in found and "time" in found and found.at("date") == found.at("time"):
        del found.sources["time"]
    found.calendar = [_at(source) for _, source in labelled.get("date", [])]
    found.item = item or ([found.at("item")] if "item" in found else [])
    found.unit = unit
    is_chosen = "item" in settings and settings["item"].label != BY_PRESET
    if len(found.item) == 1 and not is_chosen and not names_codes(table.label(found.item[0])):
        codes = (at for at, label in enumerate(texts) if names_codes(label))
        found.codes = sorted(codes, key=lambda at: "sku" not in texts[at].casefold())
    found.unread = [at for at in found.unread if "date" not in found or at != found.at("date")]

    used = [_at(source) for name, source in found.sources.items() if name != "item"] + found.item
    used += set(controls) & {found.at(name) for name in ("price", "demand") if name in found}
    if twice := [at for at in used if used.count(at) > 1]:
        raise InputError(f"The settings use the column {quoted(table.label(twice[0]))} for two things.")
    return found


def names_codes(label: str) -> bool:
    return _CODE.fullmatch(plain_words(label)) is not None


def _at(source: Source) -> int:
    return source.column or 0


def _in_brackets(settings: Mapping[str, Setting]) -> dict[str, Setting]:
    """The settings that name columns, each as "[Column]". Of an item's several columns, the first."""
    return {
        name: setting if setting.columns and name != "item" else setting._replace(value=f"[{columns[0]}]")
        for name, setting in settings.items()
        if name in HISTORY.labels.inputs and (columns := column_names(settings, name))
    }


def _money_is_revenue(table: HistoryTable, labelled: dict[str, _Ranked], has_demand: bool, taken: set[int]) -> None:
    """Beside "Units", or with a currency, "Sales" is money."""
    quantities = labelled.get("demand", [])
    has_demand |= any(rank // TIER < labels.MAY_BE_MONEY and table.has_numbers(_at(s)) for rank, s in quantities)
    money = [
        source
        for rank, source in quantities
        if rank // TIER == labels.MAY_BE_MONEY and (has_demand or _shows_currency(table.sample(_at(source))))
    ]
    labelled["demand"] = [pair for pair in quantities if pair[1] not in money]
    for at, (label, beside) in enumerate(table.headings):
        unit, others = split_unit(words(label))
        unit = unit.over(beside)
        match = HISTORY.labels.match(" ".join(others)) if unit.currency or unit.with_tax is not None else None
        if match and match.input is labels.DEMAND and match.rank // TIER == labels.MAY_BE_MONEY and at not in taken:
            money.append(Source(labels.REVENUE, label, unit, at))
    rank = TIER * labels.AFTER_GROSS - 1
    labelled.setdefault("revenue", []).extend((rank, source._replace(input=labels.REVENUE)) for source in money)


def _shows_currency(cells: Iterable[object]) -> bool:
    for cell in cells:
        with suppress(UnreadableError):
            return bool(parse_number(as_text(cell), frozenset("."))[1].currency)
    return False


def _best(table: HistoryTable, ranked: _Ranked, declared: Input) -> tuple[int, Source] | None:
    ranked = sorted(ranked, key=lambda pair: pair[0])
    if ranked and any(rank == ranked[0][0] and source.unit.with_tax is None for rank, source in ranked):
        ranked = [pair for pair in ranked if pair[0] != ranked[0][0] or pair[1].unit.with_tax is None]
    if declared is labels.ITEM and len(ranked) > 1:
        # Tills leave the SKU blank for the items that have none.
        filled = [table.cells(_at(source)).where(_is_a_name).sum() for _, source in ranked]
        return next(pair for pair, count in zip(ranked, filled, strict=True) if count >= _SURE_ENOUGH * max(filled))
    if declared in (labels.SOLD_OUT, labels.CLOSED):
        ranked = [pair for pair in ranked if _has_flags(table, pair[1])]  # "Closed" may be the time of a bill
    elif declared.kind not in (Kind.TEXT, Kind.DATE, Kind.FLAG):
        numeric = [pair for pair in ranked if table.has_numbers(_at(pair[1]))]
        ranked = [pair for pair in ranked if pair in numeric or pair[1].label.casefold() != "unit"]  # it holds "kg"
        is_incidental = declared in (labels.REVENUE, labels.GROSS, labels.DISCOUNT, labels.CLOSING_STOCK)
        ranked = numeric if numeric or is_incidental else ranked
        if len(ranked) > 1 and ranked[0][0] == ranked[1][0] and not is_incidental:
            first, second = (source.label for _, source in ranked[:2])
            advice = "Remove one." if first == second else f"Choose with {declared.name}=[{first}]."
            what = declared.label.lower()
            raise InputError(f"{quoted(first)} and {quoted(second)} could both be the {what}. {advice}")
        if len(ranked) > 1 and ranked[0][0] == ranked[1][0] and declared is labels.REVENUE:
            label = ranked[0][1].label
            table.warn(
                "assumed_column", f"{quoted(label)} was read as the revenue; if it is not, set revenue=[Your column]."
            )
    return ranked[0] if ranked else None


def is_rounded_code(cell: object) -> bool:
    """Whether a cell is a long code, such as a barcode, as a spreadsheet saves it in a CSV file: 5.01235E+12."""
    return isinstance(cell, str) and bool(re.fullmatch(r"\d(?:[.,]\d{1,5})?E\+1\d", cell.strip()))


def _is_a_name(cell: object) -> bool:
    return not (is_blank(cell) or is_rounded_code(cell))


def as_flag(cell: object, declared: Input) -> object:
    """A cell that repeats its column's label, as "closed" under Closed, means yes."""
    match = HISTORY.labels.match(cell) if isinstance(cell, str) else None
    return True if match and match.input is declared else False if as_text(cell).casefold() == "open" else cell


def _has_flags(table: HistoryTable, source: Source) -> bool:
    def is_flag(cell: object) -> bool:
        with suppress(UnreadableError):
            return parse_flag(as_flag(cell, source.input)) >= 0
        return False

    given = table.sample(_at(source))
    if not given or table.mostly(_at(source), is_flag):
        return True
    if not holds_dates(given, numbers_too=True):
        table.warn("unread_column", f"The column {quoted(source.label)} was not used, as it must hold yes or no.")
    return False


def _date(table: HistoryTable, ranked: _Ranked, unread: list[int]) -> dict[str, Source]:
    def rank(source: Source) -> tuple[float, ...]:
        spelled = words(source.label)
        is_date = any(map(_DATE_WORD.fullmatch, spelled))
        return not is_date, source.unit.days or float("inf"), "number" in spelled

    sources = sorted((source for _, source in ranked if source.unit.days in (0, *PERIOD_DAYS.values())), key=rank)
    dated = (source for source in sources if holds_dates(table.cells(_at(source)).distinct, numbers_too=True))
    if sources and (best := next(dated, None)) is sources[0]:
        return {"date": best}
    # A weekday's or a month's name or number yields to the dates themselves.
    spelled = {at: words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", table.label(at))) for at in sorted(unread)}
    found = [at for at, label in spelled.items() if _may_be_dates(table, at, label)]
    plain = [at for at in found if spelled[at] and all(map(_is_of_a_sale, spelled[at]))]
    if sources and not plain:
        is_weekday = sources[0].unit.days == 1 and not table.has_numbers(_at(sources[0])) and len(sources) > 1
        return {"date": best or sources[1] if is_weekday else sources[0]}
    # When a line was created is when it was sold, but only a time of day shows that it is a line.
    found = found or [at for at, label in spelled.items() if label[:1] == ["created"] and _has_stamps(table, at)]
    if not found:
        return {}
    at = (plain or found)[0]
    if len(plain) != 1:
        label = quoted(table.label(at))
        severity = Severity.WARNING if len(plain or found) > 1 else Severity.NOTE
        table.say(
            severity,
            "assumed_column",
            f"{label} was read as the date of the sales; if it is not, set date=[Your column].",
        )
    return {"date": Source(labels.DATE, table.label(at), split_unit(spelled[at])[0], at)}


def _is_of_a_sale(word: str) -> bool:
    return bool(_TIME_WORDS.fullmatch(word) or _OF_A_SALE.fullmatch(word))


def _may_be_dates(table: HistoryTable, at: int, spelled: list[str]) -> bool:
    vouched = any(map(_TIME_WORDS.fullmatch, spelled)) or (at == 0 and not spelled)
    is_other = _OF_SOMETHING_ELSE.search(" ".join(spelled))
    return not is_other and holds_dates(table.cells(at).distinct, numbers_too=vouched)


def _has_stamps(table: HistoryTable, at: int) -> bool:
    cells = table.cells(at).distinct
    return len(cells) > 1 and ":" in as_text(cells[0]) and holds_dates(cells, numbers_too=False)


def hint(table: HistoryTable, columns: Columns, declared: Input) -> tuple[str, bool]:
    """What to say of a column that resembles one that is missing, and whether its label seems to be misspelt."""
    for label, unit in (table.headings[at] for at in columns.unread):
        doubt = HISTORY.labels.doubt(label, unit)
        if not doubt or doubt.input is not declared:
            continue
        is_misspelt = doubt.resemblance is Resemblance.MISSPELT
        if doubt.resemblance is Resemblance.LOOKALIKE:
            return f"The column {quoted(label)} was not used. {declared.caution}.", False
        if declared is not labels.DATE or is_misspelt or "date" in words(label):
            return f"The column {quoted(label)} was not used; to use it, set {declared.name}=[{label}].", is_misspelt
    return "", False
