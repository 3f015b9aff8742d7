"""Margins and tables in rows and columns: CSV files and workbooks."""
