"""A PuLP model per stage: the default, the reference, and the way to other solvers."""
