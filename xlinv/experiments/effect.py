"""What each price change, promotion, event, flyer and trial did to units and profit, as a table."""

from typing import NamedTuple

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.temporary_cuts import PROMOTIONAL
from xlinv.demand.panel import SalesPanel
from xlinv.errors import InputError
from xlinv.experiments.baseline import Yardstick
from xlinv.experiments.contrasts import Cells, Contrasts, contrasts_of
from xlinv.experiments.difference_in_differences import Effects, effects_of
from xlinv.experiments.timeline import Kind, Timeline, timeline_of
from xlinv.model.arrays import Floats, Mask, Table
from xlinv.model.figures import Figures
from xlinv.model.items import Items
from xlinv.model.marked_text import marked_columns
from xlinv.model.messages import Messages, Severity
from xlinv.model.outputs import MOST_ROWS
from xlinv.model.tax import net_share

MOST_PERIODS = 10_000_000
"""Of all items together."""
ON_REQUEST = ("status", "severity")

_FEWEST_DAYS = 14  # At a price, before it is judged: customers take a visit or two to notice.
_LEAST_OPEN = 0.55  # Of those days, as a shop may be closed on three a week.
_FEWEST_UNITS = 10  # In the periods that a change is compared with.
_MOST_IGNORED = 0.2  # The share of a trial's periods at another price, beyond which it was not followed.
_MOST_MOVED = 0.5  # The share of the other items that may move at the same time without a warning.
_OFTEN_SOLD_OUT = 0.25  # The share of a change's periods, from which the shelf has capped its effect.
_KINDS = np.array([kind.name.lower().replace("_", " ") for kind in Kind], dtype=object)
# For a range of the profit that is above zero, below it, or on both sides.
_OUTCOMES = np.array([" It paid.", " It did not pay.", " It may or may not have paid."])
_TRIAL_OUTCOMES = np.array(
    [" The higher price earned more.", " The lower price earned more.", " Neither price has clearly earned more."]
)


class _Money(NamedTuple):
    """By change, over the periods in which it applied."""

    old_price: Floats
    price: Floats
    units: Floats
    spend: Floats
    earned: Floats
    """The margin on what was sold, less the spend."""
    old_margin: Floats
    """Of one unit."""

    def gain(self, effect: Floats) -> Floats:
        return self.earned - self.units * np.exp(-effect) * self.old_margin


def refuse_too_large(panel: SalesPanel) -> None:
    if panel.count * panel.past > MOST_PERIODS:
        raise InputError(
            f"{panel.count:,} items over {panel.past:,} {panel.period_name}s make {panel.count * panel.past:,} "
            f"periods, and the most is {MOST_PERIODS:,}. Give fewer items or a shorter history."
        )


@np.errstate(all="ignore")
def effect(panel: SalesPanel, items: Items) -> Table:
    """A row for each change, by item and date. `item` is its place among the panel's, and the dates are periods."""
    timeline = timeline_of(panel)
    contrasts = contrasts_of(timeline)
    if contrasts.item.size > MOST_ROWS:
        raise InputError(
            f"There are {contrasts.item.size:,} changes, and a sheet holds {MOST_ROWS:,}. Give fewer items."
        )
    found, money, messages = effects_of(timeline, contrasts), _money(timeline, contrasts, items), Messages()
    is_judged = _can_be_judged(timeline, contrasts, found, messages)
    low, middle, high = (np.where(is_judged, found.effect + side * found.margin, np.nan) for side in (-1, 0, 1))
    _doubts(timeline, contrasts, found, is_judged, messages)
    names = np.array([*(name for _, name in timeline.causes), ""], dtype=object)[contrasts.cause]
    says_more = np.array([name.casefold() not in ("", *_KINDS) for name in names], dtype=np.bool_)
    messages.note(says_more & (contrasts.kind != Kind.TRIAL), "event_name", "{name}.", name=names)
    _verdicts(contrasts, found, money, low, high, messages)
    order = np.lexsort((contrasts.first, contrasts.item))
    # What is said of an item stands once, in its first row.
    leads = np.isin(np.arange(order.size), order[np.diff(contrasts.item[order], prepend=-1) > 0])
    for about_items in (items.faults, panel.faults, panel.notes):
        messages.extend(about_items.at_most(Severity.WARNING).take(np.where(leads, contrasts.item, -1)))
    table: Table = {
        "item": contrasts.item,
        "kind": _KINDS[contrasts.kind],
        "date": contrasts.first,
        "until": contrasts.last,
        "old_price": money.old_price,
        "price": money.price,
        "units_change": np.expm1(middle),
        "units_change_p10": np.expm1(low),
        "units_change_p90": np.expm1(high),
        "profit_change": money.gain(middle),
        "status": np.where(is_judged, "evaluated", "wait").astype(object),
    } | marked_columns(messages, contrasts.item.size)
    return {name: column[order] for name, column in table.items()}


