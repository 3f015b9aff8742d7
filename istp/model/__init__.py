"""Frozen data: problems, stages, plans and results. Needs only NumPy."""
