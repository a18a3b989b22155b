"""Labels, units, numbers and layouts, to and from columns of inputs and outputs."""
