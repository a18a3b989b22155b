"""The value of one formula.

This package follows references, maps over arrays and converts types as Excel does. It calculates a function only on
the kinds of argument for which Excel's answer is known. Anything else is a `Doubt`.
"""
