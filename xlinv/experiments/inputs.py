"""The inputs of a price trial."""

from xlinv.model.inputs import Allowed, Input, Kind

TRIAL_WEEKS = Input("trial_weeks", Kind.NUMBER, "How many weeks a price trial runs", Allowed(4, 52, whole=True), 12)
TRIAL_CHANGE = Input("trial_change", Kind.FRACTION, "How far a trial moves a price, up and down; 0 leaves the item out",
                     Allowed(high=0.5), 0.1, plausible=Allowed(high=1))  # fmt: skip
TRIAL_START = Input("trial_start", Kind.DATE, "A trial's first day; by default the Monday after the history")

TRIAL_INPUTS = (TRIAL_WEEKS, TRIAL_CHANGE, TRIAL_START)
