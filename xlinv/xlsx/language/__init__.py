"""The value of one formula.

The formula engine is fast and knows hundreds of functions, but it is sometimes wrong in silence. So it is never given
a whole formula. This package follows references, maps over arrays and converts types as Excel does, and asks the engine
for one function at a time, on arguments for which that function has been tested. Anything else is a `Doubt`.
"""
