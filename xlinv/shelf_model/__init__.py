"""Plans on the shelf model: the price and advertising that earn most under the orders that INV_ORDER would place.

`choice` is the way in, and gives each item its model. The simulator and the search are those of `ordering`.
"""
