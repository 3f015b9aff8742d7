"""Margins and tables as every layout hands them over."""