def _money(timeline: Timeline, contrasts: Contrasts, items: Items) -> _Money:
    item, kind, cells, panel = contrasts.item, contrasts.kind, contrasts.treated, timeline.panel

    def mean(values: Floats, over: Cells = cells) -> Floats:
        """Weighted by units, and rounded so that one price is not blurred by the division."""
        at = item[over.change], over.period
        weight = np.where(np.isnan(values[at]), 0, timeline.sold[at] + 1e-9)
        return rowwise.ratio(over.total(weight * np.nan_to_num(values[at])), over.total(weight), np.nan).round(9)

    listed = items.column("current_price")[item]
    is_step, is_trial = kind == Kind.PRICE_CHANGE, kind == Kind.TRIAL
    price = np.where(is_step, mean(timeline.regular), mean(timeline.price))
    old_price = np.where(is_trial, mean(timeline.price, contrasts.reference), mean(timeline.regular))
    old_price = np.where(is_step, mean(timeline.regular, contrasts.reference), old_price)
    # Without a cut, a gap between the two comes from markdowns, which ordinary days have too.
    old_price = np.where(~is_step & ~is_trial & (price >= PROMOTIONAL * old_price), price, old_price)
    price = np.where(np.isnan(price) & is_step, timeline.regular[item, contrasts.first], price)
    old_price = np.where(np.isnan(old_price) & is_step, timeline.regular[item, contrasts.first - 1], old_price)
    price, old_price = (np.where(np.isnan(each) & ~is_trial, listed, each) for each in (price, old_price))

    cost = items.column("current_unit_cost")[item]
    if panel.unit_cost is not None:
        cost = np.where(np.isnan(paid := mean(panel.unit_cost)), cost, paid)
    at, spend = (item[cells.change], cells.period), np.zeros(item.size)
    if panel.advertising_spend is not None:
        spend = cells.total(np.nan_to_num(panel.advertising_spend[at])) * (kind == Kind.FLYER)
    units, net = cells.total(timeline.sold[at]), net_share(Figures(items.count, items.values))[item]
    return _Money(old_price, price, units, spend, units * (price * net - cost) - spend, old_price * net - cost)


