"""The distribution of each item's demand on the coming days."""
