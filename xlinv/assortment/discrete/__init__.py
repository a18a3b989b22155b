"""Whole packs and allowed prices under shared limits."""
