"""What the fit found of one item, and the judgement of its elasticities, whichever regression gave them."""

from dataclasses import dataclass, field

from xlinv.demand.elasticity.demand_curve import Estimate

_HELD = "A plan keeps today's price, unless you give an elasticity."
_ROUNDING = 1e-9
_STEEPEST = 50  # Beyond this, a price 1% higher would lose 40% of sales: noise over prices that hardly differ.
_NOTICEABLE_SHIFT = 0.005


@dataclass
class ItemFit:
    failure: str = ""
    """Why there is not even a demand."""
    held: str = ""
    """Why there is no price elasticity."""
    silence: str = ""
    """That it has not sold of late."""
    warnings: list[str] = field(default_factory=list)
    """Reasons to distrust a figure, which come before any doubt about the elasticity's error."""
    doubts: list[str] = field(default_factory=list)
    """Those that come after."""
    notes: list[str] = field(default_factory=list)
    figures: dict[str, float] = field(default_factory=dict)
    alpha: Estimate | None = None
    """The price elasticity that is given."""
    alone: Estimate | None = None
    """The price elasticity from the item's own sales, even if it is unusable."""
    is_even: bool = False
    """Whether its days show no weekly pattern, runs or drift."""

    def give(self, name: str, estimate: Estimate) -> None:
        self.figures |= {name: estimate.value, f"{name}_se": estimate.error}

    def give_cross_elasticity(self, eta: Estimate) -> None:
        if eta.value > max(2 * eta.error, _ROUNDING):
            self.give("cross_elasticity", eta)
        elif eta.error >= 0:
            self.notes.append(f"Sales show no clear rise with the rivals' prices ({eta}), so no cross elasticity.")
        else:
            self.notes.append("The rivals' prices never move on their own, so there is no cross elasticity.")

    def message(self, urgent: str, reading: str) -> str:
        """The most important first. How the table was read bears on every figure, so it comes before the details."""
        if self.failure:
            return " ".join(filter(None, (self.failure, urgent, reading)))
        verdict, pooled, alpha = "", "", self.alpha
        if alpha is None:
            verdict = _HELD if self.figures["current_price"] > 0 and not self.silence else ""
        elif alpha.value < 2 * alpha.error:
            verdict = f"The price elasticity, {alpha}, is too uncertain to tell from zero."
        elif alpha.value <= 1:
            verdict = "The price elasticity is 1 or less, so a plan will go to the highest price allowed."
        if alpha and self.alone and abs(alpha.value / self.alone.value - 1) > _NOTICEABLE_SHIFT:
            pooled = f"Pooled with the other items; alone, the price elasticity is {self.alone}."
        parts = urgent, self.silence, self.held, *self.warnings, verdict, *self.doubts, reading, *self.notes, pooled
        return " ".join(filter(None, parts))


def why_unusable(alpha: Estimate) -> str:
    if alpha.value < -_ROUNDING:
        return (
            f"Demand rises with price in this history (slope {Estimate(-alpha.value, alpha.error)}), so it gives no "
            "usable elasticity. If something else moved both, such as the season, add it to the controls."
        )
    if alpha.value <= _ROUNDING:
        return "Demand does not fall with price in this history, so it gives no usable elasticity."
    if alpha.value > _STEEPEST:
        return f"The prices differ too little to explain the sales: the elasticity would be {alpha}."
    return ""