def _can_be_judged(timeline: Timeline, contrasts: Contrasts, found: Effects, messages: Messages) -> Mask:
    """Say why not of the others."""
    panel, kind, treated, reference = timeline.panel, contrasts.kind, contrasts.treated, contrasts.reference
    fewest, is_trial = timeline.periods(_FEWEST_DAYS), kind == Kind.TRIAL
    is_ignored = contrasts.ignored > _MOST_IGNORED
    messages.warn(
        is_ignored,
        "trial_not_followed",
        f"The trial was not followed: {{share:.0%}} of its {panel.period_name}s sold at another price, and are left "
        "out. Set the till to the calendar's prices, or mend the calendar.",
        share=contrasts.ignored,
    )
    to_go = fewest - (panel.past - contrasts.first)
    is_recent = (kind == Kind.PRICE_CHANGE) & (to_go > 0)
    days = np.ceil(to_go * panel.period_days).astype(np.intp)
    messages.note(is_recent, "too_recent", "It is too recent to judge. Add {days} more days of sales.", days=days)
    is_early = is_trial & (np.minimum(treated.total(), reference.total()) < _LEAST_OPEN * fewest)
    messages.note(
        is_early & ~is_ignored,
        "too_recent",
        "The trial is too recent to judge. It needs two weeks of sales at each of its prices.",
    )
    is_open = ~is_recent & ~is_early
    is_alone = is_open & ((treated.total() == 0) | (reference.total() == 0))
    messages.note(is_alone, "no_reference", "It has no ordinary days beside it to compare with.")
    compared = reference.total(timeline.sold[contrasts.item[reference.change], reference.period])
    is_slow = is_open & ~is_alone & ((compared < _FEWEST_UNITS) | np.isnan(found.error))
    messages.note(is_slow, "too_few_sales", "Too little sold around it to judge it by.")
    is_judged: Mask = is_open & ~is_alone & ~is_slow
    return is_judged


def _doubts(timeline: Timeline, contrasts: Contrasts, found: Effects, is_judged: Mask, messages: Messages) -> None:
    is_step, cells = contrasts.kind == Kind.PRICE_CHANGE, contrasts.treated
    messages.warn(
        is_judged & is_step & (found.yardstick == Yardstick.OWN) & (found.others_moved > _MOST_MOVED),
        "moved_together",
        "The other prices moved together with this one, so its effect can't be told from the season's. To learn it, "
        "run a trial with INV_TRIAL.",
    )
    sold_out = cells.total(timeline.panel.sold_out[contrasts.item[cells.change], cells.period])
    messages.note(
        is_judged & (sold_out > _OFTEN_SOLD_OUT * cells.total()),
        "often_sold_out",
        "It often sold out, so demand was higher than the sales show.",
    )


def _verdicts(
    contrasts: Contrasts, found: Effects, money: _Money, low: Floats, high: Floats, messages: Messages
) -> None:
    is_judged, is_trial = ~np.isnan(low), contrasts.kind == Kind.TRIAL
    worst, best = np.minimum(money.gain(low), money.gain(high)), np.maximum(money.gain(low), money.gain(high))
    is_flyer, spells = contrasts.kind == Kind.FLYER, contrasts.treated.spells.astype(np.intp)
    messages.note(
        is_judged & is_flyer,
        "flyer_totals",
        "Advertising cost {spend:,.0f} in all, and moved sales by {extra:+,.0f} units.",
        spend=money.spend,
        extra=-money.units * np.expm1(-found.effect),
    )
    messages.note(is_judged & ~is_flyer & ~is_trial & (spells > 1), "pooled", "All {n} times together.", n=spells)
    gap = np.log(money.price / money.old_price)
    messages.note(
        is_judged & is_trial & (gap > 0),
        "trial_so_far",
        "The higher price against the lower gives an elasticity of {alpha:.1f} ± {error:.1f}.",
        alpha=-found.effect / gap,
        error=found.error / gap,
    )
    sales = np.select([low > 0, high < 0], ["Sales rose", "Sales fell"], "Sales moved no more than they do by chance")
    is_choice = (contrasts.kind != Kind.EVENT) | (money.price != money.old_price)
    outcome = np.select([worst > 0, best < 0], [0, 1], 2)
    paid = np.where(is_trial, _TRIAL_OUTCOMES[outcome], _OUTCOMES[outcome])
    paid[~is_choice | np.isnan(worst)] = ""
    messages.note(is_judged, "verdict", "{sales}, judged by {by}.{paid}", sales=sales, by=found.yardstick, paid=paid)
    lacking = np.where(np.isnan(money.price), "Price and a Unit cost", "Unit cost")
    messages.note(is_judged & np.isnan(worst), "no_profit", "For the profit, give the item a {what}.", what=lacking)
