"""Items planned together, as they share limits, deliveries from a supplier, or customers.

`report.items` and `report.totals` are the ways in, and `decomposition` states the problem and the method. An
*assortment* is the `JointProblem` of the items that take part, and a *rival* is a substitute: another item of the
same category.
"""
