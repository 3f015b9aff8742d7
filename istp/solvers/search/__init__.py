"""The solver for large programs with whole choices.

A relaxation gives a bound, a first plan, and a ranking of the routes. Branch and bound then runs on
ever larger cores of the best routes, each starting from the best plan so far.
"""
