"""Tables that stand anywhere in a workbook, found by their labels rather than by gaps.

Margins are found first, by their headings and signs. Their names then show where matrices are.
"""
