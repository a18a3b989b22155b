"""Learning from changes: the design of a price trial, and the effect of any change that was made."""
