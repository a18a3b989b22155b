"""The result of the fit for one item, and the judgement of its elasticities, whichever regression gave them."""

from dataclasses import dataclass, field
from enum import StrEnum
from math import exp, nan

from xlinv.demand.regression.price_response import WIDEST_ERROR
from xlinv.model.item_messages import ItemMessages, Message
from xlinv.model.messages import Severity
from xlinv.model.outputs import Status

NOT_IDENTIFIED = "not_identified"
"""The code of the notes that say why an item has no price elasticity, and what follows from that."""
INELASTIC = "inelastic"
"""The code of the note that the price elasticity is 1 or less."""

_ROUNDING = 1e-9  # An elasticity below this is the rounding error of a slope of 0.
_SIGNIFICANT = 2  # Standard errors from 0: about the 5% level, two-sided.
_STEEPEST = 50  # At this elasticity a price 1% higher loses 40% of sales. More is noise over nearly equal prices.
_NOTICEABLE_SHIFT = 0.005  # Of the elasticity. Pooling that moves it less does not show in three digits.


@dataclass(frozen=True)
class Estimate:
    value: float = nan
    error: float = nan
    """The standard error."""

    def __str__(self) -> str:
        return f"{round(self.value, 6) + 0:.3g} ± {round(self.error, 6):.2g}"


class Evidence(StrEnum):
    """What a price elasticity rests on, as the output `price_evidence` gives it."""

    TRIAL = "trial"
    REGULAR_PRICES = "lasting"
    PROMOTIONS = "promotions"
    OTHER_ITEMS = "other items"


@dataclass
class ItemFit:
    status: Status = Status.FITTED
    """`HELD` where there is a demand but no price elasticity, and `INVALID` where there is neither."""
    messages: ItemMessages = field(default_factory=ItemMessages)
    figures: dict[str, float] = field(default_factory=dict)
    """By the name of the output."""
    price_elasticity: Estimate | None = None
    """The one that is reported, which may be pooled."""
    unpooled: Estimate | None = None
    """The price elasticity from the item's own sales, even if it is unusable."""
    spend_scale: float = 1.0
    """1 + γ, by which that exceeds the regression's slope: see `demand_curve`."""
    evidence: Evidence = Evidence.REGULAR_PRICES
    has_peers: bool = True
    """Whether pooling had enough other items, or mainly what is usual in shops."""
    is_stationary: bool = False
    """Whether its days show no weekly pattern, serial correlation or drift."""

    @property
    def is_held(self) -> bool:
        return self.status is Status.HELD

    @property
    def is_invalid(self) -> bool:
        return self.status is Status.INVALID

    def hold(self, reason: str) -> None:
        self.status = Status.HELD
        self.messages.note(NOT_IDENTIFIED, reason)

    def hold_if_unusable(self, alpha: Estimate) -> None:
        if not self.is_held and not is_usable(alpha):
            self.hold(_why_unusable(alpha))

    def withdraw(self, reason: str) -> None:
        """Hold an item that may have been fitted, for a reason that takes the place of any other."""
        self.price_elasticity, self.unpooled, self.figures = None, None, {}
        self.unsay(NOT_IDENTIFIED, "confounded")
        self.hold(reason)

    def unsay(self, *codes: str) -> None:
        """Drop the messages about an estimate that is no longer used."""
        self.messages = ItemMessages(each for each in self.messages if each.code not in codes)

    def fail(self, code: str, reason: str) -> None:
        """Withdraw the figures, and all that was said about them."""
        self.status, self.figures, self.price_elasticity = Status.INVALID, {}, None
        self.messages = ItemMessages([Message(Severity.ERROR, code, reason)])

    def restarted(self) -> "ItemFit":
        """The start of another regression of a held item: the reason and the warnings stand, but not the details."""
        kept = (each for each in self.messages if each.severity > Severity.NOTE or each.code == NOT_IDENTIFIED)
        return ItemFit(self.status, ItemMessages(kept))

    def report(self, name: str, estimate: Estimate) -> None:
        self.figures |= {name: estimate.value, f"{name}_se": estimate.error}

    def report_advertising_lift(self, log_lift: Estimate, spend: float) -> None:
        """For advertising that is either off, or on at one `spend` a period."""
        self.figures["advertising_lift"] = lift = exp(log_lift.value) - 1
        self.messages.note(
            "on_off_advertising",
            f"Periods with advertising sell {abs(lift):.0%} ± {log_lift.error * (1 + lift):.0%} "
            f"{'more' if lift > -_ROUNDING else 'less'}, for {spend:,.0f} each. A plan keeps it as it is; "
            "INV_EFFECT says whether it paid.",
        )

    def report_cross_elasticity(self, eta: Estimate) -> None:
        if eta.value > max(_SIGNIFICANT * eta.error, _ROUNDING):
            self.report("cross_elasticity", eta)
        elif eta.error >= 0:
            reason = f"Sales show no clear rise with the rivals' prices ({eta})"
            self.messages.note("no_cross_elasticity", f"{reason}, so no cross elasticity.")
        else:
            reason = "The rivals' prices never move on their own"
            self.messages.note("no_cross_elasticity", f"{reason}, so there is no cross elasticity.")

    def report_price_elasticity(self, is_on_sale: bool) -> None:
        """Add the final price elasticity to the figures, and say what it means for a plan."""
        alpha = self.price_elasticity
        if alpha is None:
            if self.is_held and is_on_sale and self.figures["current_price"] > 0:
                self.messages.note(NOT_IDENTIFIED, "A plan keeps today's price, unless you give an elasticity.")
                self.messages.note(NOT_IDENTIFIED, "INV_TRIAL plans a price test.")
            return
        self.report("price_elasticity", alpha)
        if alpha.value < _SIGNIFICANT * alpha.error:
            self.messages.warn("insignificant", f"The price elasticity, {alpha}, is too uncertain to tell from zero.")
        elif alpha.value <= 1:
            self.messages.note(
                INELASTIC, "The price elasticity is 1 or less, so a plan will go to the highest price allowed."
            )
        if self.unpooled and abs(alpha.value - self.unpooled.value) > _NOTICEABLE_SHIFT * alpha.value:
            peers = "the other items" if self.has_peers else "what is usual in shops"
            self.messages.note("pooled", f"Pooled with {peers}; alone, the price elasticity is {self.unpooled}.")


def is_usable(alpha: Estimate) -> bool:
    """Whether a plan can rest on this price elasticity: demand falls with price, at a rate that can be believed."""
    return not (alpha.value <= _ROUNDING or alpha.value > _STEEPEST)


def is_too_noisy(alpha: Estimate) -> bool:
    return alpha.error > max(WIDEST_ERROR, abs(alpha.value) / 2)


def _why_unusable(alpha: Estimate) -> str:
    if alpha.value < -_ROUNDING:
        return (
            f"Demand rises with price in this history (slope {Estimate(-alpha.value, alpha.error)}), so it gives no "
            "usable elasticity. If something else moved both, such as the season, add it to the controls."
        )
    if alpha.value <= _ROUNDING:
        return "Demand does not fall with price in this history, so it gives no usable elasticity."
    return f"The prices differ too little to explain the sales: the elasticity would be {alpha}."
