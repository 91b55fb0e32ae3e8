"""Headings that say how a table's column is shown. A plain string heads a column of text.

Panel(headings=["Month", Figures("Therms"), Dollars("Amount")], rows=rows)
"""


class Figures(str):
    """The heading of a column of numbers, which line up on the right."""


class Dollars(Figures):
    """The heading of a column of money. A page shows its numbers as dollars and cents."""
