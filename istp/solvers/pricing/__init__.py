"""The engine for large continuous problems.

The model has a row per name but a column per route, so an optimum uses very few columns. The engine
estimates the row prices, solves over the few routes that look best at those prices, and adds any
route that the true prices then favour, until there is none.
"""
