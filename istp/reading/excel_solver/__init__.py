"""The model that Excel's Solver saves in a workbook. Nothing in the file is ever executed."""
